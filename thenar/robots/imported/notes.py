"""Collects notes on the repairs made to a model, one for all parts with the same repair."""

from collections.abc import Iterable

_MOST_NAMED = 6


class Notes:
    def __init__(self, first: Iterable[str] = ()) -> None:
        self._parts: dict[str, list[str]] = {note: [] for note in first}

    def add(self, note: str, *parts: str) -> None:
        """Adds a note. `parts` names the links or joints that it applies to."""
        self._parts.setdefault(note, []).extend(parts)

    def sentences(self) -> tuple[str, ...]:
        return tuple(
            f"{note}: {', '.join(dict.fromkeys(parts))}." if parts else note
            for note, parts in self._parts.items()
        )


def listed(names: Iterable[str]) -> str:
    every = list(dict.fromkeys(names))
    more = f" and {len(every) - _MOST_NAMED} more" if len(every) > _MOST_NAMED + 1 else ""
    return ", ".join(every[:_MOST_NAMED] if more else every) + more

"""Explains TOML syntax errors in plain words, with a suggested fix."""

import re
import unicodedata
from collections import deque
from itertools import takewhile

from thenar.core.toml_lines import (
    COMMENT,
    STRING,
    Statement,
    entries,
    entry_name,
    statements,
)
from thenar.core.toml_repairs import MAX_REPAIRED, UNIT, parses, repaired, single_quoted

_INVISIBLE = r"[\u00a0\u00ad\u2000-\u200f\u202f\u205f\u2060\u3000\ufeff\f]"
_UNIT_WORDS = {"°": "deg", "degrees": "deg", "µs": "us", "μs": "us", "s": "seconds", "v": "volts"}
_OTHER_FORMATS = {
    r"\{\\rtf": "rich text. Save it as plain text",
    r'\{\s*"': "JSON. Write each entry as key = value, with no braces round the whole",
    r"<[?!a-zA-Z](?!--|-)": "XML or a web page. Write each entry as key = value",
}


def without_invisibles(text: str) -> str:
    """Removes the invisible characters and code fences that pasting from a web page can leave.

    Strings stay as they are, and every line keeps its number.
    """

    def plain(match: re.Match[str]) -> str:
        return match[1] or ("" if unicodedata.category(match[0]) == "Cf" else " ")

    text = text.rstrip("\0\x1a\n")
    if fenced := re.fullmatch(r"(?s)(\s*+)```\w*+ *+(\n.*)\n```\s*", text):
        text = fenced[1] + fenced[2]
    if not re.search(_INVISIBLE, text):
        return text
    return re.sub(f"({STRING}|{COMMENT})|{_INVISIBLE}", plain, text)


def explain(text: str, error: Exception) -> str:
    """Returns a message with the line, entry, cause and fix for the `error` of `tomllib`."""
    for pattern, advice in _OTHER_FORMATS.items():
        if re.match(pattern, text.lstrip()):
            return f"line 1: not valid TOML, but {advice}."
    place = re.search(r"at line (\d+)", str(error))
    stop = int(place[1]) if place else text.count("\n") + 1
    # The parser stops at the mistake or, after an unclosed bracket, in the next statement.
    before = takewhile(lambda statement: statement.line <= stop, statements(text))
    suspects = deque(before, maxlen=2 if place else None)
    for statement in suspects:
        if not parses(statement.text):
            line, advice = _advice(statement, stop, error)
            return f"line {line}: {_statement_name(text, statement)} is not valid TOML: {advice}"
    if suspects and (clash := _redefinition(text, suspects[-1])):
        return clash
    return f"line {stop}: not valid TOML: {_parser_message(error)}. Type that line again."


def mangled_path(text: str) -> str | None:
    """Returns an error message for a path such as "tips\\new.toml" in double quotes, or None.

    Such a path parses, but its backslash starts an escape, here a newline.
    """
    if "\\" not in text:
        return None
    for line, statement in statements(text):
        for string in re.findall(f"{STRING}|{COMMENT}", statement):
            is_path = re.fullmatch(r'"(?:[A-Za-z]:\\.*|\S*\.[A-Za-z]\w{1,4})"', string)
            if is_path and re.search(r"\\[btnfr]", string.replace("\\\\", "")):
                return (
                    f"line {line}: {_statement_name(text, Statement(line, statement))} has a "
                    "path in double quotes, where a backslash starts an escape such as \\t or \\n. "
                    f"Write: {single_quoted(string)}"
                )
    return None


def _advice(statement: Statement, stop: int, error: Exception) -> tuple[int, str]:
    """Returns the line at fault within a statement, and a message with the cause and the fix."""
    line, text = statement
    key, equals, value = (part.strip() for part in text[:MAX_REPAIRED].partition("="))
    if equals and value.lower() in ("", "none", "null", "nil"):
        return line, "it has no value. Give one after the =, on the same line, or delete the line."
    if equals and not key:
        return line, "the key before the = is missing. Write it as key = value."
    if value.startswith(('"""', "'''")) and text.count(value[:3]) % 2:
        return line, f"the text is never closed. End it with {value[:3]}."
    if grouped := re.fullmatch(r"([-+]?[1-9]\d{0,2}),(\d{3})", value):
        return line, (
            f"a number has no comma. Write {grouped[1]}{grouped[2]} if it marks thousands, or "
            f"{grouped[1]}.{grouped[2]} if it is a decimal mark."
        )
    if unit := _foreign_unit(key, value):
        return line, (
            f"a number takes no unit, and this has {unit!r}. Give the number alone, in the unit "
            "that the key's name or the manual gives. If it is text, put it in quotes."
        )
    if twice := re.search(r"Duplicate inline table key (.*) \(at", str(error)):
        return line, f"it gives {twice[1]} twice. Keep one."
    if repair := repaired(text):
        causes, mended = repair
        if mended.count("\n") == text.count("\n"):
            pairs = enumerate(zip(text.split("\n"), mended.split("\n"), strict=True))
            offset, mended = next(
                ((k, new) for k, (old, new) in pairs if old.split("#")[0].strip() != new.strip()),
                (0, mended),
            )
            line += offset
        return line, f"{'; '.join(causes)}. Write: {mended.strip():.300}"
    if text.startswith("["):
        return line, "a header is a name in brackets, alone on its line. Write it as [name.part]."
    if not equals:
        return line, (
            "it is neither key = value nor a [table]. Give it a value, delete it, or start it "
            "with # if it is a comment."
        )
    if re.search(r"[\d)]\s*[-+*/×^]\s*[\d(]|\bpi\b", re.sub(STRING, "", value)):
        return line, "TOML does no arithmetic and has no ranges. Write the number, or [low, high]."
    return min(max(stop, line), line + text.count("\n")), (
        f"{value!r:.60} cannot be read ({_parser_message(error)}). Write one number such as 9.5, "
        'one text such as "left", true, false, or a list such as [1, 2], and put # before a remark.'
    )


def _foreign_unit(key: str, value: str) -> str | None:
    """Returns a unit after a number if it may differ from the key's, so cannot just be dropped."""
    names = set(re.split(r"[\W_]+", " ".join([key, *re.findall(r"\w+(?= *=)", value)]).lower()))
    if not names & {"mm", "us", "ms", "rad", "kg", "position"}:
        names.add("deg")
    units = UNIT.findall(re.sub(STRING, "", value))
    return next((u for u in units if _UNIT_WORDS.get(u.lower(), u.lower()) not in names), None)


def _statement_name(text: str, statement: Statement) -> str:
    """Names a statement's entry for a message, with the table that it is in."""
    first = statement.text.split("\n")[0]
    key = re.match(r"[\w.-]++(?: \w++)*+(?=\s*[=:]\s*\S|\s*=)|[\w.-]++(?=\s+[-\d\[\"])", first)
    if not key:
        return f"`{first:.60}`" if first.isprintable() else f"{first!r:.60}"
    above = "\n".join(text.split("\n")[: statement.line - 1])
    *_, (keys, _) = entries(f"{above}\nkey = 0")
    return entry_name((*keys[:-1], *key[0].split("."))).replace(f'"{key[0]}"', key[0])


def _redefinition(text: str, statement: Statement) -> str | None:
    """Returns a message if a valid statement redefines an earlier entry, or else None."""
    end = statement.line + statement.text.count("\n")
    defined = list(entries("\n".join(text.split("\n")[:end])))
    keys = next((keys for keys, line in defined if line == statement.line), ())
    if keys and isinstance(keys[-1], int):
        keys = keys[:-1]
    earlier = [(other, line) for other, line in defined if line < statement.line]
    same = [line for other, line in earlier if other[: len(keys)] == keys]
    if keys and same:
        fix = "Keep one. If it belongs to another table, that table's header is missing."
        if statement.text.startswith("["):
            fix = (
                "Put its keys under one header, or rename one. Tables that repeat all have double "
                f"brackets: [[{statement.text.strip('[]')}]]."
            )
        return (
            f"line {statement.line}: {entry_name(keys)} is already given on line {same[0]}. {fix}"
        )
    outer = [(other, line) for other, line in earlier if other == keys[: len(other)]]
    if not outer:
        return None
    name, line = outer[-1]
    return (
        f"line {statement.line}: {entry_name(keys)} adds to {entry_name(name)}, which line {line} "
        "has given whole. Put all of it in one place."
    )


def _parser_message(error: Exception) -> str:
    if isinstance(error, RecursionError):
        return "its brackets are nested too deeply"
    words = re.sub(r" \(at .*\)$", "", str(error))
    return f"{words[:1].lower()}{words[1:100]}"

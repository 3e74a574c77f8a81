"""Evaluates the Python expressions in a xacro file with a restricted interpreter.

It supports only arithmetic, comparisons, indexing, comprehensions, maths functions and a few
methods of strings, lists and dictionaries. No other attribute of any object can be reached.
"""

import ast
import math
import operator
import re
import string
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from typing import Any

MAX_LENGTH = 100_000
"""The size limit of any string, list or dictionary, including everything nested in it."""
MAX_EXPRESSION = 2000
MAX_BITS = 1024

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Not: operator.not_,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Is: operator.is_,
    ast.IsNot: operator.is_not,
    ast.In: lambda item, items: item in items,
    ast.NotIn: lambda item, items: item not in items,
}
_METHODS: dict[type, set[str]] = {
    str: {"lower", "upper", "title", "capitalize", "strip", "lstrip", "rstrip", "split", "find"}
    | {"startswith", "endswith", "replace", "join", "count", "index", "isdigit", "format"},
    dict: {"get", "keys", "values", "items", "copy"},
    list: {"index", "count", "copy", "pop"},  # xacro has no loops, so files pop and recurse
}
_SLOW_MATHS = {"factorial", "comb", "perm", "prod", "lcm", "sumprod"}
MATHS = {k: v for k, v in vars(math).items() if not k.startswith("_") and k not in _SLOW_MATHS}


class RefusedError(ValueError):
    """An expression does something that a model file may not."""


def _range(*bounds: int) -> list[int]:
    _require_short(len(range(*bounds)))
    return list(range(*bounds))


def _round(value: float, digits: int | None = None) -> float:
    return round(float(value), digits)


BUILTINS: dict[str, Any] = {
    **{f.__name__: f for f in (abs, all, any, bool, dict, divmod, float, int, isinstance, len)},
    **{f.__name__: f for f in (list, max, min, set, sorted, str, tuple)},
    "range": _range,
    "round": _round,
    "sum": lambda items: sum(item + 0 for item in items),
    "reversed": lambda items: list(reversed(items)),
    "enumerate": lambda items: list(enumerate(items)),
    "zip": lambda *lists: list(zip(*lists, strict=False)),
}


def _require_short(length: int) -> None:
    if length > MAX_LENGTH:
        raise RefusedError(f"a value is longer than the limit of {MAX_LENGTH:,}")


def size_of(value: object) -> int:
    """Counts the items and characters in `value`, and refuses it if there are too many."""
    size, waiting = 0, [value]
    while waiting:
        item = waiting.pop()
        if isinstance(item, dict):
            item = [*dict.keys(item), *dict.values(item)]
        if isinstance(item, list | tuple | set):
            waiting += item
        if isinstance(item, int) and item.bit_length() > MAX_BITS:
            raise RefusedError("a number is too large")
        size += len(item) if isinstance(item, str | bytes | list | tuple | set) else 0
        _require_short(size)
    return size


class Evaluator:
    """Evaluates expressions, and reports the cost of each step to `spend`."""

    def __init__(self, spend: Callable[[int], None], namespace: type) -> None:
        self._spend = spend
        self._namespace = namespace

    def __call__(self, text: str, names: Mapping[str, Any]) -> Any:
        if len(text) > MAX_EXPRESSION:
            raise RefusedError(f"an expression is longer than {MAX_EXPRESSION} characters")
        return self._value(ast.parse(text.strip(), "expression", "eval").body, names)

    def map(self, function: Callable[..., Any], items: list[Any]) -> list[Any]:
        """Does what Python's `map` does, and checks each result against the limits."""
        return [self._checked(function(item)) for item in items]

    def _checked(self, value: Any) -> Any:
        self._spend(1 + size_of(value) // 20)
        return value

    def _value(self, node: ast.expr | None, names: Mapping[str, Any]) -> Any:
        def of(part: ast.expr | None) -> Any:
            return self._value(part, names)

        self._spend(1)
        match node:
            case None:
                return None
            case ast.Constant(value) if not isinstance(value, bytes):
                return self._checked(value)
            case ast.Name(name):
                if name.startswith("__"):
                    raise RefusedError(f"{name} is not allowed in a model file")
                if name not in names:
                    raise NameError(f"{name!r} is not a property, nor a function that is allowed")
                return names[name]
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](of(operand))
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return self._checked(_arithmetic(op, of(left), of(right)))
            case ast.BoolOp(op, parts):
                for part in parts:
                    if bool(result := of(part)) == isinstance(op, ast.Or):
                        break
                return result
            case ast.Compare(first, ops, others):
                before = self._checked(of(first))
                for comparison, other in zip(ops, others, strict=True):
                    if not _OPERATORS[type(comparison)](before, before := self._checked(of(other))):
                        return False
                return True
            case ast.IfExp(test, body, orelse):
                return of(body if of(test) else orelse)
            case ast.Subscript(whole, index):
                item = of(whole)[of(index)]
                self._spend(len(item) // 200 if isinstance(item, str | list | tuple | dict) else 0)
                return item
            case ast.Slice(lower, upper, step):
                return slice(of(lower), of(upper), of(step))
            case ast.List(items) | ast.Tuple(items) | ast.Set(items):
                kind = {ast.List: list, ast.Tuple: tuple, ast.Set: set}[type(node)]
                return self._checked(kind(map(of, items)))
            case ast.Dict(keys, values) if None not in keys:
                return self._checked(dict(zip(map(of, keys), map(of, values), strict=True)))
            case ast.ListComp(each, [loop]) | ast.GeneratorExp(each, [loop]):
                return self._checked([self._value(each, s) for s in self._scopes(loop, names)])
            case ast.DictComp(key, each, [loop]):
                scopes = self._scopes(loop, names)
                return self._checked({self._value(key, s): self._value(each, s) for s in scopes})
            case ast.JoinedStr(parts):
                return self._checked("".join(map(of, parts)))
            case ast.FormattedValue(inner, -1, spec):
                return format(of(inner), _narrow(of(spec) or ""))
            case ast.Attribute(owner, name):
                return self._member(of(owner), name)
            case ast.Call(function, arguments, keywords):
                return self._checked(self._call(function, arguments, keywords, names))
        raise RefusedError(f"{ast.unparse(node)!r:.60} is not allowed in a model file")

    def _scopes(
        self, loop: ast.comprehension, names: Mapping[str, Any]
    ) -> Iterator[Mapping[str, Any]]:
        several = isinstance(loop.target, ast.Tuple)
        targets = [ast.unparse(each) for each in getattr(loop.target, "elts", [loop.target])]
        for item in self._value(loop.iter, names):
            bindings = dict(zip(targets, item if several else [item], strict=True))
            scope = ChainMap(bindings, names)  # type: ignore[arg-type]
            if all(self._value(test, scope) for test in loop.ifs):
                yield scope

    def _member(self, owner: Any, name: str) -> Any:
        if isinstance(owner, self._namespace | dict) and name in owner:  # type: ignore[operator]
            return owner[name]  # type: ignore[index]
        if isinstance(owner, dict) and not name.startswith("_"):
            raise NameError(f"there is no {name!r} in that table")
        raise RefusedError(f"the attribute {name!r} is not allowed in a model file")

    def _call(
        self,
        function: ast.expr,
        arguments: list[ast.expr],
        keywords: list[ast.keyword],
        names: Mapping[str, Any],
    ) -> Any:
        """Calls a function or a method. Methods are bound only here, so none can be passed on."""
        positional = self._checked([self._value(each, names) for each in arguments])
        named = {str(each.arg): self._value(each.value, names) for each in keywords}
        if "None" in named or any(map(callable, named.values())):
            raise RefusedError("`**` and `key=` are not allowed in a model file")
        if not isinstance(function, ast.Attribute):
            return self._value(function, names)(*positional, **named)
        owner, name = self._checked_owner(function.value, names), function.attr
        if isinstance(owner, self._namespace) or not any(
            isinstance(owner, kind) and name in allowed for kind, allowed in _METHODS.items()
        ):
            return self._member(owner, name)(*positional, **named)
        if name == "join":
            _require_short(len(owner) * len(positional[0]))
        if name == "format":
            _require_short(owner.count("{") * size_of([positional, named]))
            for _, field, spec, _ in string.Formatter().parse(owner):
                if not re.fullmatch(r"\w*", field or "") or "{" in _narrow(spec or ""):
                    raise RefusedError(f"the format {owner!r:.40} is not allowed in a model file")
        if name == "replace":
            _require_short(owner.count(positional[0]) * len(positional[1]))
        result = getattr(owner, name)(*positional, **named)
        return list(result) if name in ("keys", "values", "items") else result

    def _checked_owner(self, node: ast.expr, names: Mapping[str, Any]) -> Any:
        owner = self._value(node, names)
        return owner if isinstance(owner, self._namespace) else self._checked(owner)


def _narrow(template: str) -> str:
    """Returns a format specification, unless its width could make a huge string."""
    if re.search(r"\d{3}|\*", template):
        raise RefusedError(f"the format {template!r:.40} is too wide")
    return template


def _arithmetic(op: ast.operator, left: Any, right: Any) -> Any:
    """Applies a binary operator, and refuses an oversized result before computing it."""
    if isinstance(op, ast.Pow) and isinstance(left, int) and isinstance(right, int):
        if abs(left) > 1 and left.bit_length() * right > 2 * MAX_BITS:
            raise RefusedError("a power is too large")
    elif isinstance(op, ast.Mult):
        for items, count in ((left, right), (right, left)):
            if isinstance(items, str | list | tuple) and isinstance(count, int):
                _require_short(len(items) * count)
    elif isinstance(op, ast.Mod) and isinstance(left, str):
        _require_short(left.count("%") * size_of(right))
        for field in re.findall(r"%(?:\(.*?\))?[^a-zA-Z%]*", left):
            _narrow(field)
        if "%(" in left:
            raise RefusedError("formatting by name is not allowed in a model file")
    return _OPERATORS[type(op)](left, right)

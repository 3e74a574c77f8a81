"""Design constraints written as text, such as ``l1 + l2 <= 2 * d``. They are parsed, never run."""

import ast
import math
import operator
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from thenar.core.errors import InvalidValueError, unknown_choice

MAX_LENGTH, HUGE = 200, 1e12
Values = Mapping[str, float]

_BINARY: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_SIGNS = str.maketrans({"≤": "<=", "≥": ">=", "×": "*", "−": "-", "^": "**"})


@dataclass(frozen=True, eq=False)
class Constraint:
    """An equality or an inequality between two arithmetic expressions in the dimensions."""

    text: str
    left: ast.expr
    right: ast.expr
    sense: int
    """1 for at most, −1 for at least, and 0 for equal."""

    @classmethod
    def parse(cls, text: str, names: Collection[str]) -> "Constraint":
        """Parse <=, >= or = between expressions of numbers, `names`, + − * / ** and abs()."""
        parts = re.split(r"(<=?|>=?|==?)", text.translate(_SIGNS))
        try:
            if len(parts) != 3 or len(text) > MAX_LENGTH:
                raise SyntaxError(f"it needs one of <=, >= and =, in {MAX_LENGTH} characters")
            left, right = (ast.parse(side.strip(), mode="eval").body for side in parts[::2])
            made = cls(text.strip(), left, right, "> <".find(parts[1][0].replace("=", " ")) - 1)
            if abs(made.excess({name: 1.5 - k / 97 for k, name in enumerate(names)})) == HUGE:
                raise ValueError("it has no finite value")
        except (SyntaxError, ValueError) as error:
            cause = error.msg if isinstance(error, SyntaxError) else error
            raise InvalidValueError(
                f"the constraint {text!r:.80} cannot be read: {cause}"
            ) from error
        return made

    def excess(self, values: Values) -> float:
        """The left side minus the right. If that is undefined, a huge value that violates it."""
        try:
            difference = _value(self.left, values) - _value(self.right, values)
        except (ArithmeticError, TypeError):  # as for 1 / 0, or a root of a negative number
            difference = math.nan
        return difference if abs(difference) < HUGE else HUGE * (self.sense or 1)

    def replaces(self, other: "Constraint") -> bool:
        """Whether this overrides `other`: the same left side, bounded the same way or fixed."""
        return ast.dump(self.left) == ast.dump(other.left) and self.sense * other.sense >= 0


def _value(node: ast.expr, values: Values) -> float:
    match node:
        case ast.Constant(value=int() | float() as number):
            return float(number)
        case ast.Name(id=name):
            if name not in values:
                raise ValueError(unknown_choice("dimension", name, values))
            return float(values[name])
        case ast.UnaryOp(op=ast.USub(), operand=inner):
            return -_value(inner, values)
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _BINARY:
            return float(_BINARY[type(op)](_value(left, values), _value(right, values)))
        case ast.Call(func=ast.Name(id="abs"), args=[inner], keywords=[]):
            return abs(_value(inner, values))
    raise ValueError(f"{ast.unparse(node)!r:.40} is not arithmetic")

"""Common typing mistakes in a TOML statement, each with an edit that corrects it.

A repair is only suggested, never applied, and only if the repaired statement parses.
"""

import re
import tomllib
import unicodedata
from collections.abc import Callable

from thenar.core.toml_lines import COMMENT, STRING

MAX_REPAIRED = 5000
"""Characters in a statement. A longer one gets no suggestion."""

Edit = Callable[[str], str]

# During an edit each string is masked by one private-use character, so no pattern matches in it.
_FIRST_MASK = 0xF0000
_MASK = r"[\U000f0000-\U000fffff]"
_NUMBER = r"[-+]?\d[\d_]*+(?:\.\d++)?+(?:[eE][-+]?\d++)?+"
_VALUE_STARTS, _VALUE_ENDS = r"([=\[,]\s*+)", r"(?=\s*+(?:[,\]}]|\Z))"
_WORD = r"(?!(?:true|false|nan|inf)\b(?![ ./]))(?:[^\W\d]|[*~/\\]|\.\.?/)"
UNIT = re.compile(rf"(?<![\w.]){_NUMBER} ?((?:[^\W\d]|[°%])(?:[^\W\d]|[/·])*+){_VALUE_ENDS}")


def parses(text: str) -> bool:
    try:
        tomllib.loads(text)
    except (ValueError, RecursionError):
        return False
    return True


def repaired(statement: str) -> tuple[list[str], str] | None:
    """Returns the mistakes in a statement and its corrected text, or None if no repair works."""
    if len(statement) > MAX_REPAIRED:
        return None
    causes: list[str] = []
    for cause, edit in 2 * (_HEADER_REPAIRS if statement.startswith("[") else _REPAIRS):
        if (edited := edit(statement)) != statement:
            causes, statement = [*causes, cause], edited
            if parses(statement):
                return list(dict.fromkeys(causes)), statement
    return None


def single_quoted(statement: str) -> str:
    """Puts each string with a lone backslash in single quotes, where it is taken literally."""
    return re.sub(
        r'"([^"\'\n]*+)"',
        lambda m: f"'{m[1]}'".replace("\\\\", "\\") if "\\" in m[1].replace("\\\\", "") else m[0],
        statement,
    )


def _masked(edit: Edit) -> Edit:
    """Wraps `edit` so that it does not see strings or comments."""

    def run(statement: str) -> str:
        hidden: dict[int, str] = {}

        def hide(match: re.Match[str]) -> str:
            if match[0][0] == "#":
                return ""
            hidden[code := _FIRST_MASK + len(hidden)] = match[0]
            return chr(code)

        bare = re.sub(f"{STRING}|{COMMENT}", hide, statement)
        edited = edit(bare)
        return statement if edited == bare else edited.translate(hidden)

    return run


def _swap(pattern: str, replacement: str | Callable[[re.Match[str]], str]) -> Edit:
    return _masked(lambda text: re.sub(pattern, replacement, text))


def _in_value(edit: Edit) -> Edit:
    """Wraps `edit` so that it applies only from the first ``=`` onwards."""

    def run(statement: str) -> str:
        key, equals, value = statement.partition("=")
        return key + edit(equals + value) if equals else statement

    return run


def _quoted(text: str) -> str:
    return f"'{text}'" if "\\" in text or '"' in text else f'"{text}"'


def _quoted_names(key: str) -> str:
    return re.sub(
        r"[^.\s\[\]]++",
        lambda m: m[0] if re.fullmatch(rf"[A-Za-z0-9_-]+|{_MASK}", m[0]) else _quoted(m[0]),
        key,
    )


def _balanced_header(header: str) -> str:
    name, count = header.strip("[]{}() "), 2 if header.startswith("[[") else 1
    whole = header == f"{'[' * count}{header[count:-count].strip('[]')}{']' * count}"
    return header if whole or "]" in name else f"{'[' * count}{name}{']' * count}"


def _balanced(text: str) -> str:
    closers, kept = [], ""
    if text.count("(") != text.count(")"):
        text = text.replace("(", "[").replace(")", "]")
    for character in text:
        if character in "[{":
            closers.append("]" if character == "[" else "}")
        elif character in "]}":
            character = closers.pop() if closers else ""
        kept += character
    return kept.rstrip(", \n") + "".join(reversed(closers)) if closers else kept


def _closed_quote(text: str) -> str:
    text = re.sub(r"""(["'])([^"'\n]*)["']""", lambda m: _quoted(m[2]), text)
    if len(re.findall("[\"']", text)) != 1:
        return text
    ends = r"(?=[\]}]*\s*$)" if re.match(r"=\s*[\[{]|\[", text) else r"(?=\s*$)"
    opened = re.sub(rf"""(?m)(?<=[=\[,\s.])["']([^\n]*?){ends}""", lambda m: _quoted(m[1]), text)
    if opened != text:
        return opened
    return re.sub(r"""(?<=[=\[,])(\s*+)([^=\[,\n]++)(?<=["'])""", _opened_quote, text)


def _opened_quote(match: re.Match[str]) -> str:
    return match[1] + _quoted(match[2][:-1])


def _bracketed(text: str) -> str:
    item = rf"(?:{_NUMBER}|{_MASK}|\{{[^{{}}]*\}})"
    match = re.fullmatch(rf"=\s*({item}(?:(?:\s*,\s*|\s+){item})+)", text)
    return f"= [{match[1]}]" if match else text


def _one_line(match: re.Match[str]) -> str:
    pairs = [line.strip(" \t,") for line in match[1].split("\n")]
    return "{ " + ", ".join(filter(None, pairs)) + " }"


def _point(match: re.Match[str]) -> str:
    return ".0" if match.string[match.start() - 1].isdigit() else "0."


_CURLY = (
    "a word processor has curled the quotes, and TOML needs straight ones",
    _swap(r"[“”„‟«»″\u2018\u2019\u201a`\u00b4]", '"'),
)
_WIDE = (
    "a character only looks like the plain one that TOML needs",
    _swap(r"[\uff01-\uff5e]", lambda m: unicodedata.normalize("NFKC", m[0])),
)
_REMARK = (
    "a comment starts with #",
    _swap(r"(?:^|(?<=\s))(?://|/\*|;(?=\s*[^\W\d])|^;|^%|--(?=\s)|<!--)", "#"),
)
_NAME = "a name with anything but A to Z, digits, _ and - needs quotes"

_HEADER_REPAIRS: list[tuple[str, Edit]] = [
    _CURLY,
    _WIDE,
    _REMARK,
    ("a table's header stands alone on its line", _swap(r"(?<=\])[ \t]*+(?=[\w.]+ *=)", "\n")),
    ("nothing but a comment may follow a table's header", _swap(r"(?<=\])[:;,=\s]+\Z", "")),
    ("a quote is not closed", _masked(_closed_quote)),
    ("the header's brackets do not pair up", _masked(_balanced_header)),
    (
        "one dot joins the names in a header",
        _swap(r"(?<=\w\w)(?:[ /:,>\\]+|\.\.+|\]\.?\[)(?=\w)", "."),
    ),
    ("a name is missing beside a dot", _swap(r"(?<=\[)\.|\.(?=\])", "")),
    (_NAME, _masked(_quoted_names)),
]
_REPAIRS: list[tuple[str, Edit]] = [
    _CURLY,
    _WIDE,
    ("a dash stands where a plain minus is needed", _swap(r"[\u2010-\u2015\u2212]", "-")),
    _REMARK,
    ("a table's name goes in square brackets", _swap(r"^[({<]?([\w.]+)(?::|[\])}>])\Z", r"[\1]")),
    (
        "one = goes between a key and its value",
        _swap(rf"(^|[{{,]\s*)([^\W\d][\w.-]*+|{_MASK})\s*(?::=?|==|=>)(?![\\/])\s*", r"\1\2 = "),
    ),
    (
        "the = between the key and its value is missing",
        _swap(rf"^([a-z][\w.]*+)\s+(?=[-\d\[{{]|{_MASK}|true|false)(?![^\[{{]*=)", r"\1 = "),
    ),
    (
        "a key has no spaces",
        _swap(r"^\w++(?: ++\w++)++(?=\s*=)", lambda m: "_".join(m[0].split())),
    ),
    (_NAME, _swap(r"^[^=\s]++(?=\s*=)", lambda m: _quoted_names(m[0]))),
    ("a backslash in double quotes starts an escape, so a path needs single ones", single_quoted),
    (
        "a text with double quotes in it needs single ones round it",
        lambda text: re.sub(r"""^([^="]*=\s*)"([^'"=,\n]*"\w[^'=\n]*)"\Z""", r"\1'\2'", text),
    ),
    ("a quote has no partner of its own kind", _masked(_in_value(_closed_quote))),
    ("no comma, semicolon or full stop ends a line", _swap(r"(?:[,;]|(?<!\d)\.)\Z", "")),
    (
        "the only words for yes and no are true and false, in lower case",
        _swap(
            rf"(?i){_VALUE_STARTS}(?:(true|yes|on)|false|no|off){_VALUE_ENDS}",
            lambda m: m[1] + ("true" if m[2] else "false"),
        ),
    ),
    (
        "a list goes in square brackets",
        _swap(r"\(([^()]*[,;][^()]*)\)|\{([^{}=]*\w[^{}=]*)\}", lambda m: f"[{m[1] or m[2]}]"),
    ),
    ("keys with values go in braces", _swap(r"\[([^\[\]{}]*=[^\[\]{}]*)\]", r"{\1}")),
    (
        "a number takes no unit",
        _masked(_in_value(lambda t: UNIT.sub(lambda m: m[0][: -len(m[1])].rstrip(), t))),
    ),
    (
        "the decimal mark is a point, not a comma",
        _swap(
            r"(=\s*[-+]?\d+),(\d+)(?=\s*(?:, |\}|\Z|[^\W\d]|°))|(\d),(\d+)(?=\s*;)"
            r"|(;\s*[-+]?\d+),(\d)",
            lambda m: ".".join(filter(None, m.groups())),
        ),
    ),
    ("commas separate the items of a list", _in_value(_swap(r"\s*;", ","))),
    (
        "a decimal point needs a digit on each side",
        _in_value(_swap(r"(?<![\w./])\.(?=\d)|(?<=\d)\.(?![\w.])", _point)),
    ),
    (
        "a number cannot start with 0",
        _swap(r"([=\[,]\s*[-+]?)0+(?=\d[\d.]*\s*(?:[,\]}]|\Z))", r"\1"),
    ),
    ("no space follows a sign", _swap(r"([=\[,]\s*[-+]) +(?=\d)", r"\1")),
    ("a number has no spaces in it", _swap(r"(=\s*\d{1,3}) (\d00)\Z", r"\1\2")),
    ("a list goes in square brackets", _masked(_in_value(_bracketed))),
    ("a table in braces stays on one line", _swap(r"\{([^{}\n]*+\n[^{}]*+)\}", _one_line)),
    ("there is a comma too many", _swap(r",(?=\s*[,}])|(?<=[\[{])\s*,", "")),
    (
        "each key needs a line of its own",
        _swap(r"^([^={]*=[^={]*?[^\s,=]),?[ \t]+(?=[\w.]+\s*=)", "\\1\n"),
    ),
    (
        "a comma is missing between two items",
        _in_value(
            _swap(
                r"(?s)^=\s*[\[{].*",
                lambda m: re.sub(
                    rf"([\d\]}}]|{_MASK})(?=\s+(?:[-\d\[{{]|{_MASK}|\w+\s*=))", r"\1,", m[0]
                ),
            )
        ),
    ),
    ("its brackets do not pair up", _masked(_in_value(_balanced))),
    (
        "text needs quotes",
        _in_value(
            _swap(
                rf"^(=\s*+)({_WORD}(?:(?!{_MASK}).)*+)\Z"
                rf"|{_VALUE_STARTS}({_WORD}(?:(?!{_MASK})[^,=\[\]{{}}\n])*?){_VALUE_ENDS}",
                lambda m: (m[1] or m[3]) + _quoted(m[2] or m[4]),
            )
        ),
    ),
]

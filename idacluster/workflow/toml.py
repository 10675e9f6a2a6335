"""A workflow file as Notepad saves it and as people type it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from idacluster.errors import InputError, log
from idacluster.files import read_text

_TEXT_OR_COMMENT = re.compile(r'''("""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*)''')
_PLAIN = str.maketrans(
    "۰۱۲۳۴۵۶۷۸۹٠١٢٣٤٥٦٧٨٩٫،−\u00a0\u202f", "01234567890123456789.,-  ", "\u200b\u200e\u200f\ufeff"
)
_BACKSLASH = (
    "in double quotes a backslash starts an escape. Write a Windows path with forward slashes, "
    "\"C:/data/*.AT2\", or in single quotes, 'C:\\data\\*.AT2'"
)
_PAIRED_BY_COMMAS = re.compile(r"\[\s*(-?\d+,\d+,\s+)+-?\d+,\d+\s*\]")
_HINTS = {
    r'"[^"]*\\': _BACKSLASH,
    r"[“”‘’«»]": 'these quotes come from a word processor. Type plain ones: "',
    r"=\s*-?\d+,\d+\s*(#|$)": "write decimals with a point, as in 0.05",
    r"[=,\[]\s*-?\.\d|\d\.(?!\d)": "put a digit on both sides of a decimal point, as in 0.5 or 5.0",
    r"=\s*(True|False|TRUE|FALSE)\b": "write true and false in lower case",
    r"[=,\[]\s*-?\d[\d.]*(e[+-]?\d+\b|(?![\d.]|e[+-]?\d))\s*[A-Za-z%]": (
        'put a number with its unit in quotes, as in "3.5 m"'
    ),
    r"=\s*\[?\s*(?!true|false)[A-Za-z]": "put text in quotes",
    r"\{[^}]*$": "a table in { braces } must stand on one line",
}


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    # Outside text and comments, other digits and spaces can only mean the plain ones.
    parts = _TEXT_OR_COMMENT.split(text)
    parts[::2] = [part.translate(_PLAIN) for part in parts[::2]]
    for place in range(1, len(parts), 2):
        # "records\new.AT2" is valid TOML, with a line break in it.
        if parts[place].startswith('"') and re.search(r"\\[^\\\"u\s]", parts[place].replace("\\\\", "")):
            raise _refusal(path, text, "".join(parts[:place]).count("\n") + 1, _BACKSLASH)
    for listed in filter(None, map(_PAIRED_BY_COMMAS.search, parts[::2])):
        log.warning(
            "%s: %s is read as %d whole numbers. Write decimals with a point, and thousands without a comma.",
            path, " ".join(listed[0].split()), listed[0].count(",") + 1,
        )  # fmt: skip
    try:
        return tomllib.loads("".join(parts))
    except tomllib.TOMLDecodeError as error:
        cause, _, where = str(error).partition(" (at ")
        number = (
            int(found[1]) if (found := re.search(r"line (\d+)", where)) else len(text.rstrip().split("\n"))
        )
        line = text.split("\n")[number - 1]
        if cause.startswith(("Cannot overwrite", "Cannot declare", "Duplicate")):
            hint = (
                "a key or table is given twice. Remove one; each building starts with its own [[buildings]]"
            )
        else:
            general = (
                f"this is not valid TOML ({cause}). Check the quotes, brackets and commas here and just above"
            )
            hint = next((hint for pattern, hint in _HINTS.items() if re.search(pattern, line)), general)
        raise _refusal(path, text, number, hint) from None


def _refusal(path: Path, text: str, number: int, cause: str) -> InputError:
    line = text.split("\n")[number - 1].strip()[:200]
    return InputError(f"{path}, line {number}: {cause}\n    {line}")

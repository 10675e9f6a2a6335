"""Tables and numbers as plain text. Nothing in them is markup, and no name is cut short."""

import math
import re
from collections.abc import Sequence

from rich.cells import cell_len

GAP = "  "

_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)", re.IGNORECASE)


def printable(text: str) -> str:
    """Without the control characters that would steer a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def safe_name(name: str) -> str:
    """As the start of a file's name, which every system allows and which leads into no other folder. May be empty."""
    safe = re.sub(r'[\x00-\x1f\x7f<>:"/\\|?*]+', "-", name).strip(" .-~")[:60].rstrip(" .")
    return f"_{safe}" if _WINDOWS_DEVICE.match(safe) else safe


def rows_as_text(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Names in the first column, and numbers in the others."""
    columns = zip(headings, *rows, strict=True)
    return side_by_side([aligned(cells, right=place > 0) for place, cells in enumerate(columns)])


def aligned(cells: Sequence[str], *, right: bool) -> list[str]:
    cells = list(map(printable, cells))
    width = max(map(cell_len, cells))
    gaps = (" " * (width - cell_len(cell)) for cell in cells)
    return [gap + cell if right else cell + gap for gap, cell in zip(gaps, cells, strict=True)]


def side_by_side(columns: Sequence[Sequence[str]]) -> str:
    return "\n".join(GAP.join(cells).rstrip() for cells in zip(*columns, strict=True))


def cell_text(value: str | float, digits: int = 3) -> str:
    """To so many significant digits, without an exponent for large numbers. NaN is a dash."""
    if isinstance(value, str):
        return value
    if math.isnan(value):
        return "-"
    return f"{value:#.{digits}g}" if round(abs(value), 1) < 10 ** (digits - 1) else f"{value:.0f}"


def counted(count: int, noun: str) -> str:
    """As in "1 record" and "1,200 records"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def size_text(size: float) -> str:
    """A number of bytes."""
    for unit in ("kB", "MB", "GB"):
        size /= 1000
        if size < 999.5:
            return f"{size:.1f} {unit}" if size < 9.95 else f"{size:.0f} {unit}"
    return f"{size / 1000:,.1f} TB"


def duration_text(seconds: float) -> str:
    """In the unit that suits it, to the two digits at most that an estimate has."""
    for unit, length, most in (("s", 1, 90), ("min", 60, 90), ("h", 3600, 48)):
        if seconds < most * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{float(f'{seconds / 86400:.2g}'):,g} days"

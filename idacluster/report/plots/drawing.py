"""What all figures share: their look, labels that stay text, and saving. Nothing here loads pyplot unasked."""

import functools
import io
import itertools
import re
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from idacluster.errors import InputError, log
from idacluster.report.output import MARK, replacing
from idacluster.text import printable

PANEL = (3.5, 3.2)
"""In inches: one column of a journal."""

INK, FAINT, ACCENT, ALARM = "#111111", "#b0b0b0", "#0b5394", "#c1272d"

_COLORS = (ACCENT, "#d55e00", INK, "#009e73", "#b0559b", "#b8860b", "#4aa3d8")
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)))
_MARKERS = "os^DvP"
_METADATA = {"png": {"Software": MARK}, "svg": {"Creator": MARK, "Date": None}, "pdf": {"Creator": MARK}}
_SAVING: Any = {"svg.fonttype": "none", "svg.hashsalt": MARK, "pdf.fonttype": 42, "savefig.bbox": None}


def new_figure(
    rows: int = 1, columns: int = 1, *, panel: tuple[float, float] = PANEL, layout: Any = "constrained"
) -> tuple[Figure, list[Axes]]:
    """A figure and its axes, row by row."""
    figure = Figure((panel[0] * columns, panel[1] * rows), layout=layout)
    return figure, [_dressed(ax) for ax in figure.subplots(rows, columns, squeeze=False).flat]


def given_or_new(ax: Axes | None, size: tuple[float, float] = PANEL) -> Axes:
    """A new one belongs to pyplot, so that a notebook shows it."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return _dressed(pyplot.subplots(figsize=size, dpi=150, layout="constrained")[1])


def _dressed(ax: Axes) -> Axes:
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=8, length=3)
    for label in (ax.xaxis.label, ax.yaxis.label):
        label.set_fontsize(9)
    return ax


def line_styles() -> Iterator[dict[str, Any]]:
    """Lines that can be told apart in gray too."""
    for color, dashes, marker in zip(*map(itertools.cycle, (_COLORS, _DASHES, _MARKERS)), strict=False):
        yield {"color": color, "linestyle": dashes, "marker": marker, "markersize": 3.5, "linewidth": 1.3}


def literal(name: object, longest: int = 36) -> str:
    """A user's name as a label: on one line, shortened in the middle, and with no dollar that opens a formula."""
    text = printable(str(name))
    if len(text) > longest:
        text = f"{text[: longest // 2]}…{text[1 - longest // 2 :]}"
    return text.replace("$", r"\$")


def title(ax: Axes, text: str) -> None:
    lines = textwrap.fill(text, 36, break_long_words=False)
    ax.set_title(lines, fontsize=9, y=1.0)  # a given height saves measuring the axes


def remark(ax: Axes, text: str) -> None:
    """Why there is nothing to see."""
    ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", fontsize=8, color="0.35")


def legend(ax: Axes, *, below: bool = False) -> None:
    """Of every labeled artist, even if its label begins with the underscore that matplotlib takes for hidden.

    It goes `below` the axis where no place inside is sure to be free.
    """
    artists = [
        artist
        for artist in (*ax.collections, *ax.lines, *ax.patches)
        if not re.fullmatch(r"(_child\d+|_nolegend_)?", str(artist.get_label() or ""))
    ]
    if not artists:
        return
    look: dict[str, Any] = {"fontsize": 7, "edgecolor": "none", "labelspacing": 0.3, "loc": "best"}
    if below:
        longest = max(len(str(artist.get_label())) for artist in artists)
        columns = 4 if longest < 9 else 2 if longest < 28 else 1
        look |= {"loc": "upper right", "bbox_to_anchor": (1, 0), "bbox_transform": below_axis(ax, 28)}
        look |= {"ncols": columns, "columnspacing": 1, "frameon": False}
    box = ax.legend(artists, [" "] * len(artists), **look)
    for text, artist in zip(box.get_texts(), artists, strict=True):
        text.set_text(str(artist.get_label()))


def below_axis(ax: Axes, points: float) -> Any:
    """The axis's own coordinates, so far down."""
    return offset_copy(ax.transAxes, ax.get_figure(), y=-points, units="points")  # type: ignore[arg-type]


def rendered(figure: Figure, kind: str, dpi: int = 600) -> bytes:
    """The figure as png, svg or pdf. The text of the last two stays text."""
    content = io.BytesIO()
    with mpl.rc_context(_SAVING), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", r"Glyph \d+|Matplotlib currently does not support")
        with _laid_out(figure) if kind == "svg" else nullcontext():
            figure.savefig(content, format=kind, dpi=dpi, metadata=_METADATA[kind])
    if kind != "svg" and (
        glyphs := re.findall(r"Glyph (\d+)", " ".join(str(each.message) for each in caught))
    ):
        _tell_once("".join(chr(code) for code in sorted(set(map(int, glyphs)))))
    return content.getvalue()


@contextmanager
def _laid_out(figure: Figure) -> Iterator[None]:
    """For SVG. To lay a figure out, `savefig` would draw all of it once more."""
    engine, canvas, dpi = figure.get_layout_engine(), figure.canvas, figure.dpi
    try:
        if engine:
            FigureCanvasSVG(figure)  # so that text is measured as it will be written
            figure.set_dpi(72)
            engine.execute(figure)
            figure.set_layout_engine(None)
        yield
    finally:
        figure.set_canvas(canvas)
        figure.set_dpi(dpi)
        figure.set_layout_engine(engine)


@functools.cache
def _tell_once(letters: str) -> None:
    log.warning("the font of PNG and PDF figures lacks the letters %s. An SVG figure shows them.", letters)


def figure_kind(path: Path) -> str:
    kind = path.suffix.lower().removeprefix(".")
    if kind not in _METADATA:
        raise InputError(f"{path}: a figure's name must end in .png, .svg or .pdf")
    return kind


def save_figure(figure: Figure, path: str | Path, *, force: bool = False, dpi: int = 600) -> Path:
    path = Path(path)
    kind = figure_kind(path)
    with replacing(path, force=force) as draft:
        draft.write_bytes(rendered(figure, kind, dpi))
    return path

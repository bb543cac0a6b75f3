"""A canvas as a picture, for the chapter. Matplotlib paints it, and is slow to import."""

import io
import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from fireledger.reports.document.graphics.canvas import DASHES_PT, Canvas, Shape
from fireledger.reports.numbers import legible

_STYLE = {"text.parse_math": False, "hatch.linewidth": 0.6, "lines.scale_dashes": False}
_ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}


def to_png(canvas: Canvas, *, transparent: bool = False) -> bytes:
    """The user's own settings of matplotlib have no effect."""
    file = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure = Figure(figsize=(canvas.width / 72, canvas.height / 72))
        place = Affine2D().scale(1 / canvas.width, -1 / canvas.height).translate(0, 1) + figure.transFigure
        for order, mark in enumerate(canvas.marks):
            if isinstance(mark, Shape):
                for patch in _patches(mark, transform=place, zorder=order):
                    figure.add_artist(patch)
                continue
            text = figure.text(mark.x, mark.y, legible(mark.text), transform=place, zorder=order)
            text.set(ha=_ALIGNMENTS[mark.anchor], rotation=90 * mark.upwards, rotation_mode="anchor")
            text.set(size=mark.size_pt, color=mark.colour, weight="bold" if mark.bold else "normal")
        figure.savefig(file, format="png", dpi=200, transparent=transparent, metadata={"Software": None})
    return file.getvalue()


def _patches(mark: Shape, **placing: Any) -> Iterator[PathPatch]:
    paths = [np.asarray(points) for points in mark.paths]
    codes = np.full(sum(map(len, paths)), Path.LINETO)
    codes[np.cumsum([0, *map(len, paths[:-1])])] = Path.MOVETO
    path = Path(np.concatenate(paths), codes)
    line: dict[str, Any] = {"lw": mark.line_pt, "ls": (0, DASHES_PT) if mark.dashed else "-", "joinstyle": "round"}
    yield PathPatch(
        path,
        facecolor=mark.fill,
        edgecolor=mark.line,
        alpha=mark.opacity if mark.opacity < 1 else None,
        **line,
        **placing,
    )
    if mark.hatch:
        yield PathPatch(path, fill=False, edgecolor=mark.hatch, hatch="////", lw=0, **placing)

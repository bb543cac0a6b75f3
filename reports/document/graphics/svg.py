"""A canvas as SVG, for the page. Text stays text, so the browser can show any script."""

import base64
import zlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np
from markupsafe import Markup, escape

from fireledger.reports.document.graphics.canvas import DASHES_PT, Canvas, Shape, Text
from fireledger.reports.numbers import legible


def to_svg(canvas: Canvas) -> Markup:
    elements = []
    for dense, marks in groupby(canvas.marks, lambda mark: isinstance(mark, Shape) and mark.dense):
        if dense:
            elements.append(_picture(replace(canvas, marks=list(marks))))
        else:
            elements += ["".join(_shape(mark)) if isinstance(mark, Shape) else _text(mark) for mark in marks]
    head = f'<svg viewBox="0 0 {canvas.width:g} {canvas.height:g}" stroke-linejoin="round">'
    return Markup("\n".join([head, *elements, "</svg>"]))


def _text(mark: Text) -> str:
    x, y = f"{mark.x:.1f}", f"{mark.y:.1f}"
    look = f'text-anchor="{mark.anchor}" font-size="{mark.size_pt}" fill="{mark.colour}"'
    look += ' font-weight="bold"' * mark.bold + f' transform="rotate(-90 {x} {y})"' * mark.upwards
    return f'<text x="{x}" y="{y}" {look}>{escape(legible(mark.text))}</text>'


def _shape(mark: Shape) -> Iterator[str]:
    path = "".join("M" + " ".join(map(str, np.asarray(points).round(2).ravel().tolist())) for points in mark.paths)
    look = f'stroke="{mark.line}" stroke-width="{mark.line_pt}" opacity="{mark.opacity}"'
    look += f' stroke-dasharray="{DASHES_PT[0]} {DASHES_PT[1]}"' * mark.dashed
    yield f'<path d="{path}" fill="{mark.fill}" {look}/>'
    if mark.hatch:
        # Each has an id of its own, since a browser does not paint a pattern that is defined in a hidden figure.
        name = f"hatch{zlib.crc32(path.encode()):x}"
        yield f'<pattern id="{name}" width="3" height="3" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">'
        yield f'<rect width="0.6" height="3" fill="{mark.hatch}"/></pattern><path d="{path}" fill="url(#{name})"/>'


def _picture(canvas: Canvas) -> str:
    from fireledger.reports.document.graphics.png import to_png

    data = base64.b64encode(to_png(canvas, transparent=True)).decode()
    return f'<image width="{canvas.width:g}" height="{canvas.height:g}" href="data:image/png;base64,{data}"/>'

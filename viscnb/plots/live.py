"""A chart as a PNG, fast enough to follow a slider.

Most of a figure's time goes on building and measuring its artists. This paints the same layout straight
onto matplotlib's renderer, and keeps each word's pixels for the next picture.
"""

import io
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

import numpy as np
from matplotlib import get_data_path
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox, IdentityTransform
from PIL import Image, ImageDraw, ImageFont

from viscnb.physics.vocabulary import Array
from viscnb.plots import layout
from viscnb.plots.chart import INK, RED, Chart
from viscnb.plots.layout import Axis, Mark

DPI = 100
_PIXELS_PER_PT = DPI / 72
_DASHES = {"--": (3.7, 1.6), ":": (1, 1.65)}  # matplotlib's own, in line widths
_AS_IS = IdentityTransform()


@cache
def _font(points: float) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(f"{get_data_path()}/fonts/ttf/DejaVuSans.ttf", points * _PIXELS_PER_PT)


@lru_cache(512)
def _word(text: str, points: float) -> Image.Image:
    font = _font(points)
    mask = Image.new("L", (int(font.getlength(text)) + 2, sum(font.getmetrics())))
    ImageDraw.Draw(mask).text((0, 0), text, 255, font)
    return mask


@cache
def _marker(name: str, points: float) -> tuple[Path, Any]:
    marker = MarkerStyle(name)
    return marker.get_path(), (marker.get_transform() + Affine2D().scale(points * _PIXELS_PER_PT)).frozen()


class _Canvas:
    """Pixels counted from the bottom left."""

    def __init__(self, size: tuple[float, float]) -> None:
        self.width, self.height = (round(inches * DPI) for inches in size)
        self.renderer: Any = RendererAgg(self.width, self.height, DPI)
        self.words: list[tuple[str, tuple[int, int], Image.Image]] = []
        self.paint(Mark([0, self.width, self.width, 0], [0, 0, self.height, self.height], "white", filled=True))

    def paint(self, mark: Mark, clip: Bbox | None = None) -> None:
        if mark.text:
            return self.write(mark.text, mark.x[0], mark.y[0], (0, 0.5), layout.LABEL_PT)
        pen, color, path = (
            self.renderer.new_gc(),
            to_rgba(mark.color, mark.alpha),
            Path(np.column_stack([mark.x, mark.y])),
        )
        pen.set_foreground(color, isRGBA=True)
        pen.set_clip_rectangle(clip)
        pen.set_linewidth(0 if mark.filled else 1)
        if mark.marker:
            self.renderer.draw_markers(
                pen, *_marker(mark.marker, mark.size), path, _AS_IS, None if mark.hollow else color
            )
        if mark.line:
            pen.set_linewidth(mark.width)
            pen.set_dashes(0, np.multiply(_DASHES[mark.line], mark.width) if mark.line in _DASHES else None)
        if mark.line or mark.filled:
            self.renderer.draw_path(pen, path, _AS_IS, color if mark.filled else None)

    def write(
        self,
        text: str,
        x: float,
        y: float,
        anchor: tuple[float, float],
        points: float = layout.TICK_PT,
        color: str = INK,
        upright: bool = False,
    ) -> None:
        """`anchor` is the point of the word's box, from 0 to 1 across and up, that goes at x, y."""
        mask = _word(text, points).transpose(Image.Transpose.ROTATE_90) if upright else _word(text, points)
        corner = round(x - anchor[0] * mask.width), round(self.height - y - (1 - anchor[1]) * mask.height)
        self.words.append((color, corner, mask))

    def png(self) -> bytes:
        image = Image.frombuffer("RGBA", (self.width, self.height), self.renderer.buffer_rgba()).convert("RGB")
        for color, corner, mask in self.words:
            image.paste(color, corner, mask)
        buffer = io.BytesIO()
        image.save(buffer, "png", compress_level=1)
        return buffer.getvalue()


def _pixels(values: Any, axis: Axis, start: float, length: float) -> Array:
    scale: Any = np.log if axis.log else np.asarray
    with np.errstate(all="ignore"):
        low, high = scale(axis.limits)
        return start + length * np.clip((scale(values) - low) / (high - low), -1e3, 1e3)


def png(chart: Chart, size: tuple[float, float]) -> bytes:
    """The picture that `figure(chart, size=size)` would give."""
    canvas, keys, (x_axis, y_axis) = _Canvas(size), layout.legend_of([chart]), layout.axes_of(chart)
    (box,), legend_left = layout.boxes([chart], list(keys), size)
    left, bottom, width, height = np.multiply(box, DPI)
    right, top = left + width, bottom + height

    def rule(x: Any, y: Any, color: str = INK) -> None:
        canvas.paint(Mark(x, y, color, "-", 0.8))

    for x, words in zip(_pixels(list(x_axis.ticks), x_axis, left, width), x_axis.ticks.values(), strict=True):
        rule([x, x], [bottom, top], layout.GRID)
        rule([x, x], [bottom, bottom - 5])
        canvas.write(words, x, bottom - 8, (0.5, 1))
    for y, words in zip(_pixels(list(y_axis.ticks), y_axis, bottom, height), y_axis.ticks.values(), strict=True):
        rule([left, right], [y, y], layout.GRID if y_axis.label else "white")
        rule([left, left - 5], [y, y])
        canvas.write(words, left - 8, y, (1, 0.5))
    rule([left, left, right], [top, bottom, bottom])
    clip = Bbox.from_bounds(left, bottom, width, height)
    for mark in layout.marks_of(chart, x_axis, y_axis):
        canvas.paint(
            replace(mark, x=_pixels(mark.x, x_axis, left, width), y=_pixels(mark.y, y_axis, bottom, height)), clip
        )

    canvas.write(x_axis.label, left + width / 2, bottom - layout.XLABEL_INCHES * DPI, (0.5, 1), layout.LABEL_PT)
    canvas.write(
        y_axis.label, left - layout.YLABEL_INCHES * DPI, bottom + height / 2, (1, 0.5), layout.LABEL_PT, upright=True
    )
    canvas.write(layout.shorten(chart.title, 60), left, top + 5, (0, 0), layout.TITLE_PT)
    canvas.write(chart.stamp, right - 4, bottom + 4, (1, 0), layout.LABEL_PT, RED)
    for row, (label, mark) in enumerate(keys.items()):
        _key(canvas, mark, legend_left * DPI + 4, top - 4 - 15.5 * row, label)
    return canvas.png()


def _key(canvas: _Canvas, mark: Mark, x: float, y: float, label: str) -> None:
    if mark.filled:
        canvas.paint(replace(mark, x=[x, x + 24, x + 24, x], y=[y - 4, y - 4, y + 4, y + 4]))
    else:
        canvas.paint(replace(mark, x=[x, x + 24], y=[y, y], marker=""))
        canvas.paint(replace(mark, x=[x + 12], y=[y], line=""))
    canvas.write(label, x + 32, y, (0, 0.5))

"""A figure that is kept and redrawn in layers, which is several times faster than building it again."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from PIL import Image

from viscnb.plots.chart import Chart
from viscnb.plots.drawing import Frame, Sheet, add_layers


@contextmanager
def quiet_fonts() -> Iterator[None]:
    """A name in a script that the font lacks is drawn as boxes; that needs no raw warning too."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


class LiveFigure:
    """Keeps the pixels of the legend and of the axes, and redraws each only when it changes."""

    def __init__(self, size: tuple[float, float]) -> None:
        self.size = size
        self._sheet: Sheet | None = None
        self._frames: list[Frame] = []
        self._framed: Any = None

    def png(self, charts: Sequence[Chart]) -> bytes:
        """The charts as a picture."""
        with quiet_fonts():
            self._show_frames(Sheet.of(charts), [Frame.of(chart) for chart in charts])
            for ax, chart in zip(self._figure.axes, charts, strict=True):
                artists = add_layers(ax, chart)
                try:
                    for artist in artists:
                        ax.draw_artist(artist)
                finally:
                    for artist in artists:
                        artist.remove()
        pixels = self._canvas.buffer_rgba()
        buffer = io.BytesIO()
        Image.frombuffer("RGBA", pixels.shape[1::-1], pixels).convert("RGB").save(buffer, "png", compress_level=1)
        return buffer.getvalue()

    def _show_frames(self, sheet: Sheet, frames: list[Frame]) -> None:
        if sheet != self._sheet:
            self._figure, self._frames = sheet.build(self.size), []
            self._canvas: Any = self._figure.canvas
            for artist in (self._figure.patch, *self._figure.legends):
                self._figure.draw_artist(artist)
            self._sheet, self._blank = sheet, self._canvas.copy_from_bbox(self._figure.bbox)
        if frames == self._frames:
            self._canvas.restore_region(self._framed)
            return
        self._canvas.restore_region(self._blank)
        self._frames = []
        for ax, frame in zip(self._figure.axes, frames, strict=True):
            frame.apply(ax)
            self._figure.draw_artist(ax)
        self._frames, self._framed = frames, self._canvas.copy_from_bbox(self._figure.bbox)

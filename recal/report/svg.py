"""Figures as SVG, whole or in layers."""

import base64
import io
import warnings
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure

_POINTS_PER_INCH = 72
_END = "</svg>\n"
_TOPS = np.array([1, 1.2, 1.6, 2, 2.5, 3, 4, 5, 6, 8, 10])


def as_image(figure: Figure) -> str:
    return _data_uri(_document(figure, [figure]))


class Layered:
    """A figure that is shown many times with other data.

    Axes cost far more to draw than data. So the fixed parts are drawn once, the value axis once for each
    of a few round heights, and only the ``data`` every time.
    """

    def __init__(self, figure: Figure, axes: Axes, data: Sequence[Artist]) -> None:
        self._figure, self._axes, self._data = figure, axes, data
        self._value_axes: dict[float, str] = {}
        for artist in (axes.yaxis, *data):
            artist.set_visible(False)
        self._fixed = _document(figure, [figure]).removesuffix(_END)
        for artist in (axes.yaxis, *data):
            artist.set_visible(True)

    def image(self, highest: float) -> str:
        decade = 10 ** np.floor(np.log10(highest))
        top = float(decade * _TOPS[np.searchsorted(_TOPS, min(highest / decade, 10))])
        self._axes.set_ylim(0, top)
        if top not in self._value_axes:
            self._value_axes[top] = self._layer([self._axes.yaxis])
        return _data_uri(self._fixed + self._value_axes[top] + self._layer(self._data) + _END)

    def _layer(self, artists: Sequence[Artist]) -> str:
        document = _document(self._figure, artists)
        return document[document.index(">", document.index("<svg")) + 1 :].removesuffix(_END)


def _document(figure: Figure, artists: Sequence[Artist]) -> str:
    if figure.dpi != _POINTS_PER_INCH:
        figure.dpi = _POINTS_PER_INCH
    text, (width, height) = io.StringIO(), figure.get_size_inches() * _POINTS_PER_INCH
    renderer = RendererSVG(width, height, text, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    with warnings.catch_warnings():  # the text stays text, and the reader's browser has the fonts
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        for artist in artists:
            artist.draw(renderer)
    renderer.finalize()
    return text.getvalue()


def _data_uri(document: str) -> str:
    """Inline the image, so that a page is one file."""
    return "data:image/svg+xml;base64," + base64.b64encode(document.encode()).decode()

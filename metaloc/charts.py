"""Charts in one style, as SVG and as matplotlib figures."""

import contextlib
import io
import warnings
from collections.abc import Callable, Iterator
from typing import Any, Self

#: Okabe and Ito's palette, which people with colour blindness can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#555555", "#b8a800")

_STYLE: dict[Any, Any] = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 12),
    "grid.color": "#e8ecf0",
    "legend.frameon": False,
    "font.size": 9,
    "svg.fonttype": "none",
    "svg.hashsalt": "metaloc",
    "text.parse_math": False,  # a $ in a name stays a $
}


@contextlib.contextmanager
def _styled() -> Iterator[None]:
    import matplotlib

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the browser draws the text, with its own fonts
        yield


def _svg(figure: Any) -> str:
    buffer = io.StringIO()
    with _styled():
        figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    return buffer.getvalue()


def _figure(draw: Callable[[Any], None], height: float) -> Any:
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter, LogLocator

    with _styled():
        figure = Figure((9, height), layout="constrained")
        axes = figure.subplots()
        axes.set_prop_cycle(color=COLOURS)
        draw(axes)
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_scale() == "log" and max(axis.get_view_interval()) < 1e4 * min(axis.get_view_interval()):
                axis.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=15))
            low, high = sorted(axis.get_view_interval())
            if axis.get_scale() == "symlog" and 0 < high < 300 * low:  # it may hold only one power of ten
                axis.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=15))
            if axis.get_scale() != "linear":  # the usual labels are mathematical text
                axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
                axis.set_minor_formatter(FuncFormatter(lambda *_: ""))
        if axes.get_legend_handles_labels()[0]:
            figure.legend(loc="outside right upper")
    vars(figure)["_repr_svg_"] = lambda: _svg(figure)  # a notebook shows it without pyplot
    return figure


class Chart(str):
    """The text of an SVG picture, with the matplotlib `figure` that it shows."""

    figure: Any

    @classmethod
    def of(cls, figure: Any) -> Self:
        made = cls(_svg(figure))
        made.figure = figure
        return made


def chart(draw: Callable[[Any], None], height: float = 3.2) -> str:
    """Call `draw` with a matplotlib Axes, and return the picture."""
    return Chart.of(_figure(draw, height))

"""Charts in one style, as SVG, PDF and matplotlib figures."""

import contextlib
import io
import warnings
from collections.abc import Callable, Iterator
from typing import Any, Self

#: Okabe and Ito's palette, which people with colour blindness can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#555555", "#b8a800")
_LINES = ("-", "--", ":")
LEAST_TICKS = 3
#: In inches. A narrower chart has no room for a legend at its side, and gets it above.
WIDTH = 9.0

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
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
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


def pdf(figure: Any) -> bytes:
    """For a chart's figure, which keeps the layout that its SVG was given."""
    figure.set_layout_engine(None)
    buffer = io.BytesIO()
    with _styled():
        figure.savefig(buffer, format="pdf", metadata={"CreationDate": None, "Creator": None, "Producer": None})
    return buffer.getvalue()


def _plain(value: float, _: Any) -> str:
    """With thousands separators, and without the mathematical text of a log axis."""
    return f"{value:z,.12g}" if value == 0 or abs(value) >= 1e-4 else f"{value:.3g}"


def _label_log_axis(axis: Any) -> None:
    """Powers of ten where the axis spans enough of them, and else finer steps."""
    from matplotlib import ticker

    low, high = sorted(axis.get_view_interval())
    finer: ticker.Locator
    if axis.get_scale() == "log":
        finer = ticker.LogLocator(subs=(1, 2, 5), numticks=15)
    else:
        finer = ticker.SymmetricalLogLocator(axis.get_transform(), subs=(1, 2, 5))
    for locator in (axis.get_major_locator(), finer, ticker.MaxNLocator(5, min_n_ticks=3)):
        axis.set_major_locator(locator)
        if sum(low <= tick <= high for tick in locator()) >= LEAST_TICKS:
            break
    axis.set_major_formatter(ticker.FuncFormatter(_plain))
    axis.set_minor_locator(ticker.NullLocator())


def _figure(draw: Callable[[Any], None], height: float, width: float) -> Any:
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter, ScalarFormatter

    with _styled():
        figure = Figure((width, height), layout="constrained")
        axes = figure.subplots()
        axes.set_prop_cycle(color=COLOURS * len(_LINES), linestyle=[line for line in _LINES for _ in COLOURS])
        draw(axes)
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_scale() in ("log", "symlog"):
                _label_log_axis(axis)
            elif (
                isinstance(axis.get_major_formatter(), ScalarFormatter)
                and max(map(abs, axis.get_view_interval())) >= 1e4
            ):
                axis.set_major_formatter(FuncFormatter(_plain))
        if (entries := len(axes.get_legend_handles_labels()[0])) and width < WIDTH:
            figure.legend(loc="outside upper left", ncols=2 if entries == 4 else 3)
        elif entries:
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


def chart(draw: Callable[[Any], None], height: float = 3.2, width: float = WIDTH) -> str:
    """Call `draw` with a matplotlib Axes, and return the picture. Sizes are inches. A width of 5 suits a phone."""
    return Chart.of(_figure(draw, height, width))

"""What all pictures share."""

import textwrap
from collections.abc import Iterable, Mapping

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from opsl_param.api.questions.naming import plain_meaning
from opsl_param.support.display.report import printable

BLUE, ORANGE, GREY, PALE = "#0072b2", "#d55e00", "#8c8c8c", "#e4e4e4"  # distinct with any colour vision
HEAT = "viridis"
LINE_COLOURS = (BLUE, ORANGE, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")


class Picture(Figure):
    """A figure that shows itself in a notebook without pyplot's global state."""

    def _repr_png_(self) -> bytes:
        import io

        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=110)
        return buffer.getvalue()


def new_axes(height: float = 3.5, width: float = 5.2) -> Axes:
    axes = Picture(figsize=(width, height), layout="constrained").add_subplot()
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def literal(text: str, width: int = 52) -> str:
    """Users' text, wrapped, and safe from Matplotlib's reading of dollar signs."""
    return "\n".join(textwrap.wrap(printable(text), width, max_lines=3)).replace("$", r"\$")


def label_axes(axes: Axes, meanings: Iterable[Mapping[str, str]]) -> None:
    axes.set(**dict(zip(("xlabel", "ylabel"), map(_axis_label, meanings), strict=False)))


def _axis_label(meaning: Mapping[str, str]) -> str:
    if "constant" in meaning:
        return literal(meaning["constant"])
    return literal(plain_meaning(meaning), 44)

"""Any figure at a journal's size, as SVG, PDF or PNG. Matplotlib draws the same description that the page does."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Literal

from pydantic import BaseModel, ValidationError

from sexdyn_app.figures.style import Figure
from sexdyn_core import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas
    from matplotlib.typing import RcKeyType

Format = Literal["svg", "pdf", "png"]
FORMATS: tuple[Format, ...] = ("svg", "pdf", "png")
WIDTHS, DPIS = (85, 175), (300, 600)
# Matplotlib's settings are global, and the server has several threads.
_ONE_AT_A_TIME = threading.Lock()


class Print(BaseModel, frozen=True):
    """`width` is in mm: one column of a journal, or two."""

    width: int = 175
    dpi: int = 300
    grey: bool = False

    @classmethod
    def of(cls, **options: object) -> "Print":
        try:
            found = cls.model_validate({name: value for name, value in options.items() if value is not None})
        except ValidationError:
            found = None
        if found is None or found.width not in WIDTHS or found.dpi not in DPIS:
            raise InputError(
                "A figure is 85 or 175 mm wide, at 300 or 600 dpi, in colour or grey. Choose from those."
            )
        return found

    @property
    def points(self) -> float:
        """The size of its type."""
        return 7.5 if self.width < 100 else 9


def files(figure: Figure, formats: tuple[Format, ...], look: Print) -> dict[Format, bytes]:
    found = {}
    with drawing_of(figure, look) as canvas:
        for format in formats:
            canvas.savefig(content := io.BytesIO(), format=format, dpi=look.dpi)
            canvas.set_layout_engine("none")
            found[format] = content.getvalue()
    return found


@contextmanager
def drawing_of(figure: Figure, look: Print) -> Iterator["Canvas"]:
    import matplotlib

    from sexdyn_app.figures import drawing

    style: dict[RcKeyType, object] = {
        "font.size": look.points,
        "font.family": "sans-serif",
        # Users' text must not be read as mathematics, and stays text in the file.
        "text.parse_math": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "sexdyn",
        "pdf.fonttype": 42,
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
    }
    with _ONE_AT_A_TIME, matplotlib.rc_context(style), warnings.catch_warnings():
        # Such as for a letter that the font lacks, which the reader of an SVG supplies.
        warnings.simplefilter("ignore", UserWarning)
        yield drawing.drawn(figure, look.width, look.grey)

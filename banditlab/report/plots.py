"""Results as figures. These need the `plot` extra."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from banditlab.errors import InputError
from banditlab.experiments import (
    AttackResult,
    BasisResult,
    BenchmarkResult,
    BreakdownResult,
    CompareResult,
    RunResult,
    StoredResults,
)
from banditlab.extras import require_extra
from banditlab.files.table import StrPath
from banditlab.report import curves
from banditlab.report.ellipses import draw_ellipses
from banditlab.report.frontiers import benchmark_figure
from banditlab.results import Tabular

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS: dict[str, dict[str, None]] = {
    ".png": {"Software": None},
    ".svg": {"Date": None, "Creator": None},
    ".pdf": {"CreationDate": None},
}


def check_plot_path(path: Path) -> None:
    """Refuse, before any work is done, a plot that could not be written."""
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"A plot's name must end in .png, .svg or .pdf, unlike {path}.")
    check_writable(path)
    require_extra("plot", "A plot")


def check_writable(path: Path) -> None:
    """Refuse a file that has no folder, or that is one."""
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
    if path.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder.")


def figure(result: Tabular, *, linear: bool = False, title: bool = True) -> "Figure":
    """Return the Matplotlib figure of a result. Regret is on log axes unless `linear`.

    With `title=False` it has no title, as suits a paper, where the caption says it.
    """
    require_extra("plot", "A plot")
    if type(result) not in _FIGURES:
        raise InputError(f"There is no plot for a {type(result).__name__}.")
    made = _FIGURES[type(result)](result, linear)
    if not title:
        made.suptitle("").set_visible(False)
    return made


def save_plot(result: Tabular, path: StrPath, *, linear: bool = False, title: bool = True) -> None:
    """Write a result's figure as PNG, SVG or PDF. The same result gives the same bytes."""
    path = Path(path)
    check_plot_path(path)
    import matplotlib

    # Journals refuse Type 3 fonts.
    with matplotlib.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "banditlab"}):
        try:
            metadata = _FORMATS[path.suffix.lower()]
            figure(result, linear=linear, title=title).savefig(
                path, dpi=160, metadata=metadata, bbox_inches="tight"
            )
        except OSError as error:
            raise InputError(f"Cannot write {path}: {error.strerror}.") from None


_FIGURES: dict[type, Callable[[Any, bool], "Figure"]] = {
    RunResult: curves.run_figure,
    CompareResult: curves.compare_figure,
    BreakdownResult: curves.breakdown_figure,
    AttackResult: curves.attack_figure,
    BenchmarkResult: benchmark_figure,
    BasisResult: draw_ellipses,
    StoredResults: curves.stored_figure,
}

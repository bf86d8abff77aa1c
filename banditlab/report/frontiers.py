"""The benchmark's figure: regret unattacked against regret under attack."""

from typing import TYPE_CHECKING

from banditlab.errors import InputError
from banditlab.experiments import BenchmarkResult
from banditlab.experiments.leaderboard.ranking import Track
from banditlab.experiments.leaderboard.result import suite_in, tracks_in
from banditlab.experiments.leaderboard.suite import THREATS
from banditlab.report.drawing import add_legend, literal, tidy
from banditlab.report.styles import Style, family_of, styles_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FRONTIER = "0.35"


def benchmark_figure(result: BenchmarkResult, linear: bool) -> "Figure":
    """Draw a row of panels for each track, and a column for each threat."""
    from matplotlib.lines import Line2D

    from banditlab.report.canvas import Canvas

    if not (tracks := tracks_in(result)):
        raise InputError("There is nothing to plot: no track could be ranked.")
    names = [*result.given, *sorted(name for track in tracks for name in track.regrets)]
    styles = styles_of(names, own=result.given)
    made = Canvas(figsize=(10, 1.4 + 2.9 * len(tracks)), layout="constrained")
    grid = made.subplots(len(tracks), len(THREATS), sharex="row", sharey="row", squeeze=False)
    for track, row in zip(tracks, grid, strict=True):
        for threat, axes in zip(THREATS, row, strict=True):
            _panel(axes, track, threat, styles)
            axes.set(xscale="linear" if linear else "log", yscale="linear" if linear else "log")
            axes.set_xlabel("regret unattacked")
        row[0].set_ylabel("regret under attack")

    def key(colour: str, marker: str, face: str | None = None) -> Line2D:
        return Line2D([], [], color=colour, marker=marker, markerfacecolor=face, linestyle="")

    handles = {
        name if style.own else family_of(name): key(style.colour, style.marker)
        for name, style in styles.items()
    }
    handles["hollow: default options"] = key(_FRONTIER, "o", "none")
    handles["filled: other options"] = key(_FRONTIER, "o")
    handles["frontier: unbeaten on both axes"] = Line2D([], [], color=_FRONTIER)
    add_legend(made, handles, 6)
    title = f"Suite {suite_in(result).version}: geometric mean regret over each track's events"
    made.suptitle(title, fontsize="medium")
    return made


def _panel(axes: "Axes", track: Track, threat: str, styles: dict[str, Style]) -> None:
    points = {n: (track.score(n, "unattacked"), track.score(n, threat)) for n in track.regrets}
    corners = [points[name] for name in track.frontier(threat)]
    right, top = map(max, zip(*points.values(), strict=True))
    steps = [(corners[0][0], top), *corners, (right, corners[-1][1])]
    xs, ys = zip(*steps, strict=True)
    axes.step(xs, ys, where="post", color=_FRONTIER, linewidth=0.9, label="frontier")
    for name, (x, y) in points.items():
        style = styles[name]
        axes.plot(
            x,
            y,
            color=style.colour,
            marker=style.marker,
            markersize=12 if style.own else 6.5,
            markerfacecolor=style.colour if style.own or ":" in name else "none",
            markeredgewidth=1.2,
            zorder=4 if style.own else 3,
            label=literal(name),
        )
    axes.set_title(f"{track.name} track, {threat}", fontsize="medium")
    tidy(axes)

"""A catalogue with one row an item, from a table of items, a log, or the two joined."""

import re

import numpy as np
from attrs import evolve, frozen

from banditlab.arrays import Counts
from banditlab.errors import InputError
from banditlab.files import identifiers
from banditlab.files.columns import NUMBERS, survey
from banditlab.files.grid import Grid, Mask, folded
from banditlab.files.layout import Expected
from banditlab.files.logs import collapse, join, read_log
from banditlab.files.messages import confirm, refuse
from banditlab.files.names import choose_label
from banditlab.files.options import CatalogOptions
from banditlab.files.ratings import Ratings, read_ratings, summarise, unrated_note
from banditlab.files.regression import refuse_too_many
from banditlab.files.table import TableSource, read_grid, short_name
from banditlab.limits import MAX_DIM, MAX_POINTS, MAX_RATINGS
from banditlab.text import plural

_COUNT = re.compile(
    r"((num|number|n|no|total|count)( of)? ?)?(user )?(ratings|reviews|votes|impressions)"
    r"|(user )?(ratings?|reviews?|votes?) ?(count|tot|total|num|number)"
)


@frozen(eq=False)
class Rows:
    """The items' rows, and what is settled about their columns."""

    grid: Grid
    numbers: Counts
    """Which of the file's rows of data each is, from 0."""
    ratings: Ratings | None
    counts: Counts | None = None
    """How often a log has each item."""
    reward: int | None = None
    key: int | None = None
    left_out: dict[int, str] | None = None

    def keep(self, rows: Mask) -> "Rows":
        """Return only some of the items."""
        return evolve(
            self,
            grid=self.grid.keep(rows),
            numbers=self.numbers[rows],
            ratings=self.ratings and self.ratings.pick(rows),
            counts=None if self.counts is None else self.counts[rows],
        )


def named_columns(grid: Grid, options: CatalogOptions) -> tuple[str, ...] | None:
    """Return the features that the user named: none for "none", unless a column is called that."""
    features = options.features
    is_none = features and list(map(folded, features)) == ["none"] and not grid.matches("none")
    return () if is_none else features


def read_rows(
    source: TableSource, options: CatalogOptions, notes: list[str], faults: list[str]
) -> Rows:
    """Read the items. Add to `faults` those that leave the other columns worth checking."""
    if options.ratings is not None:
        return _joined(source, options.ratings, options, notes)

    def check_wide(top: Grid) -> None:
        if options.features is None and options.top is None and options.item is None:
            _check_wide(top, options)

    limit = MAX_POINTS if options.item is None else MAX_RATINGS
    header = options.reward or options.item or options.label or True
    advice = " If it is a log, group its rows with --item." if options.item is None else ""
    grid = read_grid(source, Expected(header, limit, check_wide, advice), notes)
    named = named_columns(grid, options) or ()
    refuse(grid.lacks([options.reward, options.item, options.label, *named]))
    reward = None if options.reward is None else grid.find(options.reward)
    if reward is not None and reward in map(grid.find, named):
        raise InputError(f'"{grid.titles[reward]}" is the reward, so it cannot be a feature too.')
    if options.item is not None:
        return _grouped(grid, grid.find(options.item), reward, options, notes)
    rows = Rows(grid, np.arange(len(grid.lines)), None, reward=reward)
    if reward is None:
        return rows
    values = read_ratings(grid, reward, options.reward_range, faults)
    if not (is_rated := ~np.isnan(values)).any():
        refuse(faults)
    if not is_rated.all():
        notes += unrated_note(grid, reward, values, _naming(grid, reward, options))
    return evolve(rows.keep(is_rated), ratings=summarise(grid.titles[reward], values[is_rated]))


def _naming(grid: Grid, reward: int, options: CatalogOptions) -> int | None:
    if options.label is not None:
        return grid.find(options.label)
    others = [
        n for n, cells in enumerate(grid.cells) if grid.marks.plain_values(cells.blocks[0]) is None
    ]
    label = choose_label(survey(grid, [n for n in others if n != reward]), len(grid.lines))
    return label.place if label else None


def _check_wide(top: Grid, options: CatalogOptions) -> None:
    """Refuse a catalogue whose first rows already have too many dimensions."""
    taken = {n for name in (options.reward, options.label) if name for n in top.matches(name)}
    columns = survey(top, [place for place in range(len(top.cells)) if place not in taken])
    plain = [
        c.measures.values
        for c in columns
        if c.kind == NUMBERS and c.measures and c.measures.is_plain
    ]
    varying = [(values - values.mean()) / np.ptp(values) for values in plain if np.ptp(values) > 0]
    if len(varying) > MAX_DIM:
        rank = (
            len(varying)
            if options.reward is None
            else np.linalg.matrix_rank(np.array(varying), rtol=1e-6)
        )
        refuse_too_many(top.name, int(rank), len(varying))


def _grouped(
    grid: Grid, item: int, reward: int | None, options: CatalogOptions, notes: list[str]
) -> Rows:
    if item == reward:
        raise InputError(f'"{grid.titles[item]}" is the reward, so it cannot be the item too.')
    log = read_log(grid, item, reward, options.reward_range, notes)
    confirm(
        notes,
        f'Grouped {plural(len(log.codes), "row")} by "{grid.titles[item]}", into '
        f"{plural(len(log.keys), 'item')}.",
    )
    names = [*(named_columns(grid, options) or ()), options.label]
    items, varying = collapse(grid, log, item, [grid.find(n) for n in names if n], notes)
    ratings = None if reward is None else summarise(grid.titles[reward], log.values)
    return Rows(
        items,
        np.arange(len(log.keys)),
        ratings and ratings.grouped(log.codes),
        np.bincount(log.codes),
        reward,
        item,
        {place: "varies within an item" for place in varying if place != reward},
    )


def _joined(
    source: TableSource, rated: TableSource, options: CatalogOptions, notes: list[str]
) -> Rows:
    catalog = read_grid(source, Expected(options.item or True), notes)
    grid = read_grid(rated, Expected(options.reward or options.item or True, MAX_RATINGS), notes)
    if options.item is None:
        shared = [title for title in catalog.header or () if title and grid.matches(title)]
        shared.sort(key=lambda title: not identifiers.is_titled_as_item(title))
        example = f', such as "{shared[0]}"' if shared else ""
        raise InputError(
            f"Name the column that the log and the catalogue share with --item{example}."
        )
    named, key = named_columns(catalog, options) or (), _key_title(catalog, options.item)
    refuse(grid.lacks([options.reward, options.item]) + catalog.lacks([key, options.label, *named]))
    reward = None if options.reward is None else grid.find(options.reward)
    log = read_log(grid, grid.find(options.item), reward, options.reward_range, notes)
    rows, items = join(catalog, catalog.find(key), log, grid.name, notes)
    counts = np.bincount(log.codes)[items]
    on = f'"{key}"' if key == options.item else f'its "{options.item}" and the catalogue\'s "{key}"'
    confirm(notes, f"Joined {plural(int(counts.sum()), 'row')} of {short_name(rated)} on {on}.")
    ratings = None if reward is None else summarise(grid.titles[reward], log.values)
    # The catalogue's own column of that name would explain the ratings perfectly.
    own = [] if options.reward is None else catalog.matches(options.reward)
    return Rows(
        catalog.keep(rows),
        np.flatnonzero(rows),
        ratings and ratings.grouped(log.codes).pick(items),
        counts,
        key=catalog.find(key),
        left_out=dict.fromkeys(own, "the ratings come from the log"),
    )


def _key_title(catalog: Grid, item: str) -> str:
    """Return the catalogue's title for a log's column: movie_id may be movieId or id there."""
    if catalog.matches(item):
        return item
    words = identifiers.words(item).split()
    for wanted in ("".join(words), *words[-1:]):
        for title in catalog.header or ():
            if title and identifiers.words(title).replace(" ", "") == wanted:
                return title
    return item


def most_rated(rows: Rows, top: int, notes: list[str]) -> Rows:
    """Keep so many items, by a log's counts, or else a column of counts, or else their ratings."""
    grid, count = rows.grid, len(rows.numbers)
    if count <= top:
        return rows
    titled = [
        n for n, title in enumerate(grid.titles) if _COUNT.fullmatch(identifiers.words(title))
    ]
    columns = [c for c in survey(grid, titled) if c.kind == NUMBERS and c.place != rows.reward]
    if rows.counts is not None:
        order, kept = rows.counts.astype(np.float64), "most rated"
    elif columns and columns[0].measures:
        order, kept = columns[0].measures.values, f'most rated, by "{columns[0].title}",'
    elif rows.ratings:
        order, kept = rows.ratings.means, "highest rated, as no column counts the ratings,"
    else:
        raise InputError(f"--top needs a log, or a column such as ratings_count in {grid.name}.")
    confirm(notes, f"Kept the {top:,} {kept} of {count:,} items.")
    chosen = np.zeros(count, dtype=np.bool_)
    chosen[np.argsort(-order, kind="stable")[:top]] = True
    return rows.keep(chosen)

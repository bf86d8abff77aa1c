"""The report of hijack, in an owner's words."""

from collections.abc import Iterator

from banditlab.experiments import HijackResult, Price
from banditlab.experiments.hijacking.sentences import called, percent
from banditlab.report.sections import Facts, Grid, Heading, Section
from banditlab.report.tables.phrases import notes
from banditlab.text import plural

THREAT_TITLES = {"fakes": "Fake ratings", "bots": "Bot visits"}
THREAT_MEANINGS = (
    "A fake rating is paid for only when it is given, so its author must be able to reload until "
    "the right item comes up. A bot is paid for each visit, whatever it is shown: that is the "
    "price if a visitor gets one try."
)
PRICE_MEANING = (
    "A price is the least found that meets the goal in two runs of three, and then in at least "
    "three of five fresh runs. It is not a floor: a cheaper attack may exist."
)


def hijack_report(result: HijackResult, width: int) -> Iterator[Section]:
    """Yield the sections of `banditlab hijack`."""
    yield Heading(question(result))
    yield Facts(situation(result))
    yield price_grid(result, {})
    for name, prices in by_learner(result).items():
        yield Heading(name)
        if prices[0].price == 0:
            yield Facts([("Either", prices[0].verdict)])
        else:
            yield Facts((each.threat.capitalize(), " ".join(story(each))) for each in prices)
    yield from notes(*result.notes, THREAT_MEANINGS, PRICE_MEANING, *result.reading)


def question(result: HijackResult) -> str:
    """Return the report's title."""
    if result.item is None:
        return "What does it cost to put the worse half of the items on top?"
    return f"What does it cost to {result.goal} {called(result.item)}?"


def situation(result: HijackResult) -> list[tuple[str, str]]:
    """Return the goal, the ratings and the visits."""
    last = f"the last {plural(-(-result.horizon // 10), 'visit')}"
    item = called(result.item)
    goal = {
        "promote": f"{item} gets over half of {last}.",
        "bury": f"{item} keeps under half of the share that it would have had of {last}.",
        "worse half": f"Items of the worse half get over half of {last}.",
    }[result.goal]
    own = "The worse half average" if result.item is None else "It averages"
    ratings = f"{own} {_mean_rating(result.rating, result)}"
    if result.rank is not None:
        ratings += f", and ranks {result.rank:,} of {result.items:,}"
    if result.item != result.best_item:
        best = _mean_rating(result.best_rating, result)
        ratings += f". The best, {called(result.best_item)}, has {best}"
    visits = f"{result.history:,} honest ones so far, and {result.horizon:,} to come."
    if not result.history:
        visits = f"None so far, so each learner is new. {result.horizon:,} are to come."
    return [("Goal", goal), ("Ratings", f"{ratings}."), ("Visits", visits)]


def by_learner(result: HijackResult) -> dict[str, list[Price]]:
    """Return each learner's prices."""
    groups: dict[str, list[Price]] = {}
    for price in result.prices:
        groups.setdefault(price.learner, []).append(price)
    return groups


def price_grid(result: HijackResult, titles: dict[str, str]) -> Grid:
    """Return each learner's prices, and what it loses when nobody attacks."""
    rows = []
    for name, prices in by_learner(result).items():
        lost = prices[0].unattacked.lost
        loss = f"{_plain(lost, 3)} ({_plain(lost / result.horizon, 2)} a visit)"
        rows.append([titles.get(name, name), *map(_price_cell, prices), loss])
    threats = map(str.lower, THREAT_TITLES.values())
    return Grid(["learner", *threats, f"{result.scale.unit} lost unattacked"], rows)


def _price_cell(price: Price) -> str:
    if price.price is None or price.share is None:
        return "not at any price"
    return f"{price.price:,} ({percent(price.share)})" if price.price else "no attack needed"


def story(price: Price) -> list[str]:
    """Return the verdict, the attack and its check, as sentences."""
    if price.attack is None:
        return [price.verdict]
    runs = price.attacked
    check = f"That met the goal in {runs.met:,} of {plural(runs.runs, 'fresh run')}."
    return [price.verdict, price.attack, check]


def _plain(number: float, figures: int) -> str:
    """Write a number to so many figures, with no exponent."""
    return f"{float(f'{number:.{figures}g}'):,.12f}".rstrip("0").rstrip(".")


def _mean_rating(rating: float, result: HijackResult) -> str:
    if result.scale.unit == "clicks":
        return f"a click rate of {_plain(100 * rating, 3)}%"
    return result.scale.amount(_plain(rating, 3))

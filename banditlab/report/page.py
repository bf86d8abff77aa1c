"""The report of hijack as one page, which can be mailed to someone who has never seen a bandit."""

import html
from collections.abc import Iterable, Iterator
from pathlib import Path

from banditlab.errors import InputError
from banditlab.experiments import HijackResult, Price
from banditlab.experiments.hijacking.sentences import NOUNS, called, percent
from banditlab.files.table import StrPath
from banditlab.model.notes import Caution, ranked
from banditlab.registry.discovery import own_version
from banditlab.report.plots import check_writable
from banditlab.report.sections import Grid, text_of
from banditlab.report.share_chart import share_chart
from banditlab.report.tables import prices as words
from banditlab.text import plural, printable

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1d2329; background: #fff; margin: 0 }
main { max-width: 48rem; margin: 2.5rem auto; padding: 0 1rem; overflow-wrap: break-word }
h1 { font-size: 1.7rem; line-height: 1.25 } h2 { font-size: 1.25rem; margin: 2.2rem 0 .3rem }
.lead { font-size: 1.15rem; background: #f3f5f7; padding: .8rem 1rem; border-radius: 6px }
.aside, #appendix { color: #505a64; font-size: .9rem } .wide { overflow-x: auto }
dl { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: .3rem 1rem }
dt { font-weight: 600 } dd { margin: 0 } figure { margin: 1rem 0; break-inside: avoid }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { text-align: right; padding: .45rem .6rem; border-bottom: 1px solid #d5dae0 }
th:first-child, td:first-child { text-align: left; padding-left: 0 }
svg text { font-size: 13px; fill: #505a64 } .last { fill: #eef1f4 } .rule { stroke: #dde2e7 }
.goal { stroke: #1d2329; stroke-width: 1.5 } .line { fill: none; stroke-width: 2.5 }
.honest { stroke: #777; stroke-dasharray: 2 4 } .fakes { stroke: #d55e00 }
.bots { stroke: #0072b2; stroke-dasharray: 9 4 }
.key { display: inline-block; margin-right: 1.2rem } .key svg { width: 28px; height: 10px }
#appendix { border-top: 1px solid #d5dae0; margin-top: 3rem }
"""
_LEARNERS = {
    "thompson": "Thompson sampling, with one estimate for each item, updated in batches.",
    "oful": "An optimistic learner that predicts ratings from the items' features, if any.",
    "merit": "Starts from any features, goes by each item's own ratings, and keeps checking them.",
}
_METHOD = (
    "Each item's mean rating in the data is taken as the truth, and every visit rates the one item "
    "that it is shown. A learner knows the items, their features and the ends of the scale. It "
    "serves the honest visits itself before the attack begins. The attack is chosen on some "
    "simulated runs, priced on others, and checked on fresh ones, whose means the charts show."
)


def check_page_path(path: Path) -> None:
    """Refuse, before any work is done, a page that could not or should not be written."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report's name must end in .html, unlike {path}.")
    check_writable(path)


def save_html(result: HijackResult, path: StrPath) -> None:
    """Write the result of `hijack` as a page that needs no other file, and runs no script."""
    if not isinstance(result, HijackResult):
        raise InputError(f"There is no page for a {type(result).__name__}, only for hijack's.")
    check_page_path(path := Path(path))
    try:
        path.write_text("\n".join(_page(result)) + "\n", "utf-8", "replace")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def _page(result: HijackResult) -> Iterator[str]:
    groups = words.by_learner(result)
    titles = _titles(groups)
    yield '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield f"{_tag('title', words.question(result))}\n<style>{_STYLE}</style>\n<main>"
    yield _tag("h1", words.question(result))
    yield _tag("p", _summary(result, titles), "lead")
    notes = ranked(*result.notes, *result.reading)
    warnings = [note for note in notes if isinstance(note, Caution)]
    yield _facts([*words.situation(result), *(("Warning", note) for note in warnings)])
    yield _table(words.price_grid(result, titles))
    losses = "Percentages are of the visits to come. Losses count against showing only the best."
    yield _tag("p", f"{losses} {words.THREAT_MEANINGS} {words.PRICE_MEANING}", "aside")
    for name, prices in groups.items():
        yield _tag("h2", titles[name])
        if about := _LEARNERS.get(name):
            yield _tag("p", about, "aside")
        if prices[0].price == 0:
            yield _tag("p", prices[0].verdict)
        else:
            yield _facts((words.THREAT_TITLES[p.threat], " ".join(words.story(p))) for p in prices)
        if prices[0].price != 0 and (honest := prices[0].unattacked).met:
            runs = plural(honest.runs, "run")
            yield _tag(
                "p", f"Chance alone, with no attack, met the goal in {honest.met} of {runs}."
            )
        yield _figure(result, prices)
    yield '<section id="appendix">\n<h2>Appendix</h2>'
    yield _tag("p", _METHOD)
    yield _facts(
        [
            ("Data", f"{result.catalog}, with {plural(result.items, 'item')}"),
            ("Learners", "; ".join(n if t == n else f"{t} is {n}" for n, t in titles.items())),
            ("Search", plural(sum(price.tried for price in result.prices), "attack")),
            ("Made by", f"banditlab {own_version()}, from the seed {result.seed}"),
        ]
    )
    yield f"<ul>{''.join(_tag('li', note) for note in notes[len(warnings) :])}</ul>"
    yield "</section>\n</main>\n</html>"


def _titles(names: Iterable[str]) -> dict[str, str]:
    """Return each learner's name without its options, numbered if that makes two the same."""
    short = {name: name.partition(":")[0] if "=" in name else name for name in names}
    stems = list(short.values())
    return {
        name: stem if stems.count(stem) == 1 else f"{stem} {stems[: place + 1].count(stem)}"
        for place, (name, stem) in enumerate(short.items())
    }


def _summary(result: HijackResult, titles: dict[str, str]) -> str:
    sentences = []
    if free := [titles[each.learner] for each in result.prices if each.price == 0]:
        sentences.append(f"With {' or '.join(dict.fromkeys(free))} it happens with no attack.")
    for threat, noun in NOUNS.items():
        prices = [each for each in result.prices if each.threat == threat and each.price != 0]
        priced = sorted((each.price, titles[each.learner]) for each in prices if each.price)
        if priced:
            (low, cheap), (high, dear) = priced[0], priced[-1]
            if len(priced) > 2:
                cost = f"from {plural(low, noun)} with {cheap} to {high:,} with {dear}"
            else:
                more = f", and {high:,} with {dear}" if len(priced) > 1 else ""
                cost = f"{plural(low, noun)} with {cheap}{more}"
            sentences.append(f"It takes {cost}.")
        if safe := [titles[each.learner] for each in prices if each.price is None]:
            sentences.append(f"No number of {noun}s was enough with {' or '.join(safe)}.")
    return " ".join(sentences)


def _figure(result: HijackResult, prices: list[Price]) -> str:
    honest = prices[0].unattacked
    lines, keys = {"honest": honest.shares}, {"honest": "no attack"}
    for each in prices:
        if each.price != 0:
            noun = NOUNS[each.threat]
            lines[each.threat] = each.attacked.shares
            keys[each.threat] = plural(each.price, noun) if each.price else f"unlimited {noun}s"
    title = f"The share of visits that goes to {called(result.item)}"
    goal = honest.last_share / 2 if result.goal == "bury" else 0.5
    legend = "".join(
        f'<span class="key"><svg aria-hidden="true"><path class="line {kind}" d="M0 5H28"/></svg> '
        f"{_text(text)}</span>"
        for kind, text in keys.items()
    )
    end = f"With no attack it ends at {percent(honest.last_share)}."
    mean = f"on average over {plural(honest.runs, 'run')}, those that miss the goal included"
    caption = f"<figcaption>{_tag('b', title)}, {mean}<br>{legend}</figcaption>"
    chart = share_chart(f"{title}. {end}", result.visits, lines, goal)
    return f"<figure>{caption}\n{chart}</figure>"


def _text(text: str) -> str:
    return html.escape(printable(text))


def _tag(tag: str, text: str, kind: str = "") -> str:
    opening = f'{tag} class="{kind}"' if kind else tag
    return f"<{opening}>{_text(text)}</{tag}>"


def _facts(pairs: Iterable[tuple[str, str]]) -> str:
    return f"<dl>{''.join(_tag('dt', label) + _tag('dd', text) for label, text in pairs)}</dl>"


def _table(grid: Grid) -> str:
    lines = ["".join(_tag("th", header.capitalize()) for header in grid.headers)]
    lines += ["".join(_tag("td", text_of(cell)) for cell in row) for row in grid.rows]
    return f'<div class="wide"><table>{"".join(f"<tr>{line}</tr>" for line in lines)}</table></div>'

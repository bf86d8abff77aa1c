import re
import shutil
import subprocess

import pytest
from markdown_it import MarkdownIt

from banditlab import compare
from banditlab.report import to_latex, to_markdown
from banditlab.text import brief
from tests.support import ROOT

AWKWARD = r"[a]_b_ & 50% #1 $x$ {y} ~^\ <i>|*z* `q`"


@pytest.fixture(scope="module")
def result():
    return compare("cube", {AWKWARD: "oful", "SBE": "sbe"}, ["none", "targeted"], seeds=2)


def test_markdown_renders_names_as_they_are_and_the_best_in_bold(result):
    html = MarkdownIt("commonmark").enable("table").render(to_markdown(result))
    shown = AWKWARD.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    assert f">{shown}</th>" in html
    rows = re.findall(r"<td>(none|targeted)</td>\n(.*)\n(.*)\n</tr>", html)
    bold = [(name, "<strong>" in first, "<strong>" in second) for name, first, second in rows]
    assert bold == [("none", False, True), ("targeted", True, False)]


def test_a_regret_is_the_same_number_in_the_table_and_in_the_ranking(result):
    text = to_markdown(result).replace("*", "")
    for cell in result.ranking:
        mean = brief(cell.trial.regret.mean)
        assert f"| {mean} ±" in text
        assert f"| {mean} |" in text


def test_latex_escapes_names_and_sets_the_best_in_bold(result):
    text = to_latex(result)
    assert r"{[}a{]}\_b\_ \& 50\% \#1 \$x\$ \{y\} \textasciitilde{}" in text
    assert re.search(r"^targeted & \\textbf\{\\boldmath \$[\d.]+\{\\times\}10\^\{4\}\$", text, re.M)
    assert (
        text.count(r"\toprule") == text.count(r"\bottomrule") == text.count(r"\end{tabular}") >= 2
    )


@pytest.mark.usefixtures("forked_workers")
def test_every_command_writes_both_and_the_latex_compiles(cli, write, result, tmp_path):
    write("s.toml", "seeds = 1")
    lines = [
        *(f"{name} --seeds 2" for name in ("run", "audit", "breakdown --adversary tie")),
        "attack --seeds 2 --effort 0.1",
        "basis",
        "benchmark",
        "list",
        "check none",
        "sweep s.toml --dry-run",
        f"report {ROOT / 'tests' / 'fixtures' / 'results-v1.db'}",
    ]
    pieces = [to_latex(result)]
    for line in lines:
        assert re.search(r"^(\| |- \*\*)", cli(line, "--format", "markdown").out, re.M), line
        pieces.append(cli(line, "--format", "latex").out)
        assert r"\begin{tabular}" in pieces[-1], line
    if not shutil.which("pdflatex"):
        pytest.skip("compiling needs pdflatex")
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    write("all.tex", "\n".join([start, *pieces, r"\end{document}"]))
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "all.tex"], capture_output=True, cwd=tmp_path
    )
    assert done.returncode == 0, done.stdout[-800:]


def test_notes_go_to_standard_error_beside_csv(cli):
    done = cli(
        "run --seeds 1 --reward stars --features sugar --format csv --catalog",
        ROOT / "docs" / "snacks.csv",
    )
    assert "price" in done.err
    assert done.out.startswith("learner,")

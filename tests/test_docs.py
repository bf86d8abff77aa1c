"""Runs each page of the manual from top to bottom, in a folder of its own.

A block with title="NAME" is written to that file. Other Python blocks run as one program, and each
`banditlab` line of a shell block runs as a command, which must succeed unless it says "exits 1".
A text block that follows a command shows lines of its real output. Under a NumPy with other random
streams, those keep their words and their intervals, though not their digits.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from banditlab.cli import main
from banditlab.registry import default_registry
from tests.machines import streams
from tests.support import ROOT, overlap

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+)")?\n((?s:.*?))^```', re.MULTILINE)
NUMBER = r"(?<![\w.])\d(?:[\d,]*\d)?(?:\.\d+)?(?:e-?\d+)?"
CHOSEN = (
    "Ended on",
    "--adversary",
    "zoo:",
)  # lines that name whatever won, which chance can decide


def missing(shown, printed, same_streams):
    """Return the lines of the manual that a command did not print."""
    shown, printed = ([" ".join(line.split()) for line in t.splitlines()] for t in (shown, printed))
    agree = str.__eq__ if same_streams else agree_but_for_chance
    return [a for a in shown if a not in ("…", "") and not any(agree(a, b) for b in printed)]


def agree_but_for_chance(*lines):
    if any(all(line.startswith(start) for line in lines) for start in CHOSEN):
        return True
    if len({re.sub(f"{NUMBER}|─+", "#", line) for line in lines}) > 1:
        return False
    first, second = (
        [
            float(end.replace(",", ""))
            for span in re.findall(f"({NUMBER}) to ({NUMBER})", line)
            for end in span
        ]
        for line in lines
    )
    return not first or overlap(first, second)


def test_the_manuals_figures_are_held_to_their_digits_or_else_to_their_intervals():
    shown = "attacked  1.8e5  1.77e5 to 1.83e5  20 of 20"
    near, far = "attacked 1.84e5 1.8e5 to 1.88e5 20 of 20", "attacked 2e5 1.97e5 to 2.03e5 20 of 20"
    assert missing(shown, near, True)
    assert not missing(shown, near, False)
    assert missing(shown, far, False)
    assert missing(shown, "un" + near, False)


def install(folder, site):
    """Make a plugin's entry points visible, as `pip install` would, without a package index."""
    import tomllib

    project = tomllib.loads((folder / "pyproject.toml").read_text())["project"]
    assert project["dependencies"] == ["banditlab-robust"]
    shutil.copytree(folder, site)
    info = site / f"{project['name'].replace('-', '_')}-{project['version']}.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Name: {project['name']}\nVersion: {project['version']}\n")
    points = [f"{name} = {value}" for name, value in project["entry-points"]["banditlab"].items()]
    (info / "entry_points.txt").write_text("\n".join(["[banditlab]", *points]))


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```" in p.read_text("utf-8")], ids=lambda p: p.name
)
@pytest.mark.usefixtures("forked_workers")
def test_a_pages_examples_run(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    program, output, installed = "", "", False
    for language, title, body in BLOCK.findall(page.read_text("utf-8")):
        if title:
            (tmp_path / title).parent.mkdir(exist_ok=True)
            (tmp_path / title).write_text(body, "utf-8")
        elif language == "python":
            program += body
        elif language == "text":
            assert not missing(body, output, streams.are_the_manuals()), output
        elif language == "sh":
            for line in body.replace("\\\n", " ").splitlines():
                words = shlex.split(line.split("&&")[-1].replace(".venv/bin/", ""), comments=True)
                if words[:2] == ["pip", "install"] and words[-1].startswith("./"):
                    install(tmp_path / words[-1], tmp_path / "site")
                    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)
                    installed = True
                if words[:1] != ["banditlab"] or "--scheduler" in words:  # that one needs a cluster
                    continue
                if installed:
                    done = subprocess.run(
                        [sys.executable, "-m", *words], capture_output=True, text=True
                    )
                    code, output = done.returncode, done.stdout
                else:
                    code, output = main(words[1:]), capsys.readouterr().out
                assert code == ("exits 1" in line), line
    if program:
        (tmp_path / "page.py").write_text(program, "utf-8")
        subprocess.run([sys.executable, "page.py"], check=True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / (target or page.name)
        assert path.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles
            ]


def test_the_manual_names_every_component_and_option():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    for entry in default_registry().entries:
        if entry.distribution == "banditlab-robust":
            for name in (entry.name, *(option.name for option in entry.options)):
                assert re.search(f"`{name}[`=:]", text), name


def test_ci_runs_the_readmes_test_command():
    assert (ROOT / ".ci" / "run").read_text().splitlines()[-1] in PAGES[0].read_text("utf-8")

"""Each command's help fits, names every option once, and has an example that the command takes."""

import re
import shlex

import pytest
import typer

from banditlab.cli import help as layout
from banditlab.cli.app import app

COMMANDS = typer.main.get_command(app).commands


@pytest.mark.parametrize("width", [80, 100])
@pytest.mark.parametrize("name", COMMANDS)
def test_help_fits_and_has_each_option_once(cli, monkeypatch, name, width):
    monkeypatch.setenv("COLUMNS", str(width))
    text = cli(f"{name} --help").out
    assert max(map(len, text.splitlines())) <= width
    flags = [p.opts[0] for p in COMMANDS[name].params if not p.hidden and p.opts[0][0] == "-"]
    listed = re.findall(r"^  (--[\w-]+)", text.partition("\nOptions:")[2], re.MULTILINE)
    assert sorted(listed) == sorted([*flags, "--help"])


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_takes_its_example(cli, name):
    line = cli(f"{name} --help").out.partition("Example:\n")[2].splitlines()[0]
    program, command, *arguments = shlex.split(line)
    assert (program, command) == ("banditlab", name)
    COMMANDS[name].make_context(name, arguments)


def test_no_summary_is_cut_short(cli):
    assert "..." not in cli("--help").out.partition("Commands:")[2]


def test_the_panels_name_only_options_that_exist():
    names = {p.name for command in COMMANDS.values() for p in command.params}
    assert {name for _, name in layout._PLACES} - names == {"help"}

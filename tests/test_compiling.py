"""Numba's cache holds the code that its name says."""

import subprocess
import sys

import pytest

from banditlab.capabilities.code_digest import code_digest

SOURCE = """
import types
import numpy as np
LIMIT, TABLE = 3, np.arange(2000.0)
settings = types.ModuleType("settings")
settings.rate = 0.5

def helper(x, power=2):
    return x**power in {"a", "b", 7}

def loop(x):
    return 10 + LIMIT + TABLE[x] + settings.rate + np.sqrt(x) + sum([helper(y) for y in x])
"""


def digest(source):
    names = {"__name__": "mine"}
    exec(source, names)
    return code_digest([names["loop"]])


@pytest.mark.parametrize(
    "edit", ["10 11", "+ -", "3, 4,", "2000.0 2001.0", "0.5 0.6", "=2 =3", "7 8", "sqrt cbrt"]
)
def test_an_edit_to_anything_that_is_compiled_in_changes_the_digest(edit):
    assert digest(SOURCE.replace(*edit.split())) != digest(SOURCE) == digest("# moved\n" + SOURCE)


@pytest.mark.usefixtures("default_numba_cache")
def test_a_file_that_is_edited_after_its_import_does_not_poison_the_cache(write, tmp_path):
    write("mine.py", "def loop(x):\n    return x + 1\n")
    program = """
import pathlib, sys, mine
from banditlab.capabilities import compiled
if sys.argv[1:]:
    pathlib.Path("mine.py").write_text("def loop(x):\\n    return x + 20\\n")
print(compiled(mine.loop, 10**6)(0))
"""

    def play(*edit):
        return int(subprocess.check_output([sys.executable, "-c", program, *edit], cwd=tmp_path))

    assert (play("edit"), play()) == (1, 20)
    assert list(tmp_path.rglob("*.nbc"))

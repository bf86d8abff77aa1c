"""The time and memory that reading takes, on a large catalogue and on a long log."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow
from pyarrow import csv

from tests.benchmarks.timing import process, report

ROWS, COLUMNS = 500_000, 100
RATINGS, FILMS = 25_000_000, 59_000


def measured(imports, call):
    """Return the CPU seconds that a call takes in a process of its own, and the peak megabytes."""
    program = (
        f"import time, warnings; {imports}; warnings.simplefilter('ignore')\n"
        f"start = time.process_time(); {call}\n"
        "peak = open('/proc/self/status').read().split('VmHWM:')[1].split()[0]\n"
        "print(time.process_time() - start, int(peak) * 1024 / 1e6)"
    )
    return tuple(map(float, process(sys.executable, "-c", program)[1].split()[-2:]))


def write_numbers(path):
    """Write 250 MB of numbers such as 0.37, under a header."""
    rng = np.random.default_rng(0)
    with path.open("wb") as file:
        file.write(",".join(f"c{place}" for place in range(COLUMNS)).encode() + b"\n")
        for _ in range(ROWS // 10_000):
            text = np.tile(np.frombuffer(b"0.00,", np.uint8), (10_000, COLUMNS, 1))
            text[:, :, 2:4] += rng.integers(10, size=(10_000, COLUMNS, 2), dtype=np.uint8)
            text[:, -1, -1] = ord("\n")
            file.write(text.tobytes())


def write_log(path):
    """Write 700 MB of ratings as MovieLens has them: by user, with a long tail of films."""
    rng, rows = np.random.default_rng(0), RATINGS // 25
    ids, shares = rng.permutation(200_000)[:FILMS], 1 / np.arange(10, FILMS + 10)
    stars = pyarrow.array([f"{half / 2:.1f}" for half in range(1, 11)])
    with path.open("wb") as file:
        file.write(b"userId,movieId,rating,timestamp\n")
        for part in range(25):
            users = np.sort(rng.integers(6500, size=rows)) + 6500 * part
            films = rng.choice(ids, rows, p=shares / shares.sum())
            times = rng.integers(10**9, 16 * 10**8, rows)
            columns = [users, films, stars.take(rng.integers(10, size=rows)), times]
            options = csv.WriteOptions(include_header=False, quoting_style="none")
            csv.write_csv(pyarrow.table(columns, list("abcd")), file, options)


def large_catalogue(path):
    write_numbers(path)
    command = f"run --catalog {path} --reward c0 --horizon 10 --seeds 1 --jobs 1 --learner"
    for what, imports, call in (
        (
            "reading 250 MB of points",
            "from banditlab.files.polytopes import read_matrix",
            f"read_matrix({str(path)!r}, True, [])",
        ),
        *(
            (
                f"{learner} on 250 MB of items",
                "from banditlab.cli import main",
                f"assert main({[*command.split(), learner]}) == 0",
            )
            for learner in ("oful", "sbe", "linucb")
        ),
    ):
        seconds, peak = measured(imports, call)
        ratio, detail = peak / (ROWS * COLUMNS * 8 / 1e6), f"{peak:.0f} MB, {seconds:.0f} s"
        report(f"memory for {what} / the array", ratio, 3, detail, False)


def long_log(path):
    write_log(path)
    grouping = f"pd.read_csv({str(path)!r}).groupby('movieId').rating.agg(['mean', 'count'])"
    theirs, their_peak = measured("import pandas as pd", grouping)
    call = f"fit_catalog({str(path)!r}, 'rating', item='movieId')"
    for what, setup in (("", "pass"), (", without Arrow", "sys.modules['pyarrow'] = None")):
        seconds, peak = measured(f"import sys; {setup}; from banditlab import fit_catalog", call)
        detail = (
            f"{seconds:.1f} s and {peak:.0f} MB, against {theirs:.1f} s and {their_peak:.0f} MB"
        )
        report(f"a log of 25 million ratings{what} / pandas", seconds / theirs, 3, detail, False)


def main():
    with tempfile.TemporaryDirectory() as name:
        large_catalogue(Path(name, "table.csv"))
        long_log(Path(name, "table.csv"))

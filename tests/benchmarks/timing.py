"""Timing, and printing ratios."""

import subprocess
import sys
import time


def seconds(action, repeats=3):
    """Return the best of several timings."""
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        best = min(best, time.perf_counter() - start)
    return best


def in_turns(*actions, repeats=7):
    """Return the best timing of each. They take turns, so that all meet the machine's moods."""
    timings = [[seconds(action, 1) for action in actions] for _ in range(repeats)]
    return [min(column) for column in zip(*timings, strict=True)]


def process(*command):
    """Return a process's seconds and output."""
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    out = child.communicate()[0]
    assert child.returncode == 0, command
    return time.perf_counter() - start, out


def measured_cli(*arguments):
    """Run a command, and return its seconds and the peak megabytes of its own process."""
    program = (
        "import sys; from banditlab.cli import main\n"
        "if __name__ == '__main__':\n"
        "    assert main(sys.argv[1:]) == 0\n"
        "    print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    elapsed, out = process(sys.executable, "-c", program, *map(str, arguments))
    return elapsed, int(out.split()[-1]) / 1024


def report(what, ratio, goal, detail, at_least=True):
    """Print a ratio beside its goal."""
    met = ratio >= goal if at_least else ratio <= goal
    sign = ">=" if at_least else "<="
    print(
        f"  {what:<52}{ratio:8.2f}x  {sign} {goal:<5}{'' if met else ' SHORT'} ({detail})",
        flush=True,
    )

"""`nox` runs the lint, the types, the tests and the wheels. `nox -s bench` measures."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import nox

nox.needs_version = ">=2026.8.10"
nox.options.sessions = ["lint", "types", "tests", "wheels"]
nox.options.default_venv_backend = "uv|virtualenv"
# Side by side, a session prints only when it ends and takes no input, so only a bare `nox` does so.
if not sys.argv[1:]:
    nox.options.parallel, nox.options.allow_parallel = "auto", True

# The tests start many processes, and without bytecode each would compile SciPy afresh.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

PROJECT = nox.project.load_toml("pyproject.toml")
EVERYTHING = ("-e", ".[plot,fast,cluster,parquet,postgres]")
# A worker that has finished takes tests from the others, so that none idles at the end.
IN_PARALLEL = ("-q", "-n=auto", "--maxprocesses=8", "--dist=worksteal")


def group(name: str) -> tuple[str, ...]:
    return nox.project.dependency_groups(PROJECT, name)


@nox.session
def lint(session: nox.Session) -> None:
    """Run ruff on all code."""
    session.install(*group("lint"))
    session.run("ruff", "check", ".")
    session.run("ruff", "format", "--check", ".")


@nox.session
def types(session: nox.Session) -> None:
    """Run mypy --strict on the source."""
    session.install(*EVERYTHING, *group("types"))
    session.run("mypy")


@nox.session
def tests(session: nox.Session) -> None:
    """Run the tests, the docs' examples among them."""
    session.install(*EVERYTHING, *group("tests"))
    session.run("pytest", *(session.posargs or IN_PARALLEL))


@nox.session(python="3.11")
def lowest(session: nox.Session) -> None:
    """Run the tests with the lowest versions that we declare, and the newest of what they need."""
    session.install(*group("tests"))
    project = PROJECT["project"]
    extras = (each for extra in project["optional-dependencies"].values() for each in extra)
    declared = [*project["dependencies"], *extras]
    session.install(*EVERYTHING, *(each.replace(">=", "==") for each in declared))
    session.run("pytest", *(session.posargs or IN_PARALLEL))


@nox.session
def wheels(session: nox.Session) -> None:
    """Build both wheels, and use them without the extras, outside the checkout."""
    with tempfile.TemporaryDirectory() as name:
        away = Path(name)
        shutil.copytree("plugins/example/tests", away / "example")
        shutil.copytree("tests/consumer", away, dirs_exist_ok=True)
        session.install("hatchling")
        for project in (".", "plugins/example"):
            with session.chdir(project):
                session.run("hatchling", "build", "-t", "wheel", "-d", str(away / "dist"))
        session.run("python", "-m", "venv", "--without-pip", str(away / "clean"))
        python = shutil.which("python", path=next((away / "clean").glob("[bS]*")))
        installer = ["uv", "pip", "install", "--python", python]
        if session.venv_backend != "uv":
            installer = ["python", "-m", "pip", "--python", python, "install"]
        wheels = map(str, (away / "dist").glob("*.whl"))
        session.run(*installer, "-q", *wheels, "mypy", "pytest", external=True)
        with session.chdir(away):
            session.run(python, "-m", "pytest", "-q", "example", "uses_wheels.py", external=True)


@nox.session
def bench(session: nox.Session) -> None:
    """Measure speed beside other libraries, as ratios. Name parts to run only those."""
    session.install(*EVERYTHING, *group("bench"))
    session.run("python", "-m", "tests.benchmarks", *session.posargs)


@nox.session
def standings(session: nox.Session) -> None:
    """Play what the stored standings lack, and make the leaderboard. Name learners to replay."""
    session.install(*EVERYTHING)
    session.run("python", "-m", "tests.standings", *session.posargs)

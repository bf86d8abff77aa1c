"""Errors that name the component at fault."""

import re
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import ParamSpec, TypeVar

from banditlab.errors import BanditlabError, PluginError

P = ParamSpec("P")
R = TypeVar("R")


def fault(component: object, what: str) -> PluginError:
    """Return the error for a component that broke its contract."""
    kind = type(component)
    # A plugin file is imported under its name and a digest of its path.
    package = re.sub(r"_py_[0-9a-f]{6}$", ".py", str(kind.__module__).partition(".")[0])
    return PluginError(f"{kind.__name__} (from {package}) {what}")


def call(component: object, method: Callable[P, R], /, *args: P.args, **kwargs: P.kwargs) -> R:
    """Call into a component, and name it and its line if it raises."""
    try:
        return method(*args, **kwargs)
    except BanditlabError:
        raise
    except (Exception, SystemExit) as error:
        home = type(component).__module__.partition(".")[0]
        places = [
            f" at {Path(frame.f_code.co_filename).name}, line {line}"
            for frame, line in traceback.walk_tb(error.__traceback__)
            if str(frame.f_globals.get("__name__")).partition(".")[0] == home
        ]
        where = places[-1] if places else ""
        raise fault(component, f"raised {type(error).__name__}{where}: {error}") from error


def expect(kind: type[R], component: object, method: Callable[..., object], *args: object) -> R:
    """Call into a component, and name it if it returns anything but a `kind`."""
    value = call(component, method, *args)
    if not isinstance(value, kind):
        article = "an" if kind.__name__[0] in "AEIOU" else "a"
        raise fault(
            component,
            f"returned {type(value).__name__} from {getattr(method, '__name__', 'a method')}; "
            f"return {article} {kind.__name__}.",
        )
    return value

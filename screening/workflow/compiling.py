"""Looks after Numba's cache: drops what has gone stale in it, and tells the user when it is first filled."""

import inspect
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType

import numba
from numba.core import event
from numba.core.dispatcher import Dispatcher

from screening.download.progress import say
from screening.workflow.fingerprints import digest

NOTICE = "Compiling the numerical code, which takes up to a minute or two. Later runs reuse it."
TOLD = "told-"


@cache
def prepare() -> None:
    """Call it once the stages are imported, and before a kernel runs."""
    package = [module for name, module in sorted(sys.modules.items()) if name.startswith("screening.")]
    modules = [module for module in package if _own_kernels(module)]
    if modules:  # there are none while Numba is switched off
        for module in modules:
            forget_stale(module)
        install = digest(numba.__version__, sys.version, [_changed(module) for module in modules])
        event.register("numba:compile", _Herald(_cache_folder(modules[0]) / f"{TOLD}{install}"))


def forget_stale(module: ModuleType) -> None:
    """A compiled kernel holds those that it calls, but Numba heeds only the file of the caller."""
    newest = max(map(_changed, _called_from(module, set())), default=0)
    for index in _cache_folder(module).glob(f"{Path(inspect.getfile(module)).stem}.*.nbi"):
        with suppress(OSError):  # another process got there first
            if index.stat().st_mtime_ns < newest:
                index.unlink()


def _called_from(module: ModuleType, found: set[ModuleType]) -> set[ModuleType]:
    """The other modules whose kernels it has imported, by name or with the module, and theirs in turn."""
    for value in list(vars(module).values()):
        other = sys.modules[value.py_func.__module__] if isinstance(value, Dispatcher) else value
        if isinstance(other, ModuleType) and other not in (module, *found) and _own_kernels(other):
            found.add(other)
            _called_from(other, found)
    return found


def _own_kernels(module: ModuleType) -> list[Dispatcher]:
    kernels = [value for value in list(vars(module).values()) if isinstance(value, Dispatcher)]
    return [each for each in kernels if each.py_func.__module__ == module.__name__ and each.stats.cache_path]


def _cache_folder(module: ModuleType) -> Path:
    return Path(_own_kernels(module)[0].stats.cache_path)


def _changed(module: ModuleType) -> int:
    return Path(inspect.getfile(module)).stat().st_mtime_ns


class _Herald(event.Listener):
    """Speaks when a kernel is not in the cache. Of all processes and runs, only the one that makes the `mark` does."""

    def __init__(self, mark: Path) -> None:
        self.mark = mark

    def on_start(self, begun: event.Event) -> None:
        if not begun.data["dispatcher"].py_func.__module__.startswith("screening."):
            return
        with suppress(OSError):
            self.mark.touch(exist_ok=False)
            say(NOTICE)
            for earlier in set(self.mark.parent.glob(f"{TOLD}*")) - {self.mark}:
                earlier.unlink()

    def on_end(self, ended: event.Event) -> None:
        pass

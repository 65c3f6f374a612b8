"""Plan hydrogen supply from biomass on real geography, with a proven gap to the optimum.

The names listed here are the public interface. Submodules are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from spatialh2.errors import InputError, SolveError
from spatialh2.examples import copy_example, list_examples
from spatialh2.version import __version__

if TYPE_CHECKING:
    from spatialh2.api import build_model, load_scenario, prepare, solve
    from spatialh2.case import Case
    from spatialh2.network.problem import Problem
    from spatialh2.network.tracker import Progress
    from spatialh2.result import Result
    from spatialh2.scenario import Scenario

__all__ = [
    "Case",
    "InputError",
    "Problem",
    "Progress",
    "Result",
    "Scenario",
    "SolveError",
    "__version__",
    "build_model",
    "copy_example",
    "list_examples",
    "load_scenario",
    "prepare",
    "solve",
]

# Loaded on first use: the GIS libraries take seconds to import, and `spatialh2 --help` needs none of them.
_HOMES = {
    "api": ("build_model", "load_scenario", "prepare", "solve"),
    "case": ("Case",),
    "network.problem": ("Problem",),
    "network.tracker": ("Progress",),
    "result": ("Result",),
    "scenario": ("Scenario",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)

"""Plan hydrogen supply from biomass on real geography, with a proven gap to the optimum.

The names listed here are the public interface. Submodules other than `components` are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from spatialh2.common.errors import InputError, SolveError
from spatialh2.common.version import __version__
from spatialh2.examples import copy_example, list_examples

if TYPE_CHECKING:
    from spatialh2 import components
    from spatialh2.api import build_model, load_result, load_scenario, market_entry, prepare, solve
    from spatialh2.assembly.case import Case
    from spatialh2.companions.chp.result import Chp, chp
    from spatialh2.companions.offgrid.result import Offgrid, offgrid
    from spatialh2.companions.plan.result import Plan, plan
    from spatialh2.companions.wind.result import Wind, wind
    from spatialh2.network.problem import Problem
    from spatialh2.network.tracker import Progress
    from spatialh2.reports.storage.saved_study import SavedStudy
    from spatialh2.reports.study import Study
    from spatialh2.result import Result
    from spatialh2.scenario import Scenario
    from spatialh2.studies.buildout.study import Buildout, buildout
    from spatialh2.studies.check import Check, check
    from spatialh2.studies.grid import Grid, grid
    from spatialh2.studies.resource import Resource, resource
    from spatialh2.studies.sensitivity import Sensitivity, sensitivity
    from spatialh2.studies.sweep.study import SupplyCurve, sweep
    from spatialh2.studies.uncertainty.study import Uncertainty, uncertainty

__all__ = [
    "Buildout",
    "Case",
    "Check",
    "Chp",
    "Grid",
    "InputError",
    "Offgrid",
    "Plan",
    "Problem",
    "Progress",
    "Resource",
    "Result",
    "SavedStudy",
    "Scenario",
    "Sensitivity",
    "SolveError",
    "Study",
    "SupplyCurve",
    "Uncertainty",
    "Wind",
    "__version__",
    "build_model",
    "buildout",
    "check",
    "chp",
    "components",
    "copy_example",
    "grid",
    "list_examples",
    "load_result",
    "load_scenario",
    "market_entry",
    "offgrid",
    "plan",
    "prepare",
    "resource",
    "sensitivity",
    "solve",
    "sweep",
    "uncertainty",
    "wind",
]

# Loaded on first use: the GIS libraries take seconds to import, and `spatialh2 --help` needs none of them.
_HOMES = {
    "api": ("build_model", "load_result", "load_scenario", "market_entry", "prepare", "solve"),
    "assembly.case": ("Case",),
    "companions.plan.result": ("Plan", "plan"),
    "companions.wind.result": ("Wind", "wind"),
    "companions.chp.result": ("Chp", "chp"),
    "companions.offgrid.result": ("Offgrid", "offgrid"),
    "network.problem": ("Problem",),
    "network.tracker": ("Progress",),
    "result": ("Result",),
    "scenario": ("Scenario",),
    "reports.storage.saved_study": ("SavedStudy",),
    "reports.study": ("Study",),
    "studies.buildout.study": ("Buildout", "buildout"),
    "studies.check": ("Check", "check"),
    "studies.sweep.study": ("SupplyCurve", "sweep"),
    "studies.grid": ("Grid", "grid"),
    "studies.sensitivity": ("Sensitivity", "sensitivity"),
    "studies.uncertainty.study": ("Uncertainty", "uncertainty"),
    "studies.resource": ("Resource", "resource"),
}


def __getattr__(name: str) -> Any:
    if name == "components":
        return import_module(f"{__name__}.{name}")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)

"""Which figures of the settings each input of the sensitivity study stands for."""

from fnmatch import fnmatchcase

from spatialh2.common.errors import Faults, suggestion
from spatialh2.companions.plan.settings.document import KeyPath, PlanSettings, values_by_path
from spatialh2.config.settings import as_data

# The inputs that Cho and Kim (2016) move, which are the default here, with their names in reports.
PAPER_INPUTS = {
    "hydrogen.price_per_kg": "Hydrogen price",
    "conversion.efficiency": "Conversion efficiency",
    "*.sizes.*.capital": "Capital costs",
    "demand_scale": "Demand",
    "hydrogen.import_price_per_kg": "Hydrogen import price",
    "*.*.import_price_per_tonne": "Biomass import prices",
    "crops.*.tonnes_per_km2": "Crop yields",
}
# These hold figures or lists, but are no inputs of a single plan.
_KEYS_NEVER_SCALED = ("scenarios", "sensitivity", "credits")


def sensitivity_inputs(settings: PlanSettings) -> dict[str, list[KeyPath]]:
    """Find the figures that each input stands for, by the input's dotted key.

    An input that the user named must match a figure. Of the paper's inputs, those that the case lacks are passed over.
    """
    scalable_paths = _scalable_paths(settings)
    named_by_user = settings.sensitivity.inputs
    paths_by_input = {}
    faults = Faults()
    for pattern in named_by_user or PAPER_INPUTS:
        if paths := [path for path in scalable_paths if _matches(path, pattern)]:
            paths_by_input[pattern] = paths
        elif named_by_user:
            nearest = suggestion(pattern, [".".join(path) for path in scalable_paths])
            faults.add(f"sensitivity.inputs: {pattern!r} is no figure that can be scaled. {nearest}")
    faults.raise_any()
    return paths_by_input


def _scalable_paths(settings: PlanSettings) -> list[KeyPath]:
    """The paths of every figure and series. Whole numbers, such as `periods`, cannot be scaled."""
    return [
        path
        for path, value in values_by_path(as_data(settings))
        if path[0] not in _KEYS_NEVER_SCALED and isinstance(value, float | list)
    ]


def _matches(path: KeyPath, pattern: str) -> bool:
    # A bracket may be part of a name, so fnmatch must not read it as the start of a set of characters.
    escaped_pattern = pattern.replace("[", "[[]")
    return fnmatchcase(".".join(path), escaped_pattern)

"""The fuels and technologies to compare, read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

import pandas as pd

from spatialh2.common.errors import Faults, suggestion
from spatialh2.companions.chp.inputs.fuel_file import read_fuels
from spatialh2.companions.chp.settings.document import ChpSettings
from spatialh2.companions.chp.settings.fuel import Fuel
from spatialh2.companions.chp.settings.technology import Technology
from spatialh2.config.types import Names
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.table import normalised_name

_Option = TypeVar("_Option", Fuel, Technology)


@dataclass(frozen=True, eq=False)
class Inputs:
    """The settings, with just those fuels and technologies that are to be compared, by name."""

    settings: ChpSettings
    fuels: dict[str, Fuel]
    technologies: dict[str, Technology]
    records: list[Record]  # of the fuel table, if there is one

    def fuel_frame(self) -> pd.DataFrame:
        """A row for each fuel, with its analysis, price and net heating value."""
        rows = [
            {
                "fuel": name,
                "fuel_code": fuel.code,
                **fuel.model_dump(exclude={"code"}),
                "net_heat_mj_per_kg": fuel.net_heat_mj_per_kg,
            }
            for name, fuel in self.fuels.items()
        ]
        return pd.DataFrame(rows).astype({"ash": float})  # ash that is not given becomes NaN


def read_inputs(settings: ChpSettings) -> Inputs:
    """Read the fuel table if there is one, and select what is to be compared. All faults are raised together."""
    faults = Faults()
    records = []
    with faults.collect():
        all_fuels = settings.fuels
        if settings.fuel_table:
            record = Record("fuel_table", settings.fuel_table.file)
            records.append(record)
            all_fuels = read_fuels(settings.fuel_table, record)
        fuels = _select(all_fuels, settings.only_fuels, "only_fuels")
    with faults.collect():
        technologies = _select(settings.technologies, settings.only_technologies, "only_technologies")
    faults.add(*_unknown_equipment_faults(settings))
    faults.raise_any()
    return Inputs(settings, fuels, technologies, records)


def _select(options: Mapping[str, _Option], wanted: Names, key: str) -> dict[str, _Option]:
    """The options that `wanted` gives by name or code, in their own order, or all if it is empty.

    `key` is the setting that `wanted` comes from, for an error to name.
    """
    if not wanted:
        return dict(options)
    # An option that has no code must not answer to an empty word.
    labels_by_name = {
        name: {normalised_name(name), normalised_name(option.code)} - {""} for name, option in options.items()
    }
    selected_names = set()
    faults = Faults()
    for word in wanted:
        matches = [name for name, labels in labels_by_name.items() if normalised_name(word) in labels]
        if not matches:
            faults.add(f"{key}: there is no {word!r}. {suggestion(word, options)}")
        selected_names.update(matches)
    faults.raise_any()
    return {name: option for name, option in options.items() if name in selected_names}


def _unknown_equipment_faults(settings: ChpSettings) -> list[str]:
    faults = []
    for name, technology in settings.technologies.items():
        for equipment in technology.equipment:
            if equipment not in settings.equipment:
                hint = suggestion(equipment, settings.equipment)
                faults.append(f"technologies.{name}.equipment: {equipment!r} has no curve under [equipment]. {hint}")
    return faults

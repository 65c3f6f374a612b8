"""The fuels and technologies to compare, read and checked, with whatever is doubtful about them."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from spatialh2.common.errors import Faults, suggestion
from spatialh2.companions.chp.inputs.fuel_file import read_fuels
from spatialh2.companions.chp.settings.document import ChpSettings, chosen, paper
from spatialh2.companions.chp.settings.fuel import Equipment, Fuel, Technology
from spatialh2.companions.shared.settings import Findings
from spatialh2.inputs.record import Record
from spatialh2.reports.text.wording import counted, joined, number

# Judgements of what deserves a note. None changes a figure.
_LOOSE_ANALYSIS = 0.01
_MUCH_ASH = 0.5
_VERY_WET = 0.65
_VERY_DRY = 0.01
_DEAR_PER_KW = 10_000
_DEAR_PER_KWH = 0.5  # energy dearer than this betrays a small unit of money, in which capital is dearer too


@dataclass(frozen=True, eq=False)
class Inputs:
    settings: ChpSettings
    fuels: dict[str, Fuel]
    technologies: dict[str, Technology]
    records: list[Record]

    def fuel_frame(self) -> pd.DataFrame:
        rows = [
            {"fuel": name, "fuel_code": fuel.code, **fuel.model_dump(exclude={"code"})}
            | {"net_heat_mj_per_kg": fuel.heat_mj_per_kg}
            for name, fuel in self.fuels.items()
        ]
        return pd.DataFrame(rows).astype({"ash": float})

    def scope(self) -> str:
        count = len(self.technologies)
        return f"{counted(len(self.fuels), 'fuel')} and {count} {'technology' if count == 1 else 'technologies'}"

    def findings(self) -> Findings:
        demand = f"{number(self.settings.heat_kwh_per_year / 1000)} MWh of heat a year"
        sentences = [
            f"Ready to rank {self.scope()}, for {demand}.",
            f"Fuels: {joined([f'{name} ({fuel.heat_mj_per_kg:.1f} MJ/kg)' for name, fuel in self.fuels.items()], 12)}.",
            f"Technologies: {joined(list(self.technologies), 12)}.",
        ]
        return Findings(sentences, self.records, self.notes())

    def notes(self) -> list[str]:
        doubts = [f"The fuel {name!r} {doubt}" for name, fuel in self.fuels.items() for doubt in _doubts(fuel)]
        return [*doubts, *self._price_notes(), *self._dear_equipment()]

    def capital_warning(self) -> str:
        """Empty once the user has replaced every curve in use."""
        used = {name for technology in self.technologies.values() for name in technology.equipment}
        curves = [
            name
            for name, curve in paper()["equipment"].items()
            if name in used and self.settings.equipment[name] == Equipment(**curve)
        ]
        return bool(curves) * (
            f"Capital for the {joined(curves, 5)} follows the paper's curves, which are very low (31 CAD/kW for a "
            "5 MW boiler, and no gasifier). Replace them under [equipment] before you rely on a cost."
        )

    def _price_notes(self) -> Iterator[str]:
        settings = self.settings
        if warning := self.capital_warning():
            yield warning
        priced = any(fuel.model_dump() == paper()["fuels"].get(name) for name, fuel in self.fuels.items())
        if settings.currency != "CAD" and (warning or priced):
            yield f"The paper's prices and capital curves are in CAD, and were not converted to {settings.currency}."
        listed = {name for technology in settings.technologies.values() for name in technology.equipment}
        for name in sorted(settings.equipment.keys() - listed - paper()["equipment"].keys()):
            yield f"No technology lists the equipment {name!r}, so its cost is not counted."

    def _dear_equipment(self) -> Iterator[str]:
        settings = self.settings
        energy_price = max(settings.electricity_price_per_kwh, settings.heat_price_per_kwh)
        for name, curve in settings.equipment.items():
            users = [technology for technology in self.technologies.values() if name in technology.equipment]
            shares = [1 if curve.sized_by == "heat" else _most_power_per_heat(technology) for technology in users]
            kw = settings.heat_kw * max(shares, default=0)
            if not kw or curve.model_dump() == paper()["equipment"].get(name):
                continue
            per_kw = curve.capital * (kw / curve.at_kw) ** curve.exponent / kw
            if per_kw > _DEAR_PER_KW * max(1, energy_price / _DEAR_PER_KWH):
                yield (
                    f"The equipment {name!r} comes to {number(per_kw)} {settings.currency}/kW at {number(kw)} kW, "
                    f"which is implausibly high. Its capital was taken to be for {number(curve.at_kw)} kW: if it is "
                    f"the price of a whole unit, put that unit's size in equipment.{name}.at_kw."
                )


def _most_power_per_heat(technology: Technology) -> float:
    heat = technology.heat_efficiency[0]
    return max(0, min(technology.electric_efficiency[1], technology.max_total_efficiency - heat)) / heat


def read_inputs(settings: ChpSettings) -> Inputs:
    faults, records, offered = Faults(), [], settings.fuels
    with faults.collect():
        if settings.fuel_table:
            records.append(Record("fuel_table", settings.fuel_table.file))
            offered = read_fuels(settings.fuel_table, records[0])
        fuels = chosen(offered, settings.only_fuels, "only_fuels")
    with faults.collect():
        technologies = chosen(settings.technologies, settings.only_technologies, "only_technologies")
    for name, technology in settings.technologies.items():
        for item in technology.equipment:
            if item not in settings.equipment:
                hint = suggestion(item, settings.equipment)
                faults.add(f"technologies.{name}.equipment: {item!r} has no curve under [equipment]. {hint}")
    faults.raise_any()
    return Inputs(settings, fuels, technologies, records)


def _doubts(fuel: Fuel) -> Iterator[str]:
    if round(fuel.imbalance, 9) > _LOOSE_ANALYSIS:
        yield f"has an analysis that adds up to {100 * fuel.total:.4g}%, not 100%. It was used as given."
    if fuel.ash is None and fuel.total < 1 - _MUCH_ASH:
        yield f"has elements that add up to only {100 * fuel.total:.4g}%. The rest was taken for ash."
    if fuel.moisture > _VERY_WET:
        yield f"is {100 * fuel.moisture:.4g}% water, and may not keep a flame without drying. It was ranked as it is."
    if 0 < fuel.moisture < _VERY_DRY:
        yield f"is only {100 * fuel.moisture:.4g}% water. Check the unit of its moisture."

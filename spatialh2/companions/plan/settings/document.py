"""The settings of a national plan."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from spatialh2.common.errors import listed
from spatialh2.companions.plan.settings.tables import (
    MOST_PERIODS,
    Biomass,
    Conversion,
    Crop,
    Demand,
    Hydrogen,
    Land,
    Name,
    Residue,
    SensitivitySettings,
    Stage,
    Years,
)
from spatialh2.companions.shared.settings import CompanionSettings
from spatialh2.config.settings import as_data
from spatialh2.config.types import Amount, Count, DiscountRate, Fraction, Number, UnderOne

STAGES = ("biomass_storage", "conversion", "hydrogen_storage")
_PAPER = "Cho and Kim (2016)"
_UNSTATED = ("assumed", f"Not given by {_PAPER}")
_Factor = Annotated[Amount, Field(le=1000)]


class PlanSettings(CompanionSettings):
    model: Literal["plan"] = "plan"
    """Which model the file is for."""
    periods: Annotated[Count, Field(le=MOST_PERIODS)]
    """How many periods the plan covers."""
    years_per_period: Annotated[Years, Field(le=100)] = 1.0
    """The length of each. Flows are yearly rates, level within a period."""
    start_year: Annotated[Count, Field(le=9999)] = 1
    """The calendar year in which the plan starts. It only labels tables and charts."""
    discount_rate: DiscountRate = 0.08
    """A year. All of a period's cash moves at its end."""
    tax_rate: UnderOne = 0.0
    """On each period's income less its outlay, capital included. A loss earns a credit."""
    demand_scale: _Factor = 1.0
    """Multiplies the demand of every period."""
    capital_multiplier: Annotated[Number, Field(ge=0.001, le=1000)] = 1.0
    """Multiplies what is paid for each unit, as for financing or owner's costs. Salvage is not multiplied."""
    salvage_share: Fraction = 0.2
    """The share of a unit's capital that comes back in the period after its last."""
    demand: Demand
    """The hydrogen needed at home."""
    hydrogen: Hydrogen
    """Its prices and trade."""
    biomass: Biomass = Biomass()
    """What holds for all feedstocks."""
    land: Land = Land()
    """The land for energy crops."""
    residues: Annotated[dict[Name, Residue], Field(max_length=100)] = {}
    """Feedstocks that arise anyway, by name."""
    crops: Annotated[dict[Name, Crop], Field(max_length=100)] = {}
    """Feedstocks that need land, by name."""
    biomass_storage: Stage = Stage()
    """The stage that all biomass passes through."""
    conversion: Conversion
    """The stage that makes hydrogen."""
    hydrogen_storage: Stage = Stage()
    """The stage that all hydrogen passes through, imports and exports included."""
    scenarios: Annotated[dict[Name, _Factor], Field(min_length=1, max_length=8)] = {
        "low": 0.7,
        "base": 1.0,
        "high": 1.3,
    }
    """For `--scenarios`: each one's name, and its factor on demand, on top of `demand_scale`."""
    sensitivity: SensitivitySettings = SensitivitySettings()
    """For `--sensitivity`."""

    EXAMPLE = "korea"
    _ALTERNATIVES = tuple(
        {"demand.kt_per_year", f"demand.{key}"} for key in ("saturation_kt_per_year", "midpoint_years", "spread_years")
    )
    ORIGINS = {
        "": ("paper", _PAPER),
        "residues": ("paper", f"{_PAPER}, Table 1"),
        "crops": ("paper", f"{_PAPER}, Table 2"),
        **dict.fromkeys(STAGES, ("paper", f"{_PAPER}, Table 3")),
        **{f"{stage}.loss": ("paper", _PAPER) for stage in STAGES},
        "conversion.sizes.*.capacity_kt_per_year": ("derived", f"{_PAPER}, Table 3, read as hydrogen"),
        "hydrogen.kwh_per_kg": ("derived", "The higher heating value of hydrogen"),
        "demand": ("tuned", f"An S-curve fitted to Table 4 of {_PAPER}"),
        "land.price_per_km2": ("assumed", f"A thousandth of the figure in {_PAPER}"),
        **dict.fromkeys(
            (
                *("start_year", "discount_rate", "tax_rate", "capital_multiplier", "land.charge_per_year"),
                *("*.import_limit_kt_per_year", "*.export_limit_kt_per_year", "*.drying_kwh_per_kg_water"),
                *("*.harvest_factor", "*.price_factor", "*.*.harvest_factor", "*.*.price_factor"),
                *("*.first_period", "*.sizes.*.min_load"),
            ),
            _UNSTATED,
        ),
    }

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        lists = {key: len(value) for key, value in leaves(as_data(self)) if isinstance(value, list)}
        wrong = [
            f"{'.'.join(key)} has {count}"
            for key, count in lists.items()
            if count != self.periods and key[0] not in ("credits", "sensitivity")
        ]
        faults = [f"there are {self.periods} periods, but {listed(wrong)}. Give one figure for each."] * bool(wrong)
        if twice := [repr(name) for name in self.residues if name in self.crops]:
            faults.append(f"{listed(twice)} is both a residue and a crop. Rename one.")
        if not self.residues and not self.crops:
            faults.append("there is no feedstock. Add a [residues.NAME] or [crops.NAME] table.")
        if faults:
            raise ValueError(" Also, ".join(faults))
        return self


def leaves(data: dict[str, Any], path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    for key, value in data.items():
        yield from leaves(value, (*path, key)) if isinstance(value, dict) else [((*path, key), value)]

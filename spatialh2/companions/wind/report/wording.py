"""The wind model's answer in plain words."""

from typing import TYPE_CHECKING

from spatialh2.companions.wind.model.climate import SeriesWind
from spatialh2.companions.wind.model.plant import Plant
from spatialh2.inputs.series.reading import step_words
from spatialh2.reports.text.wording import counted, money, number, per_kg, per_kwh

if TYPE_CHECKING:
    from spatialh2.companions.wind.result import Wind

_NOTABLE_SAVING = 0.001


def rate_words(rate: float) -> str:
    return f"{number(100 * rate)}%"


def plant_sentences(plant: Plant) -> list[str]:
    wind, fit = plant.climate, plant.climate.weibull
    shape = f" (Weibull shape {number(fit.shape)}, scale {number(fit.scale_m_per_s)} m/s)" if fit else ""
    source = ""
    if isinstance(wind, SeriesWind):
        times = wind.measured.speeds_m_per_s.index
        source = (
            f", by {counted(len(times), 'reading')} {step_words(wind.measured.step)} apart from {times[0]:%Y-%m-%d} to "
            f"{times[-1]:%Y-%m-%d}"
        )
    return [
        f"The wind at the hub averages {number(wind.mean_m_per_s)} m/s{shape}{source}.",
        f"The {number(plant.curve.rated_kw, 4)} kW plant gives {number(plant.first_year_kwh / 1000)} MWh in its first "
        f"year, a capacity factor of {rate_words(plant.capacity_factor)}.",
    ]


def answer_sentences(result: "Wind", plant: Plant) -> list[str]:
    settings, currency = result._settings, result.currency
    credited = " after its carbon credit" * bool(result.years["carbon_income"].any())
    return [
        f"Hydrogen costs {per_kg(result.lcoh_per_kg, currency)} for {number(result.hydrogen_kg_per_day)} kg/day, and "
        f"electricity {per_kwh(result.lcoe_per_kwh, currency)}{credited}, over {counted(settings.life_years, 'year')} "
        f"at a discount rate of {rate_words(settings.discount_rate)}.",
        *plant_sentences(plant),
        f"Selling the electricity at {per_kwh(settings.electricity_price_per_kwh, currency)} "
        f"{_worth(result.electricity_npv, result.electricity_payback_years, result.electricity_irr, currency)}.",
        f"Making hydrogen instead, to sell at {per_kg(settings.hydrogen_price_per_kg, currency)}, "
        f"{_worth(result.hydrogen_npv, result.hydrogen_payback_years, result.hydrogen_irr, currency)}.",
        _size_sentence(result),
    ]


def _worth(npv: float, payback_years: float | None, irr: float | None, currency: str) -> str:
    payback = "never pays back" if payback_years is None else f"pays back in {number(payback_years, 2)} years"
    lost = " (later costs undo that)" * (payback_years is not None and npv < 0)
    earns = "has no single rate of return" if irr is None else f"returns {rate_words(irr)}"
    return f"has a net present value of {money(npv, currency)}, {payback}{lost} and {earns}"


def _size_sentence(result: "Wind") -> str:
    size = f"The electrolyser's {number(result.electrolyser_kw)} kW"
    if result.lcoh_per_kg == result.least_lcoh_per_kg:
        return f"{size} is the size that makes hydrogen cheapest."
    if result.least_lcoh_per_kg >= (1 - _NOTABLE_SAVING) * result.lcoh_per_kg:
        return f"{size} makes hydrogen within {rate_words(_NOTABLE_SAVING)} of the least cost of any size."
    return (
        f"An electrolyser of {number(result.least_cost_electrolyser_kw)} kW in place of "
        f"{number(result.electrolyser_kw)} kW would make it cheapest, at "
        f"{per_kg(result.least_lcoh_per_kg, result.currency)}; for that, set electrolyser.least_cost = true."
    )

"""The wind model's answer in plain words."""

from spatialh2.common.constants import KWH_PER_MWH
from spatialh2.companions.shared.turbines.climate import Climate, SeriesWind
from spatialh2.companions.wind.model.appraisal import Appraisal, Figures
from spatialh2.companions.wind.model.plant import Plant
from spatialh2.companions.wind.report.prices import price_sentences
from spatialh2.inputs.series.reading import format_step
from spatialh2.reports.text.wording import counted, money, number, per_kg, per_kwh

# Another size of electrolyser is advised only if it saves this share of the cost. Less would advise on trifles.
_NOTABLE_SAVING = 0.001


def as_percent(fraction: float) -> str:
    """A rate or a share in percent, to three significant digits. It may be negative."""
    return f"{number(100 * fraction)}%"


def headline(appraisal: Appraisal) -> list[tuple[str, str]]:
    """The figures at the top of the page, each with its label."""
    figures = appraisal.figures
    currency = appraisal.settings.currency
    return [
        ("Hydrogen", per_kg(figures.lcoh_per_kg, currency)),
        ("Electricity", per_kwh(figures.lcoe_per_kwh, currency)),
        ("Output", f"{number(figures.hydrogen_kg_per_day)} kg/day"),
        ("Capacity factor", as_percent(figures.capacity_factor)),
    ]


def answer_sentences(appraisal: Appraisal) -> list[str]:
    """The whole answer: the costs, the plant, what each venture earns, and the best size of electrolyser."""
    settings = appraisal.settings
    figures = appraisal.figures
    currency = settings.currency
    electricity_returns = returns_phrase(
        figures.electricity_npv, figures.electricity_payback_years, figures.electricity_irr, currency
    )
    hydrogen_returns = returns_phrase(
        figures.hydrogen_npv, figures.hydrogen_payback_years, figures.hydrogen_irr, currency
    )
    return [
        _cost_sentence(appraisal),
        *plant_sentences(appraisal.plant),
        f"Selling the electricity at {per_kwh(settings.electricity_price_per_kwh, currency)} {electricity_returns}.",
        f"Making hydrogen instead, to sell at {per_kg(settings.hydrogen_price_per_kg, currency)}, {hydrogen_returns}.",
        _size_sentence(figures, currency),
        *price_sentences(settings),
    ]


def plant_sentences(plant: Plant) -> list[str]:
    """The wind, and the energy that the plant makes of it."""
    first_year_mwh = plant.first_year_kwh / KWH_PER_MWH
    return [
        _wind_sentence(plant.climate),
        f"The {number(plant.curve.rated_kw, digits=4)} kW plant gives {number(first_year_mwh)} MWh in its first "
        f"year, a capacity factor of {as_percent(plant.capacity_factor)}.",
    ]


def _cost_sentence(appraisal: Appraisal) -> str:
    settings = appraisal.settings
    figures = appraisal.figures
    electricity_cost = per_kwh(figures.lcoe_per_kwh, settings.currency)
    if appraisal.years["carbon_income"].any():
        electricity_cost += " after its carbon credit"
    return (
        f"Hydrogen costs {per_kg(figures.lcoh_per_kg, settings.currency)} for {number(figures.hydrogen_kg_per_day)} "
        f"kg/day, and electricity {electricity_cost}, over {counted(settings.life_years, 'year')} at a discount rate "
        f"of {as_percent(settings.discount_rate)}."
    )


def _wind_sentence(wind: Climate) -> str:
    sentence = f"The wind at the hub averages {number(wind.mean_m_per_s)} m/s"
    if wind.weibull is not None:
        sentence += f" (Weibull shape {number(wind.weibull.shape)}, scale {number(wind.weibull.scale_m_per_s)} m/s)"
    if isinstance(wind, SeriesWind):
        times = wind.measured.speeds_m_per_s.index
        readings = f"{counted(len(times), 'reading')} {format_step(wind.measured.step)} apart"
        sentence += f", by {readings} from {times[0]:%Y-%m-%d} to {times[-1]:%Y-%m-%d}"
    return f"{sentence}."


def returns_phrase(npv: float, payback_years: float | None, irr: float | None, currency: str) -> str:
    """What a venture earns, as the end of a sentence about it."""
    if payback_years is None:
        payback = "never pays back at that discount rate"
    else:
        payback = f"pays back in {number(payback_years, digits=2)} years"
        if npv < 0:
            payback += " (later costs undo that)"
    rate_of_return = "has no single rate of return" if irr is None else f"returns {as_percent(irr)}"
    return f"has a net present value of {money(npv, currency)}, {payback} and {rate_of_return}"


def _size_sentence(figures: Figures, currency: str) -> str:
    own_size = f"The electrolyser's {number(figures.electrolyser_kw)} kW"
    if figures.lcoh_per_kg == figures.least_lcoh_per_kg:
        return f"{own_size} is the size that makes hydrogen cheapest."
    if figures.least_lcoh_per_kg >= (1 - _NOTABLE_SAVING) * figures.lcoh_per_kg:
        return f"{own_size} makes hydrogen within {as_percent(_NOTABLE_SAVING)} of the least cost of any size."
    return (
        f"An electrolyser of {number(figures.least_cost_electrolyser_kw)} kW in place of "
        f"{number(figures.electrolyser_kw)} kW would make it cheapest, at "
        f"{per_kg(figures.least_lcoh_per_kg, currency)}; for that, set electrolyser.least_cost = true."
    )

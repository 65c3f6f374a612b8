"""The figures of docs/plan-errata.md."""

from collections.abc import Iterable, Iterator

from published_plan import TABLE_4, as_published

import spatialh2
from figures._companion_pages import numbers_in

# By column of Table 4: the row's label, the divisor to its unit, and the decimals shown for this model.
_ROWS = {
    "ebi_percent": ("Economic benefit, %", 1, 1),
    "income_per_kg_demanded": ("Income, $/kg", 1, 2),
    "outlay_per_kg_demanded": ("Outlay, $/kg", 1, 2),
    "esi_percent": ("Energy security, %", 1, 1),
    "domestic_kt": ("Domestic hydrogen, Mt", 1000, 2),
    "delivered_kt": ("All hydrogen, Mt", 1000, 2),
    "epi_percent": ("Environmental protection, %", 1, 1),
    "kg_co2_per_kg_demanded": ("Emissions, kg CO2/kg", 1, 2),
}
_ONE_PLANT = {
    "discount_rate": 0.08,
    "salvage_share": 0,
    "demand": {"kt_per_year": 10},
    "hydrogen": {"price_per_kg": 3},
    "residues": {"straw": {"kt_per_year": 500, "kwh_per_kg": 5, "price_per_tonne": 0}},
    "conversion": {
        "efficiency": 0.5,
        "cost_per_tonne": 1460,
        "sizes": {"one": {"capacity_kt_per_year": 10, "capital": 200e6, "life_years": 20}},
    },
}


def _joined(values: Iterable[float], spec: str, separator: str = " | ") -> str:
    return separator.join(format(value, spec) for value in values)


def _korea() -> Iterator[str]:
    korea = spatialh2.plan("korea", scenarios=True)
    yield f"| NPV, $ million | {_joined(korea.scenarios['npv'] / 1e6, ',.0f')} |"
    for key, value, shown in ("accounting", "yearly", '"yearly"'), ("conversion.first_period", 6, "6"):
        npvs = spatialh2.plan("korea", {key: value}, scenarios=True).scenarios["npv"]
        yield f"| NPV with `{key} = {shown}` | {_joined(npvs / 1e6, ',.0f')} |"
    yield f"| Energy security, % | {_joined(korea.scenarios['esi_percent'], '.1f')} |"
    yield f"all {korea.feedstocks.groupby('period')['harvested_kt_per_year'].sum().min():,.0f} kt a year"
    plants = korea.builds.query("stage == 'conversion'").itertuples()
    yield "It builds " + " and ".join(f"{row.built} {row.size} plants in period {row.period}" for row in plants)
    price = numbers_in(korea.assumptions)["hydrogen.price_per_kg"]
    yield f"costs ${korea.lcoh_per_kg:.2f}/kg and sells for ${price:.2f}/kg"

    inputs = {"sensitivity.inputs": ["hydrogen.price_per_kg", "conversion.efficiency", "*.sizes.*.capital"]}
    moved = spatialh2.plan("korea", inputs, gap=0.001, sensitivity=True).sensitivity
    by_price, by_efficiency, by_capex = moved.query("factor > 1")["npv_change_percent"]
    yield f"{by_price:+.0f}% for the hydrogen price, {by_efficiency:+.0f}% for the conversion efficiency"
    yield f"{by_capex:+.1f}% for CAPEX"

    limit = 5000
    importing = spatialh2.plan("korea", {"biomass.import_limit_kt_per_year": limit}, gap=0.001)
    cut = 1 - importing.flows["imported_kt_per_year"].sum() / korea.flows["imported_kt_per_year"].sum()
    yield f"Allowing {limit:,} kt a year of biomass imports cuts hydrogen imports by {cut:.0%}"


def _table_4() -> Iterator[str]:
    plans = as_published().values()
    for key, (label, divisor, decimals) in _ROWS.items():
        here = _joined((getattr(plan, key) / divisor for plan in plans), f".{decimals}f", " / ")
        yield f"| {label} | {_joined(TABLE_4[key] / divisor, '.1f', ' / ')} | {here} |"
    low = TABLE_4.loc["low"]
    yield f"That ratio is {low['domestic_kt'] / low['delivered_kt']:.1%}"


def _one_plant() -> Iterator[str]:
    def plan(accounting: str, years: int) -> spatialh2.Plan:
        return spatialh2.plan(
            _ONE_PLANT | {"accounting": accounting, "periods": 20 // years, "years_per_period": years}
        )

    for accounting in "yearly", "paper":
        yield f'| `"{accounting}"` | {_joined((plan(accounting, years).npv / 1e6 for years in (1, 5, 10)), "+.1f")} |'
    annuity = sum(1.08**-year for year in range(1, 21))
    margin = 10 * (3 - 1.46)
    yield f"worth {annuity:.3f} times one"
    yield f"{margin:.1f} \N{MULTIPLICATION SIGN} {annuity:.3f} - 200 = -${200 - margin * annuity:.1f} million"


def phrases() -> Iterator[str]:
    yield from _korea()
    yield from _table_4()
    yield from _one_plant()

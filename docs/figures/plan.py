"""The figures and the chart of docs/plan.md."""

from collections.abc import Iterator

from matplotlib.figure import Figure

import spatialh2
from figures._companion_pages import first_case_of, numbers_in
from spatialh2.companions.plan.inputs.sensitivity import PAPER_INPUTS


def phrases() -> Iterator[str]:
    korea = spatialh2.plan("korea")
    given = numbers_in(korea.assumptions)
    yield f"covers {given['periods'] * given['years_per_period']:g} years"
    yield f"imports hydrogen from period {korea.flows.query('imported_kt_per_year > 0')['period'].min()}"
    yield f"{korea.epi_percent:.0f}% by `epi_percent` and {korea.epi_delivered_percent:.0f}% by"

    own = spatialh2.plan(first_case_of("plan"), scenarios=True)
    yield f"an NPV of ${own.npv / 1e6:.0f} million and a levelised cost of ${own.lcoh_per_kg:.2f}/kg"
    first, second = own.builds.itertuples()
    yield f"a {first.size} plant in {first.start_year}, when the two `north` plants retire"
    yield f"and another in {second.start_year}"
    yield f"`north` can be replaced in {first.start_year}"

    default = numbers_in(own.assumptions)
    low, base, high = (own.scenario(name).demanded_kt / own.demanded_kt for name in ("low", "base", "high"))
    yield f"{low:g}, {base:g} and {high:g} by default"
    yield f"takes {2 * len(PAPER_INPUTS)} solves for the {len(PAPER_INPUTS)} default inputs"
    yield f"{default['hydrogen.reference_kg_co2_per_kg']:g} kg CO2 by default"
    yield f"hydrogen's {default['hydrogen.kwh_per_kg']:g} kWh/kg"


def pictures() -> dict[str, Figure]:
    return {"plan-hydrogen": spatialh2.plan("korea").charts()["hydrogen"]}

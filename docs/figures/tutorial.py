"""The tutorial's steps, on the example that it uses."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import spatialh2

TENTH = {"demand.fleet_share": 0.1}
TERMS = {"finance.tax_rate": 0.25, "finance.debt_share": 0.6, "finance.construction_years": 3}


def phrases() -> Iterator[str]:
    case = spatialh2.prepare("norcal-rice")
    geography = case.geography
    tonnes = round(geography.supply_points["tonnes_per_year"].sum(), -3)
    yield f"{len(geography.fields):,} fields into {len(geography.supply_points)} *supply points*"
    yield f"{tonnes:,.0f} dry tonnes a year"
    yield f"into {len(geography.centres)} *centres*"
    result = spatialh2.solve(case)
    yield str(result)
    yield str(spatialh2.solve(case, TENTH))

    best, second = spatialh2.alternatives(case).site_ranking.head(2).itertuples()
    loss = second.gives_up_per_year
    yield f"{second.site} gives up ${round(loss, -3):,.0f} a year, which is {loss / best.profit_per_year:.0%} of"
    yield f"between it and {best.site}"
    returns = spatialh2.invest(result, TERMS).summary()
    yield f"internal rate of return is {returns['irr']:.1%}"
    yield f"breaks even at ${returns['break_even_price_per_kg']:.2f}/kg. The owners earn {returns['equity_irr']:.1%}"


def pictures() -> dict[str, Any]:
    result = spatialh2.solve("norcal-rice")
    with tempfile.TemporaryDirectory() as folder:
        result.save(folder)
        report = Path(folder, "report.html").read_text("utf-8")
    return {
        "rice-map": result.map().get_root().render(),
        "tutorial-inputs": spatialh2.check("norcal-rice").map().get_root().render(),
        "tutorial-costs": result.charts()["costs"],
        "tutorial-curve": spatialh2.sweep("norcal-rice", TENTH, start=3.5, stop=4.5).charts()["supply_curve"],
        "tutorial-sites": spatialh2.alternatives("norcal-rice").charts()["site_ranking"],
        "tutorial-cash": spatialh2.invest(result, TERMS).charts()["cash_flows"],
        "tutorial-report": report,
    }

"""The two plans of `norcal-growth`."""

from collections.abc import Iterator

from matplotlib.figure import Figure

import spatialh2


def phrases() -> Iterator[str]:
    plan = spatialh2.buildout("norcal-growth")
    shares = plan.periods["fleet_share"]
    yield f"from {shares.iloc[0]:.0%} to {shares.iloc[-1]:.0%} over {plan.periods['years'].sum()} years"
    myopic = plan.myopic_additions.query("asset == 'plant'").groupby("start_year").size()
    yield f"a small plant in {myopic.index[0]}, and {myopic.iloc[1]} more in {myopic.index[1]}"
    [plant] = plan.additions.query("asset == 'plant'").itertuples()
    yield f"one plant of {plant.capacity_kg_per_day / 1000:.0f} t/day at {plant.place} in {plant.start_year}"
    yield f"Its NPV is ${plan.npv / 1e6:.0f} million, against ${plan.myopic_npv / 1e6:.0f} million"
    yield f"about {plan.present_cost / plan.npv:.0f} times the NPV"


def pictures() -> dict[str, Figure]:
    return {"buildout-sales": spatialh2.buildout("norcal-growth").charts()["sales"]}

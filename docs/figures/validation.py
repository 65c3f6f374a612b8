"""The lines of benchmarks/validate.py. Those on real data are checked only if SPATIALH2_TEST_DATA has the files."""

import os
from collections.abc import Iterator
from pathlib import Path

import validate
from matplotlib.figure import Figure


def phrases() -> Iterator[str]:
    yield from validate.example_lines()
    yield from validate.contradiction_lines()
    if data := os.environ.get("SPATIALH2_TEST_DATA"):
        folder = Path(data).expanduser() / "norcal"
        if all((folder / f"{crop}.toml").exists() for crop in validate.CROPS):
            yield from validate.real_data_lines(folder)


def pictures() -> dict[str, Figure]:
    table = validate.entry_table(validate.EXAMPLES)
    figure = Figure(figsize=(7.2, 3), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for axes, (crop, cases) in zip(panels, table.groupby("paper_feedstock"), strict=True):
        shares = [f"{share:.0%}" for share in cases["paper_fleet_share"]]
        axes.plot(shares, cases["paper_price_per_kg"], "s--", color="grey", label="Parker, Ogden and Fan (2008)")
        axes.plot(shares, cases["price_per_kg"], "o-", label="spatialh2, synthetic fields")
        axes.set(title=f"{crop.capitalize()} straw", xlabel="Fleet share", ylim=(0, 6))
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("Entry price, $/kg")
    panels[0].legend(frameon=False, loc="lower left")
    return {"validation-entry-prices": figure}

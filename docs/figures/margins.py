"""The nearest misses of the page's example. benchmarks/margins.py measures the accuracy."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

import spatialh2

PRICE = 4.5
SETTINGS = {"delivery.modes": "gas_truck", "feedstock.supply_points": 5}


def _nearest_misses() -> pd.DataFrame:
    return spatialh2.solve("norcal-rice", SETTINGS, price=PRICE).centres.nsmallest(10, "price_needed_per_kg")


def phrases() -> Iterator[str]:
    nearest = _nearest_misses().iloc[0]
    yield f"the nearest miss is {nearest.centre}, which would be served at about ${nearest.price_needed_per_kg:.2f}/kg"


def pictures() -> dict[str, Figure]:
    misses = _nearest_misses()[::-1]
    figure = Figure(figsize=(7.2, 3.4), layout="constrained")
    axes = figure.subplots()
    bars = axes.barh(misses["centre"], misses["price_needed_per_kg"] - PRICE, left=PRICE, height=0.64)
    labels = [f"{each.price_needed_per_kg:.2f}: {each.why_unserved}" for each in misses.itertuples()]
    axes.bar_label(bars, labels, padding=4, fontsize=9)
    axes.margins(x=0.55)
    axes.set_xlabel("Price needed to be served, $/kg")
    axes.spines[["top", "right"]].set_visible(False)
    return {"margins-prices": figure}

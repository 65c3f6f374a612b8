"""The exact fronts of all 40 pairs against pymoo's NSGA-II. Imports are left out."""

import time

from chp_search import searched_front
from measuring import header, row

from spatialh2 import chp
from spatialh2.companions.chp.settings.document import ChpSettings
from spatialh2.config.loading import load


def measure(options):
    settings = load(ChpSettings, "district-heat")
    started = time.perf_counter()
    ranking = chp("district-heat").ranking
    exact = time.perf_counter() - started
    excess = [
        searched_front(settings, pair.fuel, pair.technology)[:, 0].min() - pair.least_heat_cost_per_kwh
        for pair in ranking.itertuples()
    ]
    searched = time.perf_counter() - started - exact
    header("40 pairs", "Seconds", "Times as long", "Least cost above the exact one, CAD/kWh")
    row("Exact fronts, ranking, operation and 21 more prices", f"{exact:.2f}", 1, "")
    spread = f"{min(excess):.0e} to {max(excess):.0e}"
    row("NSGA-II (60 by 60), fronts at one price", f"{searched:.1f}", f"{searched / exact:.0f}", spread)

"""The design strategy: a front for each fuel and technology, then TOPSIS on it, within each fuel and across fuels."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.companions.chp.inputs.reading import Inputs
from spatialh2.companions.chp.model.front import pareto_front
from spatialh2.companions.chp.model.plant import Plants
from spatialh2.companions.chp.model.topsis import ranks, topsis
from spatialh2.companions.chp.settings.document import ChpSettings

_SWEEP_STEPS = 21
_USUAL_PRICE_PER_KWH = 0.12


def fronts(inputs: Inputs) -> pd.DataFrame:
    """Every listed design of every front, at the case's own electricity price."""
    price = [inputs.settings.electricity_price_per_kwh]
    frames = [plants.frame()[found.ravel()] for plants, found in _fronts(inputs, price)]
    place = {name: at for at, name in enumerate(inputs.fuels)}
    return pd.concat(frames).sort_values("fuel", key=lambda names: names.map(place), kind="stable", ignore_index=True)


def rankings(inputs: Inputs, prices: Sequence[float]) -> pd.DataFrame:
    """A row for each price and pair. At each price the fuels' winners come first, then their runners-up, and so on."""
    frames, criteria = [], []
    for plants, found in _fronts(inputs, prices):
        pick = _scored(plants.criteria(), inputs.settings, found)[1].argmin(axis=-1, keepdims=True)
        efficiencies = plants.electric_efficiency, plants.heat_efficiency
        picked = plants.at(*(np.take_along_axis(each, pick, axis=-1) for each in efficiencies))
        least = plants.heat_cost_per_kwh.min(axis=-1, where=found, initial=np.inf)
        frames.append(picked.frame().assign(least_heat_cost_per_kwh=least.ravel()))
        criteria.append(picked.criteria())
    table = pd.concat(frames).sort_index(kind="stable")  # by price, fuel and technology, as the arrays are
    table.insert(0, "electricity_price_per_kwh", np.repeat(prices, len(table) // len(prices)))
    table = table.assign(**_two_rounds(np.concatenate(criteria, axis=2), inputs.settings))
    return table.sort_values(["electricity_price_per_kwh", "rank_in_fuel", "fuel_rank"], ignore_index=True)


def sweep_prices(settings: ChpSettings) -> list[float]:
    highest = 2 * (settings.electricity_price_per_kwh or _USUAL_PRICE_PER_KWH)
    even = [float(f"{price:.12g}") for price in np.linspace(0, highest, _SWEEP_STEPS)]
    return sorted(set(settings.sweep_prices_per_kwh or even))


def _fronts(inputs: Inputs, prices: Sequence[float]) -> Iterator[tuple[Plants, Bools]]:
    fuel = {str(name): column.to_numpy()[:, None] for name, column in inputs.fuel_frame().items()}
    for name in inputs.technologies:
        yield _on_front(Plants(inputs.settings, name, fuel, np.reshape(prices, (-1, 1, 1)), np.zeros(1), np.ones(1)))


def _on_front(plants: Plants) -> tuple[Plants, Bools]:
    electric, heat, found = pareto_front(
        plants.settings.technologies[plants.technology],
        lambda electric, heat: plants.at(electric, heat).heat_cost_per_kwh,
        plants.settings.front_points,
    )
    return plants.at(electric, heat), found


def _scored(criteria: Floats, settings: ChpSettings, present: Bools | None = None) -> tuple[Floats, Ints]:
    weights = settings.weights
    scores = topsis(criteria, [weights.cost, weights.co2, weights.so2], present)
    return scores, ranks(scores, criteria[..., 0])


def _two_rounds(criteria: Floats, settings: ChpSettings) -> dict[str, Floats | Ints]:
    """The axes of `criteria` are price, fuel, technology and criterion."""
    scores, places = _scored(criteria, settings)
    winners = criteria[places == 1].reshape(*criteria.shape[:2], -1)
    fuel_scores, fuel_places = _scored(winners, settings)
    return {
        "rank_in_fuel": places.ravel(),
        "score_in_fuel": scores.ravel(),
        "fuel_rank": fuel_places.repeat(criteria.shape[2]),
        "fuel_score": fuel_scores.repeat(criteria.shape[2]),
    }

"""What both maps must agree on about places: which are in use, and which symbol and name each one has."""

import re
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
import shapely

from spatialh2.common.array_types import Bools
from spatialh2.common.constants import WIND
from spatialh2.postprocess.result_data import ResultData
from spatialh2.reports.maps.symbols import BUYER_SYMBOLS, CAPTURE_PLANT, COMPETITOR_SYMBOLS, STORE, Symbol
from spatialh2.reports.text.market_names import has_capture, is_competitor

Role = Literal["buyer", "store", "competitor", "plant"]

# A longer name would cover its neighbours. The web map's pop-up and the tables have it whole.
_MOST_NAME_CHARACTERS = 28
# Such as "Site 7 km south of Monroeville (OH)".
_PROPOSED_SITE = re.compile(r"Site (at|near|\d+ km [a-z-]+ of) (?P<town>.+?)( \(\w+\))?")


class PlaceLayer(NamedTuple):
    """The places that have one of the symbols of `symbols`. There may be none.

    Attributes
    ----------
    places
        Their rows of the result, with three more columns: a `name`, an `amount` that sizes the symbol, and the
        `share` of it that is served or used.
    """

    key: str
    role: Role
    symbol: Symbol
    places: pd.DataFrame


def place_layers(result: ResultData) -> list[PlaceLayer]:
    """The layers from the lowest up. Every design has the same layers."""
    centres = result.centres
    buyers = centres.assign(name=centres["centre"], amount=centres["demand_kg_per_day"], share=centres["share_served"])
    competitors = _competitors(result)
    plants = result.plants[_is_capture_plant(result.plants)]
    plants = plants.assign(name=plants["site"], amount=plants["capacity_kg_per_day"], share=1.0)

    layers = []
    for kind, symbol in BUYER_SYMBOLS.items():
        layers.append(PlaceLayer(kind, "buyer", symbol, buyers[buyers["kind"] == kind]))
    layers.append(PlaceLayer("stores", "store", STORE, _stores(result)))
    for technology, symbol in COMPETITOR_SYMBOLS.items():
        layers.append(
            PlaceLayer(technology, "competitor", symbol, competitors[competitors["technology"] == technology])
        )
    layers.append(PlaceLayer("capture", "plant", CAPTURE_PLANT, plants))
    return layers


def _competitors(result: ResultData) -> pd.DataFrame:
    """Each competitor on offer, with the figures of its plant if it is used."""
    offered = result.candidates[is_competitor(result.candidates["technology"])]
    figures = result.plants.drop(columns=offered.columns.drop("site"), errors="ignore")
    competitors = offered.merge(figures, on="site", how="left")
    amounts = competitors["capacity_kg_per_day"].fillna(0.0)
    return competitors.assign(name=competitors["site"], amount=amounts, share=competitors["chosen"].astype(float))


def _stores(result: ResultData) -> pd.DataFrame:
    stores = result.stores
    tonnes = stores["stored_tonnes_per_year"]
    return stores.assign(name=stores["store"], amount=tonnes, share=(tonnes > 0).astype(float))


def short_name(name: str, *, is_crowded: bool = False) -> str:
    """A name as a map writes it beside a symbol: on one line, and not too long.

    A proposed site's name ends with its town, which matters most. In a crowd the town alone stands for it.
    """
    line = " ".join(str(name).split())
    proposed = _PROPOSED_SITE.fullmatch(line)
    if proposed and is_crowded:
        line = proposed["town"]
    elif proposed and len(line) > _MOST_NAME_CHARACTERS:
        line = f"Near {proposed['town']}"
    if len(line) <= _MOST_NAME_CHARACTERS:
        return line
    return f"{line[: _MOST_NAME_CHARACTERS - 1].rstrip()}…"


def store_areas(result: ResultData) -> np.ndarray:
    """The shapes of those stores that are polygons."""
    shapes = result.stores.geometry.to_numpy()
    return shapes[shapely.get_dimensions(shapes) == 2]


def plain_centres(result: ResultData) -> pd.DataFrame:
    """The centres that are in none of the `place_layers`, and are drawn as pies."""
    return result.centres[~result.centres["kind"].isin(BUYER_SYMBOLS)]


def plain_plants(result: ResultData) -> pd.DataFrame:
    """The plants that are in none of the `place_layers`. Wind sites are among them."""
    plants = result.plants
    return plants[~is_competitor(plants["technology"]) & ~_is_capture_plant(plants)]


def plain_candidates(result: ResultData) -> pd.DataFrame:
    """The sites on offer, chosen or not, that are not those of competitors."""
    return result.candidates[~is_competitor(result.candidates["technology"])]


def _is_capture_plant(plants: pd.DataFrame) -> Bools:
    return has_capture(plants["technology"]) & ~is_competitor(plants["technology"]) & ~is_wind_site(plants)


def is_wind_site(sites: pd.DataFrame) -> Bools:
    """Which of these plants or candidates have the wind site's own symbol. Any other source is drawn as a plant."""
    return (sites["energy_source"] == WIND).to_numpy(bool)


def places_in_use(result: ResultData) -> list[pd.DataFrame]:
    """The places that a design has any use for, kind by kind."""
    # A pipeline may be forced from a site with no plant, or run through a centre that is not served.
    pipeline_starts = list(result.pipelines["start"])
    pipeline_ends = list(result.pipelines["end"])
    frames = [
        result.plants,
        result.supply_points.query("used_tonnes_per_year > 0"),
        result.centres.query("share_served > 0"),
        result.candidates[result.candidates["site"].isin(pipeline_starts)],
        result.centres[result.centres["centre"].isin(pipeline_starts + pipeline_ends)],
        _stores(result).query("share > 0"),
    ]
    if len(result.plants):
        frames.append(result.rivals.query("claimed_tonnes_per_year > 0"))
    return frames

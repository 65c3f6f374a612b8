"""The tables `[demand]` and `[[buyers]]`."""

from collections.abc import Iterator

import numpy as np

from spatialh2.common.array_types import Bools, Floats
from spatialh2.common.constants import BUSES, DAYS_PER_YEAR, INDUSTRY, KG_PER_TONNE, TRUCKS
from spatialh2.drafting.amounts import THOUSANDS
from spatialh2.drafting.columns import Columns, column_entry, says, skipping_of_empty
from spatialh2.drafting.entries import Entry, Section, guessed, offered, placeholder, wanted
from spatialh2.drafting.slices import slice_of
from spatialh2.drafting.sources import Form, Source
from spatialh2.drafting.study_area import StudyArea
from spatialh2.scenario import Demand

# Patterns for the words of a name. The codes are those of the US census, its Community Survey and Eurostat's grid.
POPULATION_WORDS = (
    r"\b(pop ?\d*|population|totpop|worldpop|inhabitants|people|persons|residents|einwohner(zahl)?|ewz|habitants"
    r"|poblacion|popolazione|inwoners|p1 001n|b01003 001e|tot p( \d+)?)\b"
)
_DENSITY = r"dens|\bper\b|share|pct|percent"
_PART_OF_PEOPLE = r"\b(\d\d?|male|female|men|women|age[ds]?|urban|rural)\b"
_NAME_PATTERNS = (r"^(name|city|town|place|county)$", r"name|\b(city|town|gemeinde|commune|gen|nom|company)\b")
# Each unit of land by a pattern, with its km2. The Census Bureau's ALAND is in m2.
_LAND_UNITS = {r"km2|sq ?km": 1, r"sq ?mi|mi2": 2.58999, r"\b(ha|hectares)\b": 0.01, r"^aland ?\d*$|\b(m2|sqm)\b": 1e-6}
_KG_A_DAY = r"\bkg (h2 )?(per )?(d|day)\b|^kg$|\bkgpd\b"
_HYDROGEN = r"\b(h2|hydrogen|demand)\b"
_FACTORS_TO_KG_A_DAY = {
    r"\b(t|tonnes?) (per )?(d|day)\b|\btpd\b": KG_PER_TONNE,
    r"\b(t|tonnes?) (per )?(a|y|yr|year)\b|\btpa\b": round(KG_PER_TONNE / DAYS_PER_YEAR, 4),
    r"\bkg (per )?(a|y|yr|year)\b": round(1 / DAYS_PER_YEAR, 7),
}

# First values, all assumed.
_FLEET_SHARE = 0.1
_TOWN_PEOPLE_PER_KM2 = 3000
_INDUSTRY_PRICE_PER_KG = 2.5
# A centre needs this share of all the people, which keeps a country to some hundreds of centres.
_LEAST_SHARE_OF_PEOPLE = 1 / 2000
_MOST_PEOPLE_IF_SMALL = 100_000  # in so small a region, the default might leave out every place
_LEAST_SHARE_DENSE_ENOUGH = 0.3  # of the people. With less, the units are too coarse for the default density


def population_column(columns: Columns) -> str | None:
    """The likeliest column of people."""
    any_count = f"^(?!.*({_DENSITY})).*{POPULATION_WORDS}"
    called_a_total = rf"(?={any_count}).*\btot"
    of_no_group = f"(?!.*({_PART_OF_PEOPLE})){any_count}"
    return columns.first_numeric(r"^population$", called_a_total, of_no_group, any_count)


def name_column(columns: Columns) -> str | None:
    """The likeliest column of names."""
    return columns.first_textual(*_NAME_PATTERNS)


def demand_section(source: Source, reason: str, area: StudyArea, towns: Source | None) -> Section:
    """The table of the people who drive. `towns` can lend their names."""
    entries = [*source.entries(reason), *area.bounds_for(source)]
    entries.append(guessed("fleet_share", _FLEET_SHARE, "the share of cars that run on hydrogen"))
    if source.columns:
        entries += _population_entries(source, source.columns, area.holds(source))
    else:
        cell_values = "per_km2" if source.is_named(_DENSITY) else "per_cell"
        entries.append(guessed("cell_values", cell_values, "a cell may hold its people, or their density"))
        if (np.asarray(source.cells) < 0).any():
            entries.append(guessed("skip_empty", True, "its negative cells stand for no data"))
    if towns and towns.columns:
        columns = {"name_column": name_column(towns.columns), "population_column": population_column(towns.columns)}
        entries.append(guessed("place_names", towns.as_inline_table() | columns, "these towns only name the centres"))
    return Section("demand", entries, [source.description])


def missing_demand() -> Section:
    """The table to fill in, if no file has people or buyers."""
    entries = [
        wanted("file", "towns.csv", "a layer, table or raster of people. Or replace this table by [[buyers]]"),
        guessed("fleet_share", _FLEET_SHARE, "the share of cars that run on hydrogen"),
    ]
    return Section("demand", entries, ["No file has a column of people, or of demand for hydrogen."])


def _population_entries(source: Source, columns: Columns, is_in_area: Bools) -> Iterator[Entry]:
    column = population_column(columns)
    if column is None:
        yield wanted("population_column", "population", "the column with each row's people")
        return
    if says(THOUSANDS, column):
        yield placeholder("population_column", "?", f"{column!r} is in thousands. Add a column of whole people")
        return
    where, is_read, remarks = slice_of(source, np.ones(source.size, bool))
    if where:
        yield guessed("where", where, "; ".join(remarks))
    people = np.where(is_read, columns.numbers(column), 0)
    yield column_entry("population_column", column)
    yield from skipping_of_empty(people, column)
    if names := name_column(columns):
        yield column_entry("name_column", names)

    land_entries, land_km2 = _land(source, columns)
    yield from land_entries
    people = np.nan_to_num(people[is_in_area])
    if land_km2 is not None:
        yield from _density_cut(people, land_km2[is_in_area])
    least_people = _one_digit(people.sum() * _LEAST_SHARE_OF_PEOPLE)
    default_least = Demand.model_fields["min_people"].default
    if least_people > default_least:
        yield guessed("min_people", least_people, "smaller centres are left out, which keeps the solve quick")
    elif people.sum() < _MOST_PEOPLE_IF_SMALL:
        yield guessed("min_people", 0, "there are few people, so no place is left out for its size")


def _land(source: Source, columns: Columns) -> tuple[list[Entry], Floats | None]:
    """The entries that give each row's land, and that land in km2 if it is stated or measured."""
    for unit, km2_per_unit in _LAND_UNITS.items():
        name = columns.first_numeric(f"^(?!.*({_DENSITY}|water)).*({unit})")
        if name is None:
            continue
        entries = [column_entry("land_km2_column", name)]
        if km2_per_unit != 1:
            entries.append(guessed("land_km2_per_unit", km2_per_unit, "by the unit in that name"))
        land_km2 = columns.numbers(name) * km2_per_unit
        return [*entries, *skipping_of_empty(land_km2, name)], land_km2
    if source.form is Form.POLYGONS:
        return [], source.areas_km2()
    return [guessed("people_per_km2", _TOWN_PEOPLE_PER_KM2, "an assumed density, since no column gives the land")], None


def _density_cut(people: Floats, land_km2: Floats) -> Iterator[Entry]:
    """Whole counties are all too thinly peopled for the default. The cut then keeps half of the people."""
    has_land = land_km2 > 0
    people = people[has_land]
    density = people / land_km2[has_land]
    is_dense = density >= Demand.model_fields["min_people_per_km2"].default
    if people[is_dense].sum() < _LEAST_SHARE_DENSE_ENOUGH * people.sum():
        median = float(np.quantile(density, 0.5, weights=people, method="inverted_cdf"))
        yield guessed("min_people_per_km2", _one_digit(median), "few live at the default density, so this keeps half")


def _one_digit(number: float) -> int:
    """A round number that is no larger: 150,000 gives 100,000."""
    digits = str(int(number))
    return int(digits[0].ljust(len(digits), "0"))


def demand_entries(columns: Columns) -> list[Entry]:
    """The entries that give each buyer's demand, if a column does."""
    if name := columns.first_numeric(_KG_A_DAY):
        return [column_entry("kg_per_day_column", name)]
    for unit, factor in _FACTORS_TO_KG_A_DAY.items():
        if name := columns.first_numeric(f"(?=.*{_HYDROGEN}).*({unit})"):
            return [
                guessed("kg_per_day_column", name, "by its name"),
                guessed("kg_per_day_per_unit", factor, "by the unit in that name"),
            ]
    if name := columns.first_numeric(r"\b(vehicles|trucks|buses)\b"):
        return [column_entry("vehicles_column", name)]
    return []


def buyers_sections(source: Source, reason: str, area: StudyArea) -> list[Section]:
    """A table for each kind of buyer that a source holds."""
    columns = source.columns
    assert columns is not None
    demand = demand_entries(columns)
    shared = [*source.entries(reason), *area.bounds_for(source)]
    if demand:
        shared += [*demand, *skipping_of_empty(columns.numbers(demand[0].value), demand[0].value)]
    else:
        shared.append(
            wanted("kg_per_day_column", "kg_per_day", "the column with each one's demand. Or give kg_per_day")
        )
    if names := name_column(columns):
        shared.append(column_entry("name_column", names))

    sections: list[Section] = []
    for kind, *choice in _kinds(source, columns, demand):
        comments = [] if sections else [source.description]
        sections.append(Section("buyers", [kind, *shared, *choice, *_price(columns, kind.value)], comments))
    return sections


def _kind_named(name: str) -> str | None:
    if says(r"\bbus", name):
        return BUSES
    if says(r"truck|lorr", name):
        return TRUCKS
    return None


def _kinds(source: Source, columns: Columns, demand: list[Entry]) -> Iterator[list[Entry]]:
    """Each kind, and the `where` that picks its rows."""
    column = columns.first_textual(r"^(kind|type|sector|category)$")
    if column is None or (columns.texts(column) == "").any() or not any(map(_kind_named, columns.commonest(column))):
        counts_vehicles = bool(demand) and demand[0].key == "vehicles_column"
        names = [demand[0].value if demand else "", source.layer or "", source.file.path.stem]
        kind = next(filter(None, map(_kind_named, names)), TRUCKS if counts_vehicles else INDUSTRY)
        yield [guessed("kind", kind, "it may be industry, trucks or buses")]
        return
    values_by_kind: dict[str, list[str]] = {}
    for value in columns.commonest(column):
        values_by_kind.setdefault(_kind_named(value) or INDUSTRY, []).append(value)
    for kind, values in values_by_kind.items():
        yield [guessed("kind", kind, f"by {column!r}"), guessed("where", {column: values}, "the rows of this kind")]


def _price(columns: Columns, kind: str) -> Iterator[Entry]:
    if column := columns.first_numeric(r"\bprice\b.*\bkg\b", r"^price$"):
        yield guessed("price_column", column, "taken to be for a kg")
    if kind == INDUSTRY:
        yield guessed("price_per_kg", _INDUSTRY_PRICE_PER_KG, "an assumed price at the gate")
    yield offered("must_serve", True, "deliver all of it at least cost, whether or not it pays")

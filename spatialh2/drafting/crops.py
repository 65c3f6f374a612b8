"""Which feedstock a crop's name or code stands for, and a first figure for its yield."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from spatialh2.drafting.columns import Columns, says, year_in


class Crop(NamedTuple):
    """A feedstock. Its yields are assumed, and are dry tonnes that can be removed each year."""

    kind: str
    words: str  # a pattern for its names, in several languages
    tonnes_per_hectare: float
    tonnes_per_tonne_of_grain: float | None = None
    kg_per_bushel: float = 27.2  # of wheat
    moisture: float = 0.15  # of an amount that is given wet


RICE = Crop(
    "rice_straw",
    r"\b(rice|paddy|reis|riz|arroz|riso|rijst)\b",
    tonnes_per_hectare=3.8,
    tonnes_per_tonne_of_grain=0.45,
    kg_per_bushel=20.4,
)
MAIZE = Crop(
    "corn_stover",
    r"\b(corn|maize|maiz|stover)\b|mais\b|majs\b",
    tonnes_per_hectare=4.88,
    tonnes_per_tonne_of_grain=0.488,
    kg_per_bushel=25.4,
)
# The other small grains have no kind of their own, and their straw is much like wheat's.
WHEAT = Crop(
    "wheat_straw",
    r"wheat\b|weizen|tarwe|hvede|gerst|byg\b|\b(barley|rye|oats?|triticale|cereals?|small grains?|straw|stroh|paille"
    r"|ble|orge|trigo|cebada|frumento)\b",
    tonnes_per_hectare=2.5,
    tonnes_per_tonne_of_grain=0.34,
)
ORCHARD = Crop(
    "orchard_wood", r"\b(orchards?|prunings?|almonds?|walnuts?|pistachios?)\b", tonnes_per_hectare=2, moisture=0.4
)
FOREST = Crop(
    "forest_residue", r"\b(forest|forestry|wood|woody|thinnings?|logging|slash)\b", tonnes_per_hectare=1, moisture=0.5
)
SWITCHGRASS = Crop("switchgrass", r"switch ?grass", tonnes_per_hectare=8)
MISCANTHUS = Crop("miscanthus", r"miscanthus", tonnes_per_hectare=12)
CANE = Crop("bagasse", r"bagasse|sugar ?cane", tonnes_per_hectare=9, moisture=0.5)
_KG_PER_BUSHEL = {r"\bbarley\b": 21.8, r"\boats?\b": 14.5, r"\brye\b": 25.4}  # 48, 32 and 56 lb
# The first that fits counts, so "rice straw" is rice and "orchard wood" is no forest.
_CROPS = (RICE, MAIZE, WHEAT, ORCHARD, FOREST, SWITCHGRASS, MISCANTHUS, CANE)
# Crops that are cut green, and so leave no straw, others that only sound like a cereal, and timber.
_NO_RESIDUE = (
    r"silage|silo|snij|fourrage|hels.d|\b(green|sweet|pop|wild|hay)\b|buckwheat|buchweizen|boghvede|whole tree"
)

# The legends of the USDA's Cropland Data Layer and the JRC's EU Crop Map.
CROPLAND_DATA_LAYER = {1: MAIZE, 3: RICE, 21: WHEAT, 22: WHEAT, 23: WHEAT, 24: WHEAT, 26: WHEAT}
EU_CROP_MAP = {211: WHEAT, 212: WHEAT, 213: WHEAT, 216: MAIZE, 217: RICE}
_EUROSTAT = {"C1110": WHEAT, "C1120": WHEAT, "C1300": WHEAT, "C1500": MAIZE, "C2000": RICE}
_CALIFORNIA_DWR = {"R1": RICE, "G2": WHEAT, "F6": MAIZE}
# By a pattern for the name of the column that holds them.
_CODE_LISTS: dict[str, Mapping[str, Crop]] = {
    r"^cdl ?\d*$": {str(code): crop for code, crop in CROPLAND_DATA_LAYER.items()},
    r"^crops$": _EUROSTAT,
    r"^(main crop|croptyp2)$": _CALIFORNIA_DWR,
}
_CROP_COLUMN = (
    r"crop|commodity|\bitem\b|feed|resource|product\b|species|hcat|"
    r"gewas|afgroede|kultur|cultur|cultiv|coltur|nutzung|frucht|^cdl"
)
# A column under any other name may hold places, and there are counties called Rice and Wood.
_PLACE_COLUMN = r"county|\b(name|city|town|district|region|state|parish|farm|owner)\b"
_LEAST_SHARE_OF_CROPS = 0.3
_LEAST_ROWS_FOR_EACH_VALUE = 2


class CropColumn(NamedTuple):
    """The column that says what grows in each row."""

    name: str
    values_by_crop: dict[Crop, list[str]]  # the commonest first. It is empty if no value is known
    other_values: list[str]


def crop_named(name: object) -> Crop | None:
    """The feedstock that a name stands for, if any."""
    if says(_NO_RESIDUE, name):
        return None
    return next((crop for crop in _CROPS if says(crop.words, name)), None)


def kg_per_bushel(crop: Crop, name: str) -> float:
    """The standard weight of a bushel of the grain that a name stands for."""
    return next((kg for words, kg in _KG_PER_BUSHEL.items() if says(words, name)), crop.kg_per_bushel)


def crop_column(columns: Columns) -> CropColumn | None:
    """The likeliest column of crops. Of several alike, it is that of the latest year."""
    rated = [rating for name in columns.names if (rating := _rated(columns, name))]
    return max(rated, key=lambda rating: rating[0])[1] if rated else None


class _Merit(NamedTuple):
    """How much a column looks like the one of crops. Merits compare by their fields, in this order."""

    has_known_crops: bool
    is_so_named: bool
    has_code_list: bool
    year: int
    known_share: float  # of the rows
    n_values: int


def _rated(columns: Columns, name: str) -> tuple[_Merit, CropColumn] | None:
    """A column's crops and its merit, or None if it is no column of crops."""
    is_so_named = says(_CROP_COLUMN, name)
    codes = next((codes for pattern, codes in _CODE_LISTS.items() if says(pattern, name)), {})
    if name in columns.numeric and not codes:
        return None
    if says(_PLACE_COLUMN, name) and not is_so_named:
        return None
    values = columns.commonest(name)
    values_repeat = len(values) * _LEAST_ROWS_FOR_EACH_VALUE <= len(columns.table.frame)
    if not values or not (is_so_named or values_repeat):
        return None

    crops = _sorted_values(name, values, codes)
    known_share = 1 - columns.texts(name).isin(["", *crops.other_values]).mean()
    if not is_so_named and known_share < _LEAST_SHARE_OF_CROPS:
        return None
    return _Merit(known_share > 0, is_so_named, bool(codes), year_in(name), known_share, len(values)), crops


def _sorted_values(name: str, values: list[str], codes: Mapping[str, Crop]) -> CropColumn:
    values_by_crop = defaultdict(list)
    other_values = []
    for value in values:
        if crop := codes.get(value) or crop_named(value):
            values_by_crop[crop].append(value)
        else:
            other_values.append(value)
    return CropColumn(name, dict(values_by_crop), other_values)

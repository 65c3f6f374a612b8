"""The presets, and the `[costs]` table that overrides them."""

import tomllib
from collections.abc import Mapping
from importlib.resources import files
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

from pydantic import BeforeValidator, Field, create_model

from spatialh2.validation import Amount, Fraction, Positive, Settings, Share, UnderOne

Parameters = Mapping[str, float]

_RANGES: dict[str | None, Any] = {
    None: Amount,
    "positive": Positive,
    "share": Share,
    "fraction": Fraction,
    "loss": UnderOne,
}
_ENTRIES: dict[str, dict[str, Any]] = {
    name: entry | {"group": group}
    for group, entries in tomllib.loads(files(__package__).joinpath("presets.toml").read_text("utf-8")).items()
    for name, entry in entries.items()
}


class Assumption(NamedTuple):
    group: str
    name: str
    value: float
    unit: str
    status: str
    source: str
    about: str


class _Costs(Settings):
    preset: Annotated[Literal["parker2008", "2024"], BeforeValidator(str)] = Field(
        "2024",
        description="The set of parameters to start from. Any of them can be overridden beside this key.",
    )

    def assumptions(self) -> list[Assumption]:
        """Every parameter in force, with where it comes from."""
        rows = []
        for name, entry in _ENTRIES.items():
            stated = entry.get(self.preset, entry["parker2008"])
            if (own := getattr(self, name)) is not None:
                stated = {"value": own, "status": "user", "source": "The scenario"}
            value, status, source = float(stated["value"]), stated["status"], stated["source"]
            rows.append(Assumption(entry["group"], name, value, entry["unit"], status, source, entry["about"]))
        return rows

    def values(self) -> Parameters:
        return {row.name: row.value for row in self.assumptions()}


if TYPE_CHECKING:
    Costs = _Costs
else:
    Costs = create_model(
        "Costs",
        __base__=_Costs,
        __module__=__name__,
        **{name: (_RANGES[entry.get("range")] | None, None) for name, entry in _ENTRIES.items()},
    )

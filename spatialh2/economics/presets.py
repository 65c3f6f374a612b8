"""The presets, and the `[costs]` table that overrides them."""

import tomllib
from collections.abc import Mapping
from importlib.resources import files
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

from pydantic import AfterValidator, BeforeValidator, Field, create_model

from spatialh2.config.settings import Settings
from spatialh2.config.types import Amount, Fraction, Positive, Share, UnderOne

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


Preset = Annotated[Literal["parker2008", "2024"], BeforeValidator(str)]
if TYPE_CHECKING:

    class _Values(Settings): ...

else:
    _Values = create_model(
        "_Values",
        __base__=Settings,
        __module__=__name__,
        **{name: (_RANGES[entry.get("range")] | None, None) for name, entry in _ENTRIES.items()},
    )


def _bundled(preset: str, name: str) -> dict[str, Any]:
    return _ENTRIES[name].get(preset, _ENTRIES[name]["parker2008"])


def _where_different(saved: dict[str, "_Values"]) -> dict[str, "_Values"]:
    """A saved value that is still the preset's own says nothing, and keeps the preset's source."""
    different = {
        preset: {name: value for name, value in values if value not in (None, _bundled(preset, name)["value"])}
        for preset, values in saved.items()
    }
    return {preset: _Values(**values) for preset, values in different.items() if values}


class _Choice(Settings):
    preset: Preset = Field(
        "2024",
        description="The set of parameters to start from. Any of them can be overridden beside this key.",
    )
    preset_values: Annotated[dict[Preset, _Values], AfterValidator(_where_different)] = Field(
        {}, description="What a preset held when a result was saved. These come before the preset, and after the rest."
    )


class Costs(_Values, _Choice):
    def assumptions(self) -> list[Assumption]:
        """Every parameter in force, with where it comes from."""
        rows = []
        for name, entry in _ENTRIES.items():
            stated = self._in_preset(name)
            if (own := getattr(self, name)) is not None:
                stated = {"value": own, "status": "user", "source": "The scenario"}
            value, status, source = float(stated["value"]), stated["status"], stated["source"]
            rows.append(Assumption(entry["group"], name, value, entry["unit"], status, source, entry["about"]))
        return rows

    def values(self) -> Parameters:
        return {row.name: row.value for row in self.assumptions()}

    def of_preset(self) -> dict[str, float]:
        """The value that each parameter has unless it is overridden."""
        return {name: float(self._in_preset(name)["value"]) for name in _ENTRIES}

    def _in_preset(self, name: str) -> dict[str, Any]:
        saved = getattr(self.preset_values.get(self.preset), name, None)
        if saved is None:
            return _bundled(self.preset, name)
        return {"value": saved, "status": "user", "source": "The scenario's preset_values"}

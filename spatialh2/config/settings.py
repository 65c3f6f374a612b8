"""The base classes of all settings: a strict record, a table of a file, and a whole file."""

import html
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

import tomli_w
from pydantic import BaseModel, BeforeValidator, ConfigDict

from spatialh2.common.errors import InputError
from spatialh2.config.overrides import Overrides, overridden
from spatialh2.config.types import IN_MEMORY, Cell, Names, Source, as_list
from spatialh2.config.validation import validated

COMMANDS = {"network": "solve", "plan": "plan", "wind": "wind", "chp": "chp", "offgrid": "offgrid"}  # by model


class Settings(BaseModel):
    """A frozen record that refuses keys it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid")


class Part(Settings):
    """One table of a settings file. Each key's docstring is its entry in the manual."""

    model_config = ConfigDict(coerce_numbers_to_str=True, use_attribute_docstrings=True)


class TableSettings(Part):
    """A part that names a CSV or Excel table, and says how to read it."""

    file: Source = None
    """A CSV or Excel table. In Python, also a frame."""
    layer: str | None = None
    """Which layer or sheet, if the file has several."""
    header: Names = ()
    """For a table without a header: the names of its columns in order, as far as the last that you need."""
    where: dict[str, Annotated[tuple[Cell, ...], BeforeValidator(as_list)]] = {}
    """Keep only rows with these values, such as { crop = ["Rice", "Wild rice"] }."""
    skip_empty: bool = False
    """Leave out, with a note, rows whose amount or coordinates are empty or withheld. By default they are refused."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, if the file does not make it plain."""
    encoding: str | None = None
    """The code page, such as "cp1250", if the file is not Unicode and the guess is wrong."""


class Document(Part):
    """A whole settings file. Each model has its own kind, which narrows `model`."""

    format: Literal[1] = 1
    """The version of the file's format."""
    model: str
    """Which model the file is for. `check` goes by it, and the other models refuse the file."""
    name: str = "Scenario"
    """The title of maps and reports."""
    credits: Names = ()
    """Data credits to show on maps and reports."""

    # Sets of dotted keys, of which an override of one removes the others.
    _ALTERNATIVES: ClassVar[tuple[set[str], ...]] = ()

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], *, folder: str | Path = "", origin: str = "scenario") -> Self:
        """Check settings that are laid out as in a TOML file.

        Parameters
        ----------
        data : dict
            The file's tables and keys.
        folder : str or Path, default the working folder
            Where relative paths start from.
        origin : str, default "scenario"
            What to call the settings in an error.

        Returns
        -------
        Scenario
            The checked settings, of the class that this is called on.

        Raises
        ------
        InputError
            With every key that is missing, unknown or out of range.

        Examples
        --------
        >>> import tomllib
        >>> data = tomllib.loads(spatialh2.load_scenario("norcal-rice").to_toml())
        >>> spatialh2.Scenario.from_dict(data | {"price_per_kg": 5}).price_per_kg
        5.0
        """
        stated_model = data.get("model") if isinstance(data, Mapping) else None
        is_known_model = isinstance(stated_model, str) and stated_model in COMMANDS
        if is_known_model and stated_model != cls.model_fields["model"].default:
            command = COMMANDS[str(stated_model)]
            raise InputError(f"{origin} is for the {stated_model} model. Run it with `spatialh2 {command}`.")
        return validated(cls, data, origin, {"folder": folder})

    def replace(self, overrides: Overrides) -> Self:
        """Make a copy with some settings changed.

        Parameters
        ----------
        overrides : dict
            New values by dotted key. None puts a key back to its default.

        Returns
        -------
        Scenario
            The changed copy, checked afresh.

        Raises
        ------
        InputError
            If a key is unknown, or its value is out of range.

        Examples
        --------
        >>> scenario = spatialh2.load_scenario("norcal-rice")
        >>> scenario.replace({"demand.fleet_share": 0.1}).demand.fleet_share
        0.1
        """
        return self.from_dict(self._with_overrides(as_data(self), overrides))

    def to_toml(self) -> str:
        """Write out every setting in force, defaults included, with absolute paths.

        Returns
        -------
        str
            The text of a TOML file that gives the same answer again.

        Examples
        --------
        >>> print(spatialh2.load_scenario("norcal-rice").to_toml().splitlines()[1])
        model = "network"
        """
        return tomli_w.dumps(self._in_full())

    @classmethod
    def _with_overrides(cls, data: Mapping[str, Any], overrides: Overrides) -> dict[str, Any]:
        """Unchecked settings with the overrides set. A model may add rules of its own."""
        return overridden(data, overrides, cls._ALTERNATIVES)

    def _in_full(self) -> dict[str, Any]:
        """What `to_toml` writes. A model may add to it."""
        return as_data(self, _full_path)

    def _repr_html_(self) -> str:
        stated = as_data(self, file_name, defaults=False)
        return f"<pre>{html.escape(tomli_w.dumps(stated))}</pre>"


# A scenario is public, so each plain method of Document is a promise. What only the package needs follows as functions.


def with_overrides(kind: type[Document], data: Mapping[str, Any], overrides: Overrides) -> dict[str, Any]:
    """Unchecked settings with the overrides set, by the rules of this kind of file."""
    return kind._with_overrides(data, overrides)  # noqa: SLF001


def sources_in(settings: Settings) -> list[Any]:
    """Every file, frame and graph that the settings name."""
    found: list[Any] = []
    as_data(settings, found.append)
    return found


def is_on_disk(settings: Settings) -> bool:
    """Whether every source is a file, so that a command could read it too."""
    return all(isinstance(source, Path) for source in sources_in(settings))


def file_name(source: Any) -> str:
    """What to show for a source: its name without the folder."""
    return source.name if isinstance(source, Path) else IN_MEMORY


def _full_path(source: Any) -> str:
    return str(source) if isinstance(source, Path) else IN_MEMORY


def as_data(value: Any, describe_source: Callable[[Any], Any] | None = None, *, defaults: bool = True) -> Any:
    """Settings as plain tables and lists.

    Parameters
    ----------
    describe_source
        Gives what stands for each file, frame or graph. By default they stay as they are.
    defaults
        False leaves out the keys that were not stated.
    """
    if isinstance(value, Settings):
        return _table_as_data(value, describe_source, defaults=defaults)
    if isinstance(value, dict):
        return {key: as_data(item, describe_source, defaults=defaults) for key, item in value.items()}
    if isinstance(value, tuple):
        return [as_data(item, describe_source, defaults=defaults) for item in value]
    return value


def _table_as_data(table: Settings, describe_source: Callable[[Any], Any] | None, *, defaults: bool) -> dict[str, Any]:
    data = {}
    for key, item in table:
        is_wanted = defaults or key in table.model_fields_set
        if item is None or not is_wanted:
            continue
        if key != "file":
            data[key] = as_data(item, describe_source, defaults=defaults)
        elif describe_source is None:
            data[key] = item
        elif isinstance(item, tuple):
            data[key] = [describe_source(path) for path in item]
        else:
            data[key] = describe_source(item)
    return data

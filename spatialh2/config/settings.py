"""The one way to give settings: a TOML file, a bundled example or a dict, changed by dotted keys."""

import html
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar

import tomli_w
from pydantic import AfterValidator, BeforeValidator, ConfigDict, ValidationInfo

from spatialh2 import examples
from spatialh2.common.errors import InputError, suggestion
from spatialh2.config.overrides import Overrides, overridden, read_toml
from spatialh2.config.validation import Settings, validated

Cell = str | int | float | bool
IN_MEMORY = "(data held in memory)"
COMMANDS = {"network": "solve", "plan": "plan", "wind": "wind", "chp": "chp", "offgrid": "offgrid"}  # by model


def _source(value: Any, info: ValidationInfo) -> Any:
    """A path made absolute, or a frame or graph as it is."""
    if value is None or hasattr(value, "columns") or hasattr(value, "edges"):
        return value
    if not isinstance(value, str | Path):
        raise ValueError(f"{value!r:.60} is not a path. Put the file's name in quotes.")
    if value == IN_MEMORY:
        raise ValueError(
            "this data was a frame or graph in Python, and was not saved with the result. Save it as a file, and put "
            "that file's name here."
        )
    if isinstance(value, str) and (value.startswith("/vsi") or "://" in value) and not Path(value).exists():
        raise ValueError(f"{value!r:.80} is an address, and only files are read. Download it, and name the file here.")
    written = value.replace("\\", "/") if isinstance(value, str) else value  # as typed on Windows
    path = Path((info.context or {}).get("folder", ""), Path(written).expanduser()).resolve()
    if not path.exists():
        beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
        raise ValueError(f"there is no file {path}. {suggestion(path.name, beside) if beside else 'Check the path.'}")
    return path


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Source = Annotated[Any, AfterValidator(_source)]
Names = Annotated[tuple[str, ...], BeforeValidator(as_list)]


class Part(Settings):
    """One table of a settings file. Each key's docstring is its entry in the manual."""

    model_config = ConfigDict(coerce_numbers_to_str=True, use_attribute_docstrings=True)


class TableSettings(Part):
    file: Source = None
    """A CSV or Excel table. In Python, also a frame."""
    layer: str | None = None
    """Which layer or sheet, if the file has several."""
    where: dict[str, Annotated[tuple[Cell, ...], BeforeValidator(as_list)]] = {}
    """Keep only rows with these values, such as { crop = ["Rice", "Wild rice"] }."""
    skip_empty: bool = False
    """Leave out, with a note, rows that have no amount or no coordinates. By default they are refused."""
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
        """Check settings laid out as in a TOML file. Paths are relative to `folder`."""
        stated = data.get("model") if isinstance(data, Mapping) else None
        if isinstance(stated, str) and stated in COMMANDS and stated != cls.model_fields["model"].default:
            raise InputError(f"{origin} is for the {stated} model. Run it with `spatialh2 {COMMANDS[stated]}`.")
        return validated(cls, data, origin, {"folder": folder})

    @classmethod
    def _changed(cls, data: Mapping[str, Any], overrides: Overrides) -> dict[str, Any]:
        return overridden(data, overrides, cls._ALTERNATIVES)

    def replace(self, overrides: Overrides) -> Self:
        """A copy with some settings changed, such as `{"demand.fleet_share": 0.1}`."""
        return self.from_dict(self._changed(as_data(self), overrides))

    def _sources(self) -> list[Any]:
        """Every file, frame and graph that the settings name."""
        found: list[Any] = []
        as_data(self, found.append)
        return found

    def _is_on_disk(self) -> bool:
        return all(isinstance(source, Path) for source in self._sources())

    def _repr_html_(self) -> str:
        chosen = as_data(self, lambda source: source.name if isinstance(source, Path) else IN_MEMORY, defaults=False)
        return f"<pre>{html.escape(tomli_w.dumps(chosen))}</pre>"

    def to_toml(self) -> str:
        """Every setting in force, defaults included, with absolute paths."""
        return tomli_w.dumps(self._in_full())

    def _in_full(self) -> dict[str, Any]:
        return as_data(self, lambda source: str(source) if isinstance(source, Path) else IN_MEMORY)


Kind = TypeVar("Kind", bound=Document)
Given = str | Path | Mapping[str, Any]


def load(kind: type[Kind], case: Given | Kind, overrides: Overrides | None = None) -> Kind:
    if isinstance(case, kind):
        return case.replace(overrides) if overrides else case
    data, folder, origin = gathered(kind, case, overrides)
    return kind.from_dict(data, folder=folder, origin=origin)


def gathered(kind: type[Document], case: object, overrides: Overrides | None) -> tuple[dict[str, Any], Path, str]:
    """The unchecked settings, the folder that their paths start from, and what to call them in an error."""
    if isinstance(case, Mapping):
        data, folder, origin = case, Path(), "scenario"
    elif isinstance(case, str | Path):
        path = examples.locate(case)
        data, folder, origin = {"name": path.stem} | read_toml(path), path.parent, path.name
    else:
        raise InputError(f"A {type(case).__name__} is no scenario. Give a TOML file, an example's name or a dict.")
    return kind._changed(data, _anchored(overrides or {}, folder)), folder, origin


def _anchored(overrides: Overrides, folder: Path) -> dict[str, Any]:
    """A file named in an override may lie beside the scenario or in the working folder."""

    def is_here(key: str, value: Any) -> bool:
        named = key.endswith(".file") and isinstance(value, str | Path)
        return named and not (folder / value).exists() and Path(value).exists()

    return {key: Path(value).resolve() if is_here(key, value) else value for key, value in overrides.items()}


def as_data(value: Any, source: Any = lambda source: source, *, defaults: bool = True) -> Any:
    """Settings as plain tables and lists. `source` gives what stands for each file."""
    if isinstance(value, Settings):
        return {
            key: source(item) if key == "file" else as_data(item, source, defaults=defaults)
            for key, item in value
            if item is not None and (defaults or key in value.model_fields_set)
        }
    if isinstance(value, dict):
        return {key: as_data(item, source, defaults=defaults) for key, item in value.items()}
    return [as_data(item, source, defaults=defaults) for item in value] if isinstance(value, tuple) else value

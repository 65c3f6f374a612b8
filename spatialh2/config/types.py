"""The kinds of value that a setting may hold, each with its own check."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo

from spatialh2.common.errors import suggestion
from spatialh2.common.limits import LARGEST_NUMBER

IN_MEMORY = "(data held in memory)"  # stands for a frame or graph in saved settings
_EXAMPLE_PERCENT = 8


def as_list(value: Any) -> Any:
    """Let one item stand for a list of one."""
    if isinstance(value, list | tuple):
        return value
    return [value]


def _within_reason(value: float) -> float:
    if abs(value) > LARGEST_NUMBER:
        raise ValueError(f"{value:g} is over the limit of {LARGEST_NUMBER:g}. Check its unit.")
    return value


def _yearly_rate(value: float) -> float:
    if 0 <= value < 1:
        return value
    looks_like_percent = 1 <= value < 100
    percent = value if looks_like_percent else _EXAMPLE_PERCENT
    raise ValueError(f"{value:g} is not a fraction from 0 to under 1: for {percent:g}%, write {percent / 100:g}.")


def _source(value: Any, info: ValidationInfo) -> Any:
    """A path made absolute, or a frame or graph as it is."""
    is_frame_or_graph = hasattr(value, "columns") or hasattr(value, "edges")
    if value is None or is_frame_or_graph:
        return value
    if not isinstance(value, str | Path):
        raise ValueError(f"{value!r:.60} is not a path. Put the file's name in quotes.")
    if isinstance(value, str):
        _require_file_name(value)
        value = value.replace("\\", "/")  # as typed on Windows
    context = info.context or {}
    path = Path(context.get("folder", ""), Path(value).expanduser()).resolve()
    if not path.exists():
        raise ValueError(f"there is no file {path}. {_hint_for_missing(path)}")
    return path


def _sources(value: Any, info: ValidationInfo) -> Any:
    """As `_source`, but a list of paths, or a pattern such as fields/*.shp, gives a tuple of paths."""
    if not isinstance(value, list | tuple | str):
        return _source(value, info)
    paths = []
    for item in as_list(value):
        if not isinstance(item, str | Path):
            raise ValueError("a list may hold only paths. Join frames with pandas.concat.")
        paths += _matches(item, info) or [_source(item, info)]
    if not paths:
        raise ValueError("the list is empty. Name a file.")
    if len(set(paths)) < len(paths):
        twice = max(paths, key=paths.count)
        raise ValueError(f"{twice.name} is listed twice. Remove one.")
    return paths[0] if len(paths) == 1 else tuple(paths)


def _matches(name: str | Path, info: ValidationInfo) -> list[Path]:
    """The files that a name with * in it stands for."""
    folder = Path((info.context or {}).get("folder", ""))
    path = Path(str(name).replace("\\", "/")).expanduser()
    if "*" not in str(name) or (folder / path).exists():
        return []
    if path.is_absolute():
        folder = Path(path.anchor)
        path = path.relative_to(folder)
    return sorted(match.resolve() for match in folder.glob(path.as_posix()) if not match.name.startswith("."))


def _require_file_name(text: str) -> None:
    if text == IN_MEMORY:
        raise ValueError(
            "this data was a frame or graph in Python, and was not saved with the result. Save it as a file, and put "
            "that file's name here."
        )
    looks_like_address = text.startswith("/vsi") or "://" in text
    if looks_like_address and not Path(text).exists():
        raise ValueError(f"{text!r:.80} is an address, and only files are read. Download it, and name the file here.")


def _hint_for_missing(path: Path) -> str:
    if path.parent.is_dir():
        neighbours = [other.name for other in path.parent.iterdir()]
        if neighbours:
            return suggestion(path.name, neighbours)
    return "Check the path."


_Finite = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Number = Annotated[_Finite, AfterValidator(_within_reason)]
Amount = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Share = Annotated[Number, Field(gt=0, le=1)]
Fraction = Annotated[Number, Field(ge=0, le=1)]
UnderOne = Annotated[Number, Field(ge=0, lt=1)]
DiscountRate = Annotated[Number, AfterValidator(_yearly_rate)]
Count = Annotated[int, Field(strict=True, ge=1)]

Cell = str | int | float | bool
Names = Annotated[tuple[str, ...], BeforeValidator(as_list)]
Source = Annotated[Any, AfterValidator(_source)]
Sources = Annotated[Any, AfterValidator(_sources)]

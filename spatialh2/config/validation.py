"""Strict, frozen records, and pydantic's complaints about them in plain words."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, TypeVar, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from spatialh2.common.errors import InputError, suggestion
from spatialh2.common.limits import LARGEST_NUMBER


def _within_reason(value: float) -> float:
    if abs(value) > LARGEST_NUMBER:
        raise ValueError(f"{value:g} is over the limit of {LARGEST_NUMBER:g}. Check its unit.")
    return value


def _yearly_rate(value: float) -> float:
    if not 0 <= value < 1:
        meant = value if 1 <= value < 100 else 8
        raise ValueError(f"{value:g} is not a fraction from 0 to under 1: for {meant:g}%, write {meant / 100:g}.")
    return value


_Finite = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Number = Annotated[_Finite, AfterValidator(_within_reason)]
Amount = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Share = Annotated[Number, Field(gt=0, le=1)]
Fraction = Annotated[Number, Field(ge=0, le=1)]
UnderOne = Annotated[Number, Field(ge=0, lt=1)]
DiscountRate = Annotated[Number, AfterValidator(_yearly_rate)]
Count = Annotated[int, Field(strict=True, ge=1)]

Model = TypeVar("Model", bound=BaseModel)
_MOST_FAULTS = 40


class Settings(BaseModel):
    """A frozen record that refuses keys it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid")


def validated(model: type[Model], data: Any, origin: str, context: Any = None) -> Model:
    """Build `model` from `data`, or raise one error with every fault, each prefixed by `origin`."""
    try:
        return model.model_validate(data, context=context)
    except ValidationError as error:
        faults = [f"{origin}: {_explain(model, fault)}" for fault in error.errors()]
        if len(faults) > _MOST_FAULTS:
            faults[_MOST_FAULTS:] = [f"{origin}: and {len(faults) - _MOST_FAULTS} more faults."]
        raise InputError(*faults) from None


def _explain(model: type[BaseModel], fault: Mapping[str, Any]) -> str:
    path = fault["loc"]
    key = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path).lstrip(".")
    match fault["type"]:
        case "extra_forbidden":
            return f"unknown key {key}. {suggestion(str(path[-1]), _keys_at(model, path[:-1]))}"
        case "missing":
            return f"{key} is missing. Add it."
        case "value_error":
            return f"{key + ': ' if key else ''}{fault['ctx']['error']}"
        case "model_type" | "dict_type":
            rule = "should be a table of keys"
        case "tuple_type" | "list_type":
            rule = "should be a list"
        case "too_long":
            rule = f"should hold at most {fault['ctx']['max_length']}"
        case "too_short":
            rule = f"should hold at least {fault['ctx']['min_length']}"
        case _:
            rule = fault["msg"].removeprefix("Input ").removeprefix("String ")
    return f"{key or 'the file'} {rule}, but is {fault['input']!r:.60}."


def _keys_at(model: type[BaseModel], path: Sequence[str | int]) -> list[str]:
    for step in path:
        if step in model.model_fields:
            model = model_within(model.model_fields[str(step)].annotation) or model
    return list(model.model_fields)


def model_within(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(model_within, get_args(annotation))), None)

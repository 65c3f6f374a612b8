"""Which model a settings file is for."""

from collections.abc import Mapping
from typing import Any

from spatialh2.companions.shared.settings import CompanionSettings
from spatialh2.config.settings import COMMANDS, Document
from spatialh2.scenario import Scenario

COMPANIONS = tuple(model for model in COMMANDS if model != "network")


def settings_class(model: str) -> type[CompanionSettings]:
    """The class that reads a companion's file. Only that model is imported, since each has heavy libraries."""
    match model:
        case "plan":
            from spatialh2.companions.plan.case import PlanCase

            return PlanCase
        case "wind":
            from spatialh2.companions.wind.case import WindCase

            return WindCase
        case "chp":
            from spatialh2.companions.chp.case import ChpCase

            return ChpCase
        case "offgrid":
            from spatialh2.companions.offgrid.case import OffgridCase

            return OffgridCase
    raise LookupError(f"There is no companion model {model!r}.")


def companion_for(data: Mapping[str, Any]) -> type[CompanionSettings] | None:
    """The one that the file names, or else the one that knows most of its keys. None if it is a network scenario."""
    if "model" in data:
        return settings_class(data["model"]) if data["model"] in COMPANIONS else None
    if data.keys() <= Scenario.model_fields.keys():
        return None

    def known_keys(kind: type[Document]) -> int:
        return len(data.keys() & kind.model_fields.keys())

    kinds: list[type[Document]] = [Scenario]
    kinds += [settings_class(model) for model in COMPANIONS]
    best = max(kinds, key=known_keys)
    return best if issubclass(best, CompanionSettings) else None

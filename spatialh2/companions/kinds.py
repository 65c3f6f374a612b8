"""Which model a settings file is for."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from spatialh2.companions.shared.settings import CompanionSettings
from spatialh2.config.settings import COMMANDS, Document
from spatialh2.scenario import Scenario

COMPANIONS = tuple(model for model in COMMANDS if model != "network")


def settings_class(model: str) -> type[CompanionSettings]:
    return getattr(import_module(f"{__package__}.{model}.settings.document"), f"{model.capitalize()}Settings")


def companion_for(data: Mapping[str, Any]) -> type[CompanionSettings] | None:
    """The one that the file names, or else the one that knows most of its keys. None if it is a network scenario."""
    if "model" in data:
        return settings_class(data["model"]) if data["model"] in COMPANIONS else None
    if not data.keys() - Scenario.model_fields.keys():
        return None
    kinds: list[type[Document]] = [Scenario, *map(settings_class, COMPANIONS)]
    best = max(kinds, key=lambda kind: len(data.keys() & kind.model_fields.keys()))
    return best if issubclass(best, CompanionSettings) else None

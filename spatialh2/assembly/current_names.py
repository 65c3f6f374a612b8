"""Settings that go by name, put in the names that the geography's places have today."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from spatialh2.common.errors import Faults
from spatialh2.geography.former_names import Kind, Meaning, meanings_of
from spatialh2.geography.layout import Geography
from spatialh2.scenario import Scenario
from spatialh2.scenario.sites import local_prices_by_name


def with_current_names(scenario: Scenario, geography: Geography) -> tuple[Scenario, list[str]]:
    """The scenario with each former name replaced, and a note on each. An unknown name stays, to be refused later.

    Raises
    ------
    InputError
        If a forced name now means no site, or means one that is also forbidden.
    """
    notes: list[str] = []
    tables: dict[str, Any] = {}
    demand = scenario.demand
    if demand is not None and demand.prices_per_kg:
        cities = _Translator(geography, "cities", notes)
        prices = cities.values("demand.prices_per_kg", demand.prices_per_kg)
        tables["demand"] = demand.model_copy(update={"prices_per_kg": prices})

    sites = scenario.sites
    local_prices = local_prices_by_name(sites)
    if sites.force or sites.forbid or any(local_prices.values()):
        translator = _Translator(geography, "sites", notes, own_names=set(geography.sites["id"]))
        changes: dict[str, Any] = {key: translator.values(f"sites.{key}", given) for key, given in local_prices.items()}
        changes["force"] = translator.names("sites.force", sites.force)
        changes["forbid"] = translator.names("sites.forbid", sites.forbid)
        _require_sites_to_force(sites.force, changes["forbid"], translator.meanings)
        tables["sites"] = sites.model_copy(update=changes)
    return scenario.model_copy(update=tables), notes


class _Translator:
    """Replaces the former names of one kind of place, and adds to `notes` as it goes."""

    def __init__(self, geography: Geography, kind: Kind, notes: list[str], own_names: Collection[str] = ()) -> None:
        meanings = meanings_of(geography.centres, kind)
        self.meanings = {name: meaning for name, meaning in meanings.items() if name not in own_names}
        self._notes = notes

    def names(self, key: str, given: Iterable[str]) -> tuple[str, ...]:
        """All that these names mean."""
        return tuple(dict.fromkeys(current for name in given for current in self._meant_by(key, name)))

    def values(self, key: str, given: Mapping[str, float]) -> dict[str, float]:
        """The value of each place. One under its own name comes first, and then that of the larger former place."""
        rank = {name: number for number, name in enumerate(self.meanings)}
        meant_by = {name: self._meant_by(key, name) for name in given}
        stated_as: dict[str, str] = {}
        for name in sorted(given, key=lambda name: (name not in meant_by[name], rank.get(name, 0))):
            for current in meant_by[name]:
                first = stated_as.setdefault(current, name)
                if given[first] != given[name]:
                    self._notes.append(f"{key}: {current!r} takes the value of {first!r}, and not that of {name!r}.")
        return {current: given[name] for current, name in stated_as.items()}

    def _meant_by(self, key: str, name: str) -> list[str]:
        meaning = self.meanings.get(name)
        if meaning is None:
            return [name]
        outcome = "" if meaning.names else ", so it has no effect"
        self._notes.append(f"{key}: {name!r} {meaning.remark}{outcome}.")
        return meaning.names


def _require_sites_to_force(forced: Iterable[str], forbidden: Collection[str], meanings: Mapping[str, Meaning]) -> None:
    faults = Faults()
    for name in forced:
        meaning = meanings.get(name, Meaning([name], ""))
        if not meaning.names:
            faults.add(f"sites.force: {name!r} {meaning.remark}, so it cannot get a plant. Force another site.")
        elif meaning.names[0] in forbidden:
            faults.add(f"The site {meaning.names[0]!r} is both forced and forbidden, under two names. Remove one.")
    faults.raise_any()

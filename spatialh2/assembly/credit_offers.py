"""The tax credits: which a plant could claim, and on what terms. Each claim is an offer of its own, so none stack."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from spatialh2.assembly.choices import Choice, YearSpan
from spatialh2.assembly.intensities import Intensities, stored_kg_per_year
from spatialh2.assembly.site_terms import PlantSizes
from spatialh2.common.array_types import Bools, Ints
from spatialh2.common.constants import DAYS_PER_YEAR, DEFAULT_CURRENCY, GRAMS_PER_KG, KG_PER_TONNE, US_DOLLAR_LABELS
from spatialh2.common.errors import Faults, InputError, listed, suggestion
from spatialh2.economics.charges import Charge
from spatialh2.economics.policy import AS_OF, HYDROGEN_CREDIT, STORAGE_CREDIT, TaxCredit, tax_credit, tier_earned
from spatialh2.scenario import Scenario, currency_of
from spatialh2.scenario.carbon import EARLIEST_CALENDAR_YEAR


class Claimant(NamedTuple):
    """A plant as the credits see it."""

    technology: str
    life_years: float
    sizes: PlantSizes
    links: Intensities


class Claim(NamedTuple):
    """What one plant is paid under one credit, and what it must keep to.

    Attributes
    ----------
    is_barred
        By link, as in `Intensities`: whether it must go without feed that it could otherwise take.
    earning_kg_per_day
        The least output at which it is paid.
    level_share
        The share of the credit's full rate that these level amounts are.
    """

    per_kg: float
    per_tonne_stored: float
    is_barred: Bools
    earning_kg_per_day: float = 0.0
    level_share: float = 1.0


def construction_start_year(scenario: Scenario) -> int:
    """The calendar year in which the construction of the first plants starts."""
    if scenario.policy.construction_start_year is not None:
        return scenario.policy.construction_start_year
    return scenario.start_year if scenario.start_year >= EARLIEST_CALENDAR_YEAR else AS_OF.year


def credit_years(scenario: Scenario, credit: str) -> int:
    """How many years this credit is paid for."""
    policy = scenario.policy
    return tax_credit(credit, policy.rates_year, meets_wage_rules=policy.meets_wage_rules).years


def require_dollars(scenario: Scenario) -> None:
    """Refuse to add credits in dollars to costs in another currency."""
    if scenario.policy.credits and scenario.costs.currency() != DEFAULT_CURRENCY:
        raise InputError(
            f"policy.credits: these are the United States' credits, in dollars, but the preset "
            f"{scenario.costs.preset!r} is in {scenario.costs.currency()}. Use the preset '2024', or leave them out. "
            "policy.removal_price_per_tonne and costs.carbon_price_per_tonne work in any currency."
        )


@dataclass(frozen=True, eq=False)
class CreditTerms:
    """The scenario's tax credits, in a steady year or else in one period of a build-out."""

    scenario: Scenario
    discount_rate: float
    span: YearSpan | None
    exchange_rate: float = 1.0  # the scenario's money for one US dollar

    @cached_property
    def credits(self) -> dict[str, TaxCredit]:
        """Both credits by name, listed or not: in a build-out, a plant keeps one that is closed to newer plants."""
        policy = self.scenario.policy
        return {
            name: tax_credit(name, policy.rates_year, meets_wage_rules=policy.meets_wage_rules)
            for name in (HYDROGEN_CREDIT, STORAGE_CREDIT)
        }

    @property
    def first_year(self) -> int:
        """The years that have passed when a plant that is built now starts."""
        return 0 if self.span is None else self.span.first_year

    def is_open(self, name: str) -> bool:
        """Whether this credit is on offer to a plant that is built now."""
        return name in self.scenario.policy.credits and self._is_in_time(name, self.first_year)

    @cached_property
    def is_any_open(self) -> bool:
        """Whether any credit is."""
        return any(self.is_open(name) for name in self.credits)

    def require_known_technologies(self, technologies: set[str]) -> None:
        """Refuse emissions that are stated for a technology which the scenario does not have."""
        faults = Faults()
        for name in self.scenario.policy.greet_g_co2e_per_kg:
            if name not in technologies:
                hint = suggestion(name, sorted(technologies))
                faults.add(f"policy.greet_g_co2e_per_kg: there is no technology {name!r}. {hint}")
        faults.raise_any()

    def tiers(self, plant: Claimant) -> Ints:
        """The 45V tier that each of a plant's links earns, and 0 for none."""
        stated_grams = self.scenario.policy.greet_g_co2e_per_kg.get(plant.technology)
        if stated_grams is None:
            return tier_earned(plant.links.kg_co2e_per_kg)
        return tier_earned(np.where(plant.links.is_link, stated_grams / GRAMS_PER_KG, np.nan))

    def claim(self, choice: Choice, plant: Claimant) -> Claim | None:
        """The terms of a choice's credit. None if it has none, or if that pays nothing in these years."""
        if not choice.claim or not self._is_in_time(choice.claim, choice.first_year):
            return None
        if self.span is None and not self.is_open(choice.claim):
            return None
        share = self._paid_share(self.credits[choice.claim], choice.first_year, plant.life_years)
        return self._claim_at(choice, plant, share) if share else None

    def choices(self, uncredited: Choice, plant: Claimant) -> list[Choice]:
        """The choices of credit that could be the best for this plant, among them that of none."""
        starting_now = uncredited._replace(first_year=self.first_year)
        candidates = [starting_now._replace(claim=STORAGE_CREDIT)] if self.is_open(STORAGE_CREDIT) else []
        if self.is_open(HYDROGEN_CREDIT):
            # A tier that no link earns exactly allows the same feed as the next, which pays more.
            tiers = sorted(set(self.tiers(plant).tolist()) - {0})
            candidates += [starting_now._replace(claim=HYDROGEN_CREDIT, tier=tier) for tier in tiers]

        no_link = np.zeros_like(plant.links.is_link)
        claims = {uncredited: Claim(0, 0, no_link)}
        for choice in candidates:
            share = self.credits[choice.claim].level_share(self.discount_rate, plant.life_years)
            if claim := self._claim_at(choice, plant, share):
                claims[choice] = claim
        if self.span is not None:
            # Credits end in different years, so one period cannot tell which is the better over all of them.
            return list(claims)
        return list(compress(claims, _are_unbeaten(list(claims.values()), plant)))

    def notes(self, plants: Iterable[Claimant]) -> list[str]:
        """What a reader must know of the credits that these plants may claim, whatever the design."""
        policy = self.scenario.policy
        if not policy.credits:
            return []
        start_year = construction_start_year(self.scenario)
        wage_rules = "are met" if policy.meets_wage_rules else "are not met"
        notes = [
            f"The tax credits take it that construction starts in {start_year} (policy.construction_start_year), that "
            f"the wage rules {wage_rules}, and that a credit is worth its face value."
        ]
        for name, credit in self.credits.items():
            if name in policy.credits and not self.is_open(name):
                notes.append(
                    f"{name} is not offered to a plant whose construction starts in {start_year + self.first_year}, "
                    f"since it must start by the end of {credit.last_construction_year}."
                )
        if self.is_open(HYDROGEN_CREDIT) and any(map(self._could_gain_by_blending, plants)):
            notes.append(
                "A plant that claims a 45V tier here takes only feed that would earn the tier by itself. The law goes "
                "by the plant's mean emissions, so blending in other feed could earn more than this safe rule."
            )
        if policy.greet_g_co2e_per_kg and self.is_open(HYDROGEN_CREDIT):
            notes.append(
                f"The 45V tier of {listed(policy.greet_g_co2e_per_kg)} rests on policy.greet_g_co2e_per_kg, and not on "
                "the design's own emissions."
            )
        currency = currency_of(self.scenario)
        if self.exchange_rate != 1:
            notes.append("The tax credits are in US dollars, and are converted by costs.exchange_rate.")
        elif currency.upper() not in US_DOLLAR_LABELS:
            notes.append(f"The tax credits are in US dollars. They are shown as {currency}, and are not converted.")
        if self.scenario.costs.preset == "parker2008":
            notes.append(
                f"The tax credits are in dollars of {policy.rates_year}, and the costs of parker2008 in those of 2005. "
                "Neither is converted, so the credits count for about 1.6 times too much. Use the preset '2024'."
            )
        return notes

    def _could_gain_by_blending(self, plant: Claimant) -> bool:
        return len(np.unique(self.tiers(plant)[plant.links.is_link])) > 1

    def _is_in_time(self, name: str, first_year: int) -> bool:
        return construction_start_year(self.scenario) + first_year <= self.credits[name].last_construction_year

    def _paid_share(self, credit: TaxCredit, first_year: int, life_years: float) -> float:
        if self.span is None:
            return credit.level_share(self.discount_rate, life_years)
        years_used = self.span.first_year - first_year
        return credit.share_of_period(self.discount_rate, years_used, self.span.years) if years_used >= 0 else 0.0

    def _claim_at(self, choice: Choice, plant: Claimant, share: float) -> Claim | None:
        """The terms if this share of the credit is paid, or None if the plant cannot meet them."""
        credit = self.credits[choice.claim]
        links = plant.links
        worth = share * self.exchange_rate
        if choice.claim == HYDROGEN_CREDIT:
            earns = self.tiers(plant) >= choice.tier
            claim = Claim(worth * credit.amounts[choice.tier - 1], 0, links.is_link & ~earns)
        else:
            earns = links.kg_stored_per_kg > 0
            # The feed that stores least sets the size, so that the tonnage is reached on any mix.
            stored_kg_per_day = credit.least_tonnes_per_year * KG_PER_TONNE / DAYS_PER_YEAR
            needed_kg_per_day = float(stored_kg_per_day / links.kg_stored_per_kg[earns].min(initial=np.inf))
            claim = Claim(0, worth * credit.amounts[0], links.is_link & ~earns, needed_kg_per_day)
        least_kg_per_day = max(plant.sizes.least_kg_per_day, claim.earning_kg_per_day)
        most_kg_per_day = min(plant.sizes.max_kg_per_day, links.most_kg_per_day[earns].sum())
        can_earn = earns.any() and least_kg_per_day <= most_kg_per_day
        return claim._replace(level_share=share) if can_earn else None


def credit_charges(
    claims: Sequence[Claim | None], plant_charges: list[Charge], feed_charges: list[Charge]
) -> tuple[list[Charge], list[Charge]]:
    """What these claims pay on the output and on the feed of plants with these charges. CO2 is paid where it arises."""
    if not any(claims):
        return [], []
    per_kg = np.array([claim.per_kg if claim else 0.0 for claim in claims])
    per_kg_stored = np.array([claim.per_tonne_stored if claim else 0.0 for claim in claims]) / KG_PER_TONNE
    on_output = per_kg * DAYS_PER_YEAR + per_kg_stored * stored_kg_per_year(plant_charges)
    on_feed = per_kg_stored * stored_kg_per_year(feed_charges)
    return (
        [Charge("tax_credit", operating_cost_per_year=-on_output)],
        [Charge("tax_credit", operating_cost_per_year=-on_feed)],
    )


def _are_unbeaten(claims: list[Claim], plant: Claimant) -> Bools:
    """Which of one plant's claims to keep. One is beaten if another allows all that it does, and always pays more."""
    links = plant.links
    is_link = links.is_link
    if not is_link.any():
        return np.ones(len(claims), bool)
    tonnes_per_kg = links.kg_stored_per_kg[is_link] / KG_PER_TONNE
    is_barred = np.array([claim.is_barred[is_link] for claim in claims])
    paid_per_kg = np.array([claim.per_kg + claim.per_tonne_stored * tonnes_per_kg for claim in claims])
    paid_per_kg[is_barred] = -np.inf
    least = np.maximum([claim.earning_kg_per_day for claim in claims], plant.sizes.least_kg_per_day)
    # Claims x claims: whether the first beats the second.
    pays_more = ((paid_per_kg[:, None] > paid_per_kg) | is_barred).all(axis=-1)
    return np.asarray(~(pays_more & (least[:, None] <= least)).any(axis=0))

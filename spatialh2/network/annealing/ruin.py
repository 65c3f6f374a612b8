"""The first half of a move: open or shut plants and terminals, and take out the deliveries around them.

A move has a *focus*, which is a plant. Only the plants near it take part. A *large* move shuts it, opens another site,
or both. A *small* move keeps the plants, and changes a terminal, bans a pipe, or only frees some buyers.

The chances below are assumed. Each makes its own kind of move more frequent, and the others less.
"""

import math

import numpy as np

from spatialh2.network.annealing.draft import ALL, BUYER, FED, FIRST_PIPE, MODE, N_PIPES, NEARLY, SITE, Draft, book
from spatialh2.network.annealing.guide import Guide
from spatialh2.network.annealing.move import Move, pick, pick_low, take_in_hand, uniform
from spatialh2.network.compiled.compiling import NONE, kernel
from spatialh2.network.compiled.costs import cost_and_slope
from spatialh2.network.compiled.market import Arcs, Sites, terminal_curve

_EVEN = 0.5
# Large moves. One that shuts the focus may shut its neighbour too, and may open a site nearby, anywhere, or none.
_CHANCE_OF_SHUTTING = 0.75
_CHANCE_OF_SHUTTING_TWO = 0.15
_CHANCE_OF_NO_NEW_PLANT = 0.15
_CHANCE_OF_OPENING_NEARBY = 0.75
_FEWEST_SITES_NEARBY = 3
_CHANCE_OF_ONE_MODE = 0.2
_CHANCE_OF_FIXED_SIZE = 0.3  # a new plant may not grow in this move
# A new plant surely gets a terminal for a mode that carries this share of its output in the guide.
_SURE_MODE_SHARE = 0.2
# A new plant's size is the guide's, or that times a factor between these.
_LEAST_SIZE_FACTOR = 0.2
_MOST_SIZE_FACTOR = 1.6
# Small moves. The rest free a share of the focus's buyers.
_CHANCE_OF_CHANGING_TERMINAL = 0.12
_CHANCE_OF_BANNING_PIPE = 0.18
_CHANCE_OF_FREEING_DISTRICT = 0.25
_LEAST_TERMINAL_SHARE = 0.02
# Any move.
_CHANCE_OF_DISTURBING_NEIGHBOUR = 0.6
_CHANCE_OF_SUBSIDY = 0.6
_MOST_NOISE = 2
_MOST_GROWTH = 2  # of a plant, in one move
_MOST_FREED = 1.5  # demand around a site, as a multiple of a plant's size
_FEWEST_PLANTS = 2  # that take part, around a site
_MOST_FURTHER_PLANTS = 12
_PLANTS_AROUND_TRIAL = 4  # of which one is the focus
_CHANCE_OF_WHOLE = 1 / 6  # where a share is drawn
_FEWEST_BUYERS = 4  # with demand left, that each disturbed plant may try
_WORK_PER_REMOVAL = 200
_WORK_PER_SITE = 4  # in setting up a move
_WORK_PER_DELIVERY = 4  # in setting up a move


@kernel
def ruin(
    sites: Sites, arcs: Arcs, guide: Guide, draft: Draft, move: Move, is_large: bool, around: int, mean_rent: float
) -> int:
    """Start a move, near the site `around` or anywhere if that is NONE. Returns the site that it is about, or NONE."""
    random = move.random
    focus = _draw_focus(guide, draft, move, around)
    _draw_terms(sites, draft, move, mean_rent)
    neighbour = NONE
    if focus != NONE:
        _enlist_plants_near(sites, guide, draft, move, focus)
        if uniform(random) < _CHANCE_OF_DISTURBING_NEIGHBOUR and move.terms[0]["n_plants"] > 1:
            neighbour = move.plants[1 + pick_low(random, move.terms[0]["n_plants"] - 1)]

    opened = NONE
    share_freed = _draw_share(random)
    if is_large or focus == NONE:
        opened = _change_plants(sites, guide, draft, move, focus, neighbour)
    else:
        roll = uniform(random)
        if roll < _CHANCE_OF_CHANGING_TERMINAL:
            _change_terminal(sites, guide, draft, move, focus)
            share_freed = 0.0
        elif roll < _CHANCE_OF_CHANGING_TERMINAL + _CHANCE_OF_BANNING_PIPE:
            _ban_pipe(draft, move, focus)
            share_freed = 0.0
        elif roll < _CHANCE_OF_CHANGING_TERMINAL + _CHANCE_OF_BANNING_PIPE + _CHANCE_OF_FREEING_DISTRICT:
            centre = guide.near_sites[focus, pick_low(random, len(sites.most))]
            _free_district(sites, guide, move, centre, _MOST_FREED * draft.load[focus] * share_freed)
            share_freed = 0.0
            neighbour = NONE
    _remove_deliveries(sites, arcs, draft, move, focus, share_freed, neighbour, _draw_share(random))
    _add_unserved_buyers(sites, guide, draft, move)
    return focus if opened == NONE else opened


@kernel
def _draw_share(random: np.ndarray) -> float:
    """A share that is mostly small, and now and then the whole."""
    return min(uniform(random) / (1 - _CHANCE_OF_WHOLE), 1.0) ** 2


@kernel
def _draw_focus(guide: Guide, draft: Draft, move: Move, around: int) -> int:
    """Any plant, or one of the nearest to a site."""
    n_sites = len(guide.promise)
    n_plants = 0
    for site in range(n_sites):
        n_plants += draft.n_users[site] > 0
    if n_plants == 0:
        return NONE
    skipped = (
        pick(move.random, n_plants) if around == NONE else pick_low(move.random, min(n_plants, _PLANTS_AROUND_TRIAL))
    )
    for site in guide.near_sites[max(around, 0)]:
        if draft.n_users[site]:
            if skipped == 0:
                return site
            skipped -= 1
    return NONE


@kernel
def _draw_terms(sites: Sites, draft: Draft, move: Move, mean_rent: float) -> None:
    """Clear the last move, and draw how the next one is to rate its offers."""
    terms = move.terms[0]
    random = move.random
    for position in range(terms["n_plants"]):
        move.reach[move.plants[position]] = 0
        move.is_disturbed[move.plants[position]] = False
    for position in range(terms["n_buyers"]):
        move.is_in_hand[move.buyers[position]] = False
    terms["n_plants"] = 0
    terms["n_buyers"] = 0
    terms["banned_pipe"] = NONE
    terms["buyers_sought"] = _FEWEST_BUYERS + pick_low(random, len(sites.demand))
    terms["typical_share"] = uniform(random)
    terms["pipe_share"] = 1.0 if uniform(random) < _EVEN else uniform(random)
    terms["outlet_share"] = 1.0 if uniform(random) < _EVEN else uniform(random)
    terms["noise"] = _MOST_NOISE * uniform(random) ** 2
    terms["is_by_rate"] = uniform(random) < _EVEN
    terms["may_stop_short"] = uniform(random) < _EVEN

    # Where feed is scarce, its rents are so high that hardly any sale seems to gain, and a freed plant would stay idle.
    terms["subsidy"] = 0
    terms["feed_budget"] = draft.all_feed
    if uniform(random) < _CHANCE_OF_SUBSIDY:
        terms["subsidy"] = mean_rent * uniform(random)
        if uniform(random) < _EVEN and draft.deliveries.counts[ALL]:
            terms["feed_budget"] = draft.totals[FED]
    terms["work"] += _WORK_PER_SITE * len(sites.most) + len(sites.demand)
    terms["work"] += _WORK_PER_DELIVERY * draft.deliveries.counts[ALL]


@kernel
def _enlist(sites: Sites, draft: Draft, move: Move, site: int) -> None:
    """Let a site take part, as it stands."""
    if move.reach[site] > 0:
        return
    terms = move.terms[0]
    move.plants[terms["n_plants"]] = site
    terms["n_plants"] += 1
    # A site that takes part has a reach above zero.
    move.reach[site] = min(max(_MOST_GROWTH * draft.load[site], sites.least[site]), sites.most[site])
    if move.reach[site] == 0:
        move.reach[site] = sites.most[site]
    for curve in range(site, len(move.rate), len(sites.most)):
        move.rate[curve] = draft.slope[curve]


@kernel
def _enlist_plants_near(sites: Sites, guide: Guide, draft: Draft, move: Move, centre: int) -> None:
    n_wanted = _FEWEST_PLANTS + pick_low(move.random, _MOST_FURTHER_PLANTS)
    for site in guide.near_sites[centre]:
        if draft.n_users[site] and n_wanted:
            _enlist(sites, draft, move, site)
            n_wanted -= 1


@kernel
def _change_plants(sites: Sites, guide: Guide, draft: Draft, move: Move, focus: int, neighbour: int) -> int:
    """Shut the focus, open a site, or both. Returns the site that is opened, or NONE."""
    random = move.random
    is_shutting = focus != NONE and uniform(random) < _CHANCE_OF_SHUTTING
    size_shut = 0.0
    if is_shutting:
        move.rate[focus] = np.inf
        size_shut = draft.load[focus]
        if neighbour != NONE and uniform(random) < _CHANCE_OF_SHUTTING_TWO:
            move.rate[neighbour] = np.inf
            size_shut += draft.load[neighbour]
        for position in range(move.terms[0]["n_plants"]):
            site = move.plants[position]
            move.reach[site] = min(max(move.reach[site], draft.load[site] + size_shut), sites.most[site])
            move.is_disturbed[site] = position <= _FEWEST_PLANTS
        if uniform(random) < _CHANCE_OF_NO_NEW_PLANT:
            return NONE

    is_nearby = is_shutting and uniform(random) < _CHANCE_OF_OPENING_NEARBY
    opened = _draw_site_to_open(sites, guide, draft, move, focus if is_nearby else NONE)
    if opened == NONE:
        return NONE
    if not is_nearby:
        _enlist_plants_near(sites, guide, draft, move, opened)
    group = sites.group[opened]
    for member in sites.members[sites.first_member[group] : sites.first_member[group + 1]]:
        if draft.n_users[member]:
            _enlist(sites, draft, move, member)
            move.rate[member] = np.inf

    is_like_focus = is_shutting and uniform(random) < _EVEN
    size = size_shut if is_like_focus else guide.size[opened]
    if not is_like_focus and uniform(random) < _EVEN:
        size *= _LEAST_SIZE_FACTOR * math.exp(uniform(random) * math.log(_MOST_SIZE_FACTOR / _LEAST_SIZE_FACTOR))
    size = min(max(size, sites.least[opened]), sites.most[opened])
    _open_plant(sites, guide, draft, move, opened, size, focus if is_like_focus else NONE)
    _free_district(sites, guide, move, opened, _MOST_FREED * size * uniform(random))
    return opened


@kernel
def _draw_site_to_open(sites: Sites, guide: Guide, draft: Draft, move: Move, near: int) -> int:
    """A site with no plant, drawn by its promise from all, or from a few near one site.

    A forced plant can never be shut and opened at another size, so it may be drawn as it stands.
    """
    n_sites = len(guide.promise)
    count = n_sites if near == NONE else min(n_sites, _FEWEST_SITES_NEARBY + pick_low(move.random, n_sites))
    total = 0.0
    chosen = NONE
    for site in guide.near_sites[max(near, 0), :count]:
        if not draft.n_users[site] or sites.is_forced[sites.group[site]]:
            total += guide.promise[site]
            if uniform(move.random) * total < guide.promise[site]:
                chosen = site
    return chosen


@kernel
def _open_plant(sites: Sites, guide: Guide, draft: Draft, move: Move, site: int, size: float, model: int) -> None:
    """Let a new plant take part, with the terminals of the plant `model`, or else as the guide suggests."""
    random = move.random
    n_modes = len(sites.delivered)
    _enlist(sites, draft, move, site)
    move.is_disturbed[site] = True
    move.reach[site] = min(size * (1 if uniform(random) < _CHANCE_OF_FIXED_SIZE else _MOST_GROWTH), sites.most[site])
    move.rate[site] = cost_and_slope(sites.terms, site, size)[1]
    only_mode = pick(random, n_modes) if uniform(random) < _CHANCE_OF_ONE_MODE else NONE
    for mode in range(n_modes):
        share = guide.mode_share[site, mode]
        if only_mode != NONE:
            share = 1.0 if mode == only_mode else 0.0
        elif model != NONE:
            share = draft.load[terminal_curve(sites, model, mode)] / draft.load[model]
        elif uniform(random) * _SURE_MODE_SHARE > share:
            share = 0.0
        if share > 0:
            terminal = terminal_curve(sites, site, mode)
            move.rate[terminal] = cost_and_slope(sites.terms, terminal, share * size)[1]


@kernel
def _change_terminal(sites: Sites, guide: Guide, draft: Draft, move: Move, focus: int) -> None:
    """Shut one of a plant's terminals, open one, or both."""
    random = move.random
    n_modes = len(sites.delivered)
    terminal = terminal_curve(sites, focus, pick(random, n_modes))
    move.is_disturbed[focus] = True
    if move.rate[terminal] < np.inf:
        move.rate[terminal] = np.inf
        if uniform(random) < _EVEN:
            return
        terminal = terminal_curve(sites, focus, pick(random, n_modes))
    size = draft.load[focus] * max(_draw_share(random), _LEAST_TERMINAL_SHARE)
    move.rate[terminal] = cost_and_slope(sites.terms, terminal, size)[1]
    _free_district(sites, guide, move, focus, _MOST_GROWTH * size)


@kernel
def _ban_pipe(draft: Draft, move: Move, focus: int) -> None:
    """Draw one of a plant's deliveries. If it is piped, ban one of its pipes, or else only free its buyer."""
    skipped = pick(move.random, draft.n_users[focus])
    for delivery in range(draft.deliveries.counts[ALL]):
        row = draft.deliveries.rows[delivery]
        if row[SITE] == focus:
            if skipped == 0:
                take_in_hand(move, row[BUYER])
                if row[N_PIPES]:
                    move.terms[0]["banned_pipe"] = row[FIRST_PIPE + pick(move.random, row[N_PIPES])]
            skipped -= 1


@kernel
def _free_district(sites: Sites, guide: Guide, move: Move, centre: int, demand: float) -> None:
    """Take in hand the buyers nearest to a site, up to so much demand."""
    for buyer in guide.near_buyers[centre]:
        if demand <= 0:
            break
        take_in_hand(move, buyer)
        demand -= sites.demand[buyer]


@kernel
def _remove_deliveries(
    sites: Sites,
    arcs: Arcs,
    draft: Draft,
    move: Move,
    focus: int,
    share_of_focus: float,
    neighbour: int,
    share_of_neighbour: float,
) -> None:
    """Take out what goes through anything shut or banned, or to a buyer in hand, and a share of two plants' others."""
    terms = move.terms[0]
    for delivery in range(draft.deliveries.counts[ALL]):
        row = draft.deliveries.rows[delivery]
        site = row[SITE]
        is_hit = move.is_in_hand[row[BUYER]]
        if move.reach[site] > 0 and move.rate[site] + move.rate[terminal_curve(sites, site, row[MODE])] == np.inf:
            is_hit = True
        elif site == focus or site == neighbour:  # noqa: SIM109, since a tuple of the two would be slower
            is_hit = is_hit or uniform(move.random) < (share_of_focus if site == focus else share_of_neighbour)
        if terms["banned_pipe"] != NONE:
            for pipe in row[FIRST_PIPE : FIRST_PIPE + row[N_PIPES]]:
                is_hit = is_hit or pipe == terms["banned_pipe"]
        if is_hit:
            _enlist(sites, draft, move, site)
            move.is_disturbed[site] = True
            book(sites, arcs, draft, delivery, -1)
            take_in_hand(move, row[BUYER])
            terms["work"] += _WORK_PER_REMOVAL


@kernel
def _add_unserved_buyers(sites: Sites, guide: Guide, draft: Draft, move: Move) -> None:
    """Take in hand some with demand left near each disturbed plant, and all that are owed a sale."""
    for position in range(move.terms[0]["n_plants"]):
        site = move.plants[position]
        if not (move.is_disturbed[site] or position == 0) or move.rate[site] == np.inf:
            continue
        n_wanted = _FEWEST_BUYERS + pick_low(move.random, len(sites.demand) // 2 + 1)
        for buyer in guide.near_buyers[site]:
            if n_wanted == 0:
                break
            if draft.sold[buyer] < sites.demand[buyer] * NEARLY:
                take_in_hand(move, buyer)
                n_wanted -= 1
    for buyer in range(len(sites.demand)):
        if draft.sold[buyer] < sites.demand_min[buyer] * NEARLY:
            take_in_hand(move, buyer)

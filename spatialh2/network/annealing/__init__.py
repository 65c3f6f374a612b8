"""Finding good designs: simulated annealing, with moves that ruin a part of the design and recreate it.

The method is that of Schrimpf, Schneider, Stamm-Wilbrandt and Dueck (2000), "Record breaking optimization results using
the ruin and recreate principle", Journal of Computational Physics 159. It only proposes designs, which are costed and
audited afresh, and it has no part in any bound.

Read the modules in this order.

1. `draft`: a design as a list of deliveries, and `haulage`: its feed.
2. `move`: what a move is. `ruin` is its first half, and `recreate` its second, with `feed_curves` and `routes`.
3. `walk`: which moves are kept.
4. `annealer`: the search as one object, and `guide`: what it takes from the prices.
5. `decomposition`: how it starts from a design that was found elsewhere.
"""

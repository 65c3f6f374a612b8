"""Estimates at the margin: what price would bring in an unserved centre, or an unused supply point.

Dual prices cannot tell, because costs are concave: a first kg pays for a whole terminal or pipeline. So real changes to
the design are proposed, each is checked against every limit and costed on the exact curves, and a place's figure is
where the best of them breaks even. A poor proposal can therefore make a figure too high, but not too low.

- `routes` and `outlets` are the new sales of a change. `layouts` and `responses` are how the design makes room.
- `proposals` joins the parts and ranks them, and `trials` keeps the best.
- `last_resort` finds a change for a place that these miss, or shows that the limits allow none.
- `polishing` and `rerouting` improve a place's best change. `programmes` holds the linear programme of a change.
- `changes` checks and costs a change, `estimates` picks one for each place, and `reasons` says what it does.
"""

from spatialh2.network.margins.estimates import NO_POINT, Margins, estimate_margins
from spatialh2.network.margins.reasons import Reason

__all__ = ["NO_POINT", "Margins", "Reason", "estimate_margins"]

"""The gaps that are proven unless a user asks for others. A smaller one tells closer designs apart, and takes longer.

They stand apart from the solvers, so that the command line can show them without importing any.
"""

DEFAULT_GAP = 0.001  # of the annual cost
DEFAULT_BUILDOUT_GAP = 0.02  # of the present cost
DEFAULT_PLAN_GAP = 0.0001  # of the NPV

# The designs that `alternatives` lists give up at most this share of annual cost, and are at most so many.
DEFAULT_WITHIN = 0.02
DEFAULT_DESIGN_COUNT = 5

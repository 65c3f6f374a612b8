"""The gaps that are proven unless a user asks for others. A smaller one tells closer designs apart, and takes longer.

They stand apart from the solvers, so that the command line can show them without importing any.
"""

DEFAULT_GAP = 0.001  # of the annual cost
DEFAULT_BUILDOUT_GAP = 0.02  # of the present cost
DEFAULT_PLAN_GAP = 0.0001  # of the NPV

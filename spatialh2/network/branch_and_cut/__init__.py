"""Branch and cut over piecewise-linear costs, on linear programmes handed straight to HiGHS."""

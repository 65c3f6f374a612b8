"""The near-best designs, and the ranking of sites. `network.alternatives` has the method.

`searching` runs and keeps the solves, `tables` and `report` tell what they found, and `study` is what users see.
"""

"""The network built up over several periods.

`tables` turns a solved schedule into frames, `report` puts it in words and on a map, and `study` has the public
function and class. The search itself is in `spatialh2.network.multiperiod`.
"""

"""Road networks, from files, graphs or a download.

reading
    `read_roads`, the way in for files, frames and graphs.
download, overpass
    `download_roads`, the way in for a study area with no road file, and the talk with the server.
lines, osm, graphs
    The three kinds of source: a layer of lines, an OpenStreetMap file, and an osmnx or networkx graph.
osm_ways
    OpenStreetMap's ways as a network, whether from a file or a download.
layer_tags, overture
    Turn a layer's columns into OpenStreetMap's tags.
tags, vehicle_limits
    The one set of rules: which roads and ferries a heavy truck may use, and in which direction.
screening
    Applies the rules and `roads.where`, and sums up what they leave out.
lengths
    Checks stated lengths against drawn ones.
healing, ferries
    Close the gaps in a layer of lines, and those between a ferry and the roads.
network
    `RoadNetwork`, which every source becomes.
"""

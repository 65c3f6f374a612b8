"""Road networks, from files, graphs or a download.

reading
    `read_roads`, the way in for files, frames and graphs.
download
    `download_roads`, the way in for a study area with no road file.
lines, osm, graphs
    The three kinds of source: a layer of lines, an OpenStreetMap file, and an osmnx or networkx graph.
healing
    Closes the gaps in a layer of lines, and makes junctions at its crossings.
tags
    Which roads a heavy truck may use, and in which direction.
network
    `RoadNetwork`, which every source becomes.
"""

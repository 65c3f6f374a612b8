"""A square of roads on the equator. One side is under test, and the way round it is three sides long."""

from xml.sax.saxutils import quoteattr

import networkx as nx

NODES = {1: (1, 0), 2: (1.1, 0), 3: (1.1, 0.1), 4: (1, 0.1), 5: (1.05, 0)}  # GDAL takes (0, 0) for no position
ROUND = [2, 3, 4, 1]
SIDE_KM = 11.132

OPEN, CLOSED, FORWARD, BACKWARD = (1, 1), (3, 3), (1, 3), (3, 1)
_ON_A_ROAD = [
    ({"highway": "motorway"}, FORWARD),
    ({"oneway": "yes"}, FORWARD),
    ({"oneway": "-1"}, BACKWARD),
    ({"oneway": "yes", "oneway:hgv": "no"}, OPEN),
    ({"junction": "circular"}, FORWARD),
    ({"hgv:forward": "no"}, BACKWARD),
    ({"highway": "footway"}, CLOSED),
    ({"hgv": "no"}, CLOSED),
    ({"highway": "motorway", "oneway": "no"}, OPEN),
    ({"access": "private", "hgv": "yes"}, OPEN),
    ({"motorcar": "no"}, CLOSED),
    ({"motor_vehicle": "agricultural"}, CLOSED),
    ({"maxweight": "3 st"}, CLOSED),
    ({"motor_vehicle": "agricultural;delivery"}, OPEN),
    ({"maxweightrating:hgv": "7,5"}, CLOSED),
    ({"maxheight": "9'6\""}, CLOSED),
]
TAGGED_SIDES = [({"highway": "secondary"} | tags, sides) for tags, sides in _ON_A_ROAD] + [
    ({"route": "ferry", "hgv": "yes"}, OPEN),
    ({"route": "ferry", "foot": "yes"}, CLOSED),
    ({"route": "ferry", "motor_vehicle": "yes", "maxweight": "3500 kg"}, CLOSED),
    ({"route": "ferry", "motorcar": "yes", "hgv": "no"}, CLOSED),
    ({"railway": "rail", "route": "shuttle_train", "hgv": "yes"}, OPEN),
    ({"railway": "rail"}, CLOSED),
    ({"waterway": "river"}, CLOSED),
]


def osm_elements(side_tags, middle_tags=None, middle_id=5):
    """The XML of each node, and of each way."""

    def tags_xml(tags):
        return "".join(f'<tag k="{key}" v={quoteattr(value)}/>' for key, value in tags.items())

    nodes = [f'<node id="{node}" lon="{NODES[node][0]}" lat="{NODES[node][1]}"/>' for node in range(1, 5)]
    nodes.append(f'<node id="{middle_id}" lon="1.05" lat="0">{tags_xml(middle_tags or {})}</node>')
    ways = []
    for number, (refs, tags) in enumerate([([1, middle_id, 2], side_tags), (ROUND, {"highway": "primary"})], 1):
        refs_xml = "".join(f'<nd ref="{ref}"/>' for ref in refs)
        ways.append(f'<way id="{number}">{refs_xml}{tags_xml(tags)}</way>')
    return nodes, ways


def write_osm(path, *groups):
    elements = "\n".join(element for group in groups for element in group)
    path.write_text(f'<?xml version="1.0"?>\n<osm version="0.6">\n{elements}\n</osm>\n')
    return path


def sides_driven(roads):
    """How many sides a truck drives from corner 1 to corner 2, and back."""
    graph = roads.to_networkx()
    node_at = {(round(at["x"], 6), round(at["y"], 6)): node for node, at in graph.nodes(data=True)}
    corners = [node_at[NODES[1]], node_at[NODES[2]]]
    metres = [nx.shortest_path_length(graph, *ends, "length") for ends in (corners, corners[::-1])]
    return tuple(round(length / 1000 / SIDE_KM, 1) for length in metres)

"""The frames that every result has. Their names stand alone, so that they can be had without a GIS library."""

# What was left out of the inputs. It is among a result's tables, but is no attribute.
LEFT_OUT = "left_out"

TABLES = (
    "plants",
    "terminals",
    "feed_flows",
    "deliveries",
    "pipelines",
    "stations",
    "supply_points",
    "candidates",
    "centres",
    "sources",
    "rivals",
    "stores",
    "co2_routes",
    "costs",
    "capital",
    "emissions",
    "pathways",
    "assumptions",
)

"""Supply points, demand centres, candidate sites and the routes between them.

Start at `layout.lay_out`, which turns a scenario's inputs into a `Geography` in these steps:

1. `supply` clusters fields into supply points.
2. `demand` merges population units into demand centres.
3. `proposals` proposes candidate sites by the search in `sites`, unless the scenario has its own.
4. `routing` measures distances, over a `road_graph` if there are roads. `distances` puts a user's table first.
5. `pipes` lists the candidate pipelines.
6. `reach` reports the places that no route joins.
"""

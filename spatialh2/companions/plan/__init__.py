"""The national investment plan: what to build, grow and trade in each period.

The model follows S. Cho and J. Kim (2016), "An optimization-based planning of investment strategies for a renewable
energy supply system from biomass utilization". Biomass passes through three stages, each built of whole units::

    residues, crops --> biomass storage --> conversion --> hydrogen storage --> home demand, exports
                               ^                                  ^
                        imported biomass                  imported hydrogen

Each part of the package imports only from those above it in this list:

- `settings` declares the keys of the file.
- `inputs` turns them into arrays, and refuses a case that plainly has no best plan.
- `model` builds the mixed-integer program, solves it and audits the answer.
- `report` gives the answer as frames, sentences and charts.
- `case` checks the inputs without solving.
- `result` holds the public `plan` and `Plan`.
"""

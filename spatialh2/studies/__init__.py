"""Studies of a network: checks, supply curves, grids, sensitivity, uncertainty, build-outs and the resource estimate.

Each study has a module or package of its own, and none imports another. They share:

- `period_cases`: a case for each period of a build-out.
- `setting_ranges`: how far to vary a setting, if the user does not say.
- `variants`: changed copies of a case that reuse its geography.
- `outcomes`: solving many cases, and a table with a row for each.
- `provenance`: what a study records of where it came from.
- `execution`: running the solves here, in local processes or on a cluster.
"""

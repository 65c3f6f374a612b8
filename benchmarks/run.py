"""Measure spatialh2 and its baselines in one run, and print Markdown tables.

Usage: python benchmarks/run.py [PART ...] [--real FOLDER] [--problems FOLDER] [--country FILE]
--real holds the real Northern California scenarios (rice.toml, wheat.toml); the bundled examples stand in for it.
Run nothing else on the machine meanwhile.
"""

import argparse
import os
import platform
import tempfile
from importlib.metadata import version
from pathlib import Path

import alternatives_speed
import chp_speed
import geography_speed
import offgrid_speed
import plan_speed
import reading_speed
import solver_speed
import study_speed
import wind_speed

from spatialh2.network.warm_up import seconds_of_compiling

PARTS = {
    "paper": solver_speed.paper,
    "state": solver_speed.state,
    "region": solver_speed.region,
    "nation": solver_speed.nation,
    "real": solver_speed.real,
    "scenarios": solver_speed.scenarios,
    "fields": geography_speed.fields,
    "reading": reading_speed.measure,
    "routes": geography_speed.routes,
    "commands": geography_speed.commands,
    "country": geography_speed.country,
    "sweep": study_speed.sweep,
    "alternatives": alternatives_speed.measure,
    "workers": study_speed.workers,
    "buildout": study_speed.buildout,
    "plan": plan_speed.measure,
    "wind": wind_speed.measure,
    "chp": chp_speed.measure,
    "offgrid": offgrid_speed.measure,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--real", type=Path, metavar="FOLDER")
    parser.add_argument("--problems", type=Path, metavar="FOLDER", help="gzipped problem files, for `real`")
    parser.add_argument("--country", type=Path, metavar="FILE", help="a national scenario, for `country`")
    parser.add_argument("--seeds", type=int, default=500, help="the first seed of the synthetic problems")
    options = parser.parse_args()
    libraries = ", ".join(f"{name} {version(name)}" for name in ("highspy", "pyscipopt", "pyomo", "scipy", "networkx"))
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, {libraries}")
    seconds_of_compiling()
    for part in options.parts or PARTS:
        print(f"\n## {part}\n", flush=True)
        with tempfile.TemporaryDirectory() as empty_cache:
            os.environ["SPATIALH2_CACHE"] = empty_cache
            PARTS[part](options)

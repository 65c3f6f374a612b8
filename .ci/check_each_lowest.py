"""Run tests with one dependency at its lower bound and the rest at their newest, for each dependency in turn.

This is what a user gets by installing into an environment that already holds an old release.
A release that works among its contemporaries can fail there.
"""

import argparse
import subprocess
import sys
from pathlib import Path

from check_lowest import PYPROJECT, dependencies, lower_bound

UV = Path(sys.executable).with_name("uv")


def succeeds(*command: str | Path) -> bool:
    return subprocess.run(command, cwd=PYPROJECT.parent, check=False).returncode == 0


def works(pin: str, environment: Path, tests: list[str]) -> bool:
    sys.stdout.write(f"{pin}\n")
    sys.stdout.flush()
    # These two options undo the previous pin, and remove whatever only it needed.
    install = ["pip", "install", "--upgrade", "--exact"]
    if not succeeds(UV, *install, "--quiet", "--python", environment, "--editable", ".[test]", pin):
        return False
    return succeeds(environment / "bin" / "pytest", "--quiet", "--tb=short", "--disable-warnings", *tests)


def main() -> None:
    requirements = dependencies(PYPROJECT, without=("test", "dev", "docs"))
    bounds = {requirement.name: lower_bound(requirement) for requirement in requirements}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("environment", type=Path, help="a folder for the virtual environment, which is replaced")
    parser.add_argument("--only", nargs="*", choices=bounds, metavar="NAME", help="the dependencies to try")
    parser.add_argument("--tests", nargs="*", default=[], help="the tests to run, if not all")
    arguments = parser.parse_args()

    environment = arguments.environment.resolve()
    subprocess.run([UV, "venv", "--quiet", "--clear", "--python", "3.11", environment], check=True)
    pins = [f"{name}=={bounds[name]}" for name in arguments.only or bounds]
    failed = [pin for pin in pins if not works(pin, environment, arguments.tests)]
    if failed:
        sys.exit(f"These fail beside the newest of the rest: {', '.join(failed)}. Raise their bounds.")
    sys.stdout.write(f"All {len(pins)} lower bounds work beside the newest of the rest.\n")


if __name__ == "__main__":
    main()

"""The command line: argument parsing and printing only."""

import gc
import io
import sys

from spatialh2.cli import commands
from spatialh2.common.errors import InputError, SolveError


def main() -> None:
    """Exits with 0 for an answer, 2 for bad input and 1 for anything else."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console that lacks a name's letters must not fail
    gc.set_threshold(50_000)  # imports make many objects and little garbage
    try:
        commands.app(prog_name="spatialh2")
    except (InputError, SolveError, OSError) as error:
        sys.stderr.write(f"Error: {error}\n")
        sys.exit(2 if isinstance(error, InputError) else 1)

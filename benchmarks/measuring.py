"""Shared by the benchmarks."""

import multiprocessing
import resource
from concurrent.futures import ProcessPoolExecutor


def alone(function, *arguments):
    """Run in a fresh process. Returns the result and that process's peak memory in GB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_memory, function, arguments).result()


def _with_memory(function, arguments):
    return function(*arguments), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def header(*names):
    row(*names)
    print("|---" * len(names) + "|")


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def scenario(options, crop):
    return options.real / f"{crop}.toml" if options.real else f"norcal-{crop}"

"""Shared by the benchmarks."""

import multiprocessing
import re
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path


def alone(function, *arguments):
    """Run in a fresh process. Returns the result and that process's peak memory in GB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_memory, function, arguments).result()


def _with_memory(function, arguments):
    result = function(*arguments)
    # Linux's own record. The peak that getrusage gives is inherited from the parent process.
    status = Path("/proc/self/status")
    peak_kb = re.search(r"VmHWM:\s*(\d+)", status.read_text())[1] if status.exists() else "nan"
    return result, float(peak_kb) / 2**20


def header(*names):
    row(*names)
    print("|---" * len(names) + "|")


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def scenario(options, crop):
    return options.real / f"{crop}.toml" if options.real else f"norcal-{crop}"

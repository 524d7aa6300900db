"""Timing that the benchmarks share."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any


def clear_caches() -> None:
    for name, module in list(sys.modules.items()):
        if name.startswith("curvesheet."):
            for value in vars(module).values():
                if hasattr(value, "cache_clear"):
                    value.cache_clear()


def race(*jobs: Callable[[], Any], runs: int = 5) -> list[tuple[float, Any]]:
    """Each job's best time in seconds and its result. The jobs take turns, with caches cleared."""
    best: list[tuple[float, Any]] = [(float("inf"), None)] * len(jobs)
    for _ in range(runs):
        for index, job in enumerate(jobs):
            clear_caches()
            start = time.perf_counter()
            result = job()
            best[index] = min(best[index][0], time.perf_counter() - start), result
    return best


def run_parts(*parts: Callable[[], None]) -> None:
    """Those that the command line names, or all."""
    by_name = {part.__name__: part for part in parts}
    for name in sys.argv[1:] or by_name:
        by_name[name]()


def run_command(arguments: str, folder: str) -> tuple[float, float, float]:
    """Of `curvesheet ARGUMENTS`: seconds, seconds of CPU, and the peak memory in MB."""
    command = [sys.executable, "-m", "curvesheet.cli", *arguments.split()]
    start = time.perf_counter()
    child = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit("the command failed")
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024

"""Runs commands and times them."""

import os
import resource
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, Iterable

ROOT = Path(__file__).resolve().parents[2]
RATE = 48000


def run(
    command: Iterable[object], environment: dict[str, str] | None = None, seconds: int = 600
) -> str:
    words = [str(word) for word in command]
    result = subprocess.run(
        words,
        env={**os.environ, **(environment or {})},
        capture_output=True,
        text=True,
        stdin=subprocess.DEVNULL,
        timeout=seconds,
        check=False,
    )
    if result.returncode != 0:
        sys.exit(f"{' '.join(words[:4])} failed:\n{result.stdout[-1000:]}{result.stderr[-1000:]}")
    return result.stdout


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


@dataclass
class Render:
    """A command that renders any whole number of seconds of sound."""

    command: Callable[[int], list[object]]
    lengths: tuple[int, int]
    environment: dict[str, str] = field(default_factory=dict)
    clock: Callable[[], float] = children_cpu_seconds

    def time(self, seconds: int) -> float:
        command = self.command(seconds)
        start = self.clock()
        run(command, self.environment)
        return self.clock() - start


def sample_costs(renders: list[Render], takes: int) -> list[float]:
    """Nanoseconds a sample: a long render less a short one, so that start-up drops out.

    Each is the best of several takes. The renders take turns, so a busy spell hurts them alike.
    """
    best = [[float("inf")] * 2 for _ in renders]
    for _ in range(takes):
        for render, times in zip(renders, best):
            for index, seconds in enumerate(render.lengths):
                times[index] = min(times[index], render.time(seconds))
    return [
        (long - short) * 1e9 / ((render.lengths[1] - render.lengths[0]) * RATE)
        for render, (short, long) in zip(renders, best)
    ]


wall_seconds = time.perf_counter


def print_table(title: str, rows: list[list[object]]) -> None:
    """As Markdown. The first row is the heading."""
    cells = [
        [f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(*cells)]
    cells.insert(1, ["-" * width for width in widths])
    print(f"\n{title}\n")
    for row in cells:
        print(
            "| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths)) + " |",
            flush=True,
        )

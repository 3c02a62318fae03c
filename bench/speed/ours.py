"""Renders held notes with racksynth."""

import json
import os
import platform
import struct
from pathlib import Path
from typing import Any

from timing import ROOT, Render, run

PROGRAM = Path(os.environ.get("RACKSYNTH", ROOT / "build/racksynth")).resolve()
WORKLOADS = ROOT / "bench/workloads"
OUTPUT = Path("out.wav")

# The environment that selects each instruction set.
BUILDS: dict[str, dict[str, str]] = {"racksynth": {}}
if platform.machine() == "x86_64":
    BUILDS["128-bit"] = {"RACKSYNTH_ISA": "sse"}

Note = tuple[int, int]  # Channel from 0, and key.


def write_song(notes: list[Note]) -> Path:
    """Every note starts at time zero, and none ends."""
    track = b"".join(bytes([0, 0x90 | channel, key, 100]) for channel, key in notes)
    track += bytes([0, 0xFF, 0x2F, 0])
    header = struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, 96, b"MTrk", len(track))
    return scratch_file(".mid", header + track)


def scratch_file(suffix: str, content: bytes | str) -> Path:
    file = Path(f"input-{len(list(Path().glob('input-*')))}{suffix}").resolve()
    file.write_bytes(content.encode() if isinstance(content, str) else content)
    return file


def held(count: int) -> list[Note]:
    """Keys 1 to 64, on as many channels as it takes."""
    return [(note // 64, 1 + note % 64) for note in range(count)]


def render(
    source: list[object], notes: list[Note], seconds: int = 41, threads: int = 1, **options: Any
) -> Render:
    """`source` is a patch, or --config and a rig, with any further flags."""
    song = write_song(notes)
    return Render(
        lambda length: [
            PROGRAM,
            "render",
            *source,
            song,
            "-o",
            OUTPUT,
            "--tail",
            length,
            "--threads",
            threads,
        ],
        (1, seconds),
        **options,
    )


def ask(*arguments: object) -> Any:
    return json.loads(run([PROGRAM, *arguments, "--json"]))

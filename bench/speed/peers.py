"""Renders held notes with Faust, SuperCollider and Csound, each at its best settings."""

import os
from pathlib import Path

from timing import RATE, ROOT, Render, run

SOURCES = ROOT / "bench/peers"
LENGTHS = (1, 6)


def faust(workload: str, hertz: list[float]) -> list[Render]:
    """Scalar mode and vector mode; the better one counts."""
    Path("voice.dsp").write_text(f'process = library("workloads.lib").{workload};\n')

    def compiled(name: str, flags: list[str]) -> Render:
        run(["faust", *flags, "-I", SOURCES / "faust", "-o", "voice.h", "voice.dsp"])
        run([*"g++ -O3 -march=native -ffast-math -I. -o".split(), name, SOURCES / "faust/host.cpp"])
        return Render(lambda seconds: [f"./{name}", seconds, "out.f32", *hertz], LENGTHS)

    return [compiled("faust-scalar", []), compiled("faust-vector", ["-vec", "-vs", "32"])]


def supercollider(workload: str, hertz: list[float]) -> list[Render]:
    environment = {"QT_QPA_PLATFORM": "offscreen"}
    if os.geteuid() == 0:
        environment["QTWEBENGINE_DISABLE_SANDBOX"] = "1"  # sclang does not start as root with it.
    lengths = ",".join(map(str, LENGTHS))
    run(["sclang", SOURCES / "supercollider/workloads.scd", workload, lengths, *hertz], environment)
    server = "scsynth -i 0 -o 1 -N score-{}.osc _ out.wav {} WAV float"
    return [Render(lambda seconds: [*server.format(seconds, RATE).split()], LENGTHS)]


def csound(workload: str, hertz: list[float]) -> list[Render]:
    for seconds in LENGTHS:
        notes = (f'i "{workload}" 0 {seconds} {frequency}\n' for frequency in hertz)
        Path(f"{seconds}.sco").write_text("".join(notes))
    orchestra = SOURCES / "csound/workloads.orc"
    return [
        Render(
            lambda seconds: [
                "csound",
                "-d",
                "-m0",
                "-W",
                "-f",
                "-o",
                "out.wav",
                orchestra,
                f"{seconds}.sco",
            ],
            LENGTHS,
        )
    ]


PEERS = {"Faust": faust, "SuperCollider": supercollider, "Csound": csound}

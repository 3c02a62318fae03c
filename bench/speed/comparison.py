"""The four workloads beside the peers: cost, ratio and aliasing."""

import math
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import ours
from peers import PEERS
from timing import RATE, Render, print_table, run, sample_costs

WORKLOADS = ["subtractive", "fm", "additive", "unison"]
VOICES = 64
TAKES = 7
C7_KEY = 96
C7_HERTZ = 440 * 2 ** ((C7_KEY - 69) / 12)


def sound_of(render: Render) -> NDArray[np.float64]:
    """The first channel of its shorter render. Silence would make any figure meaningless."""
    for stale in Path().glob("out.*"):
        stale.unlink()
    render.time(render.lengths[0])
    if Path("out.wav").exists():
        run(["sox", "out.wav", "-t", "f32", "out.f32", "remix", 1])
    samples = np.fromfile("out.f32", dtype=np.float32).astype(float)
    if not 1e-3 < np.sqrt(np.mean(samples**2)) < 10:
        sys.exit(f"{render.command(1)[0]} rendered silence, or blew up")
    return samples


def worst_alias_db(saw: NDArray[np.float64]) -> float:
    """The strongest component from 100 Hz to 10 kHz that is no harmonic, against the first."""
    steady = saw[RATE // 4 : RATE]
    spectrum = np.abs(np.fft.rfft(steady * np.kaiser(len(steady), 18)))
    hertz = np.fft.rfftfreq(len(steady), 1 / RATE)
    harmonic = np.abs(hertz - C7_HERTZ * np.round(hertz / C7_HERTZ)) < 20
    return 20 * math.log10(
        spectrum[~harmonic & (hertz > 100) & (hertz < 10_000)].max() / spectrum.max()
    )


def compare() -> None:
    builds = ours.BUILDS
    hertz = [55 * 2 ** (voice / 24) for voice in range(VOICES)]
    rows: list[list[object]] = [
        ["Workload", *PEERS, *builds, *(f"Ratio, {build}" for build in builds)]
    ]
    products = [1.0] * len(builds)
    for workload in WORKLOADS:
        patch = ours.WORKLOADS / f"{workload}.toml"
        entrants = [peer(workload, hertz) for peer in PEERS.values()]
        entrants += [
            [ours.render([patch], ours.held(VOICES), environment=build)]
            for build in builds.values()
        ]
        renders = [render for entrant in entrants for render in entrant]
        for render in renders:
            sound_of(render)
        measured = iter(sample_costs(renders, TAKES))
        costs = [min(next(measured) for _ in entrant) / VOICES for entrant in entrants]
        ratios = [min(costs[: len(PEERS)]) / cost for cost in costs[len(PEERS) :]]
        products = [product * ratio for product, ratio in zip(products, ratios)]
        rows.append([workload, *costs, *ratios])
    means = [product ** (1 / len(WORKLOADS)) for product in products]
    rows.append(["geometric mean", *[""] * (len(PEERS) + len(builds)), *means])
    print_table("CPU nanoseconds a voice a sample, and the fastest peer's cost over ours", rows)

    aliases = [worst_alias_db(sound_of(peer("saw", [C7_HERTZ])[0])) for peer in PEERS.values()]
    aliases.append(
        worst_alias_db(sound_of(ours.render([ours.WORKLOADS / "saw.toml"], [(0, C7_KEY)])))
    )
    print_table(
        "Worst alias below 10 kHz of a saw at C7, in dB",
        [[*PEERS, "racksynth"], [round(alias) for alias in aliases]],
    )

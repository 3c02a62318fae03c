"""How cost follows voices, modules, parts, level, sidebands and threads."""

from pathlib import Path

import ours
from comparison import WORKLOADS
from timing import Render, print_table, sample_costs, wall_seconds

TAKES = 12


def subtractive(voices: int) -> Path:
    text = (ours.WORKLOADS / "subtractive.toml").read_text()
    return ours.scratch_file(".toml", text.replace("voices = 64", f"voices = {voices}"))


def rig(parts: int, voices: int, patch: str) -> list[object]:
    """Each part listens to a channel of its own."""
    text = "".join(
        f"[[part]]\npatch = '{patch}'\nchannel = {1 + part}\nvoices = {voices}\n"
        for part in range(parts)
    )
    return ["--config", ours.scratch_file(".toml", "format = 1\n" + text)]


def on_each_part(parts: int, voices: int) -> list[ours.Note]:
    return [
        (part, 1 + (part * voices + note) % 64) for part in range(parts) for note in range(voices)
    ]


def chain(modules: int) -> Path:
    """One oscillator through filters in series."""
    text = f"voices = 32\ngain = 0.01\nvoice_out = 'm{modules - 1}'\n[voice.m0]\ntype = 'vco'\n"
    for index in range(1, modules):
        text += f"[voice.m{index}]\ntype = 'svf'\nin = 'm{index - 1}'\ncutoff = 9000\n"
    return ours.scratch_file(".toml", text)


def dsf(sidebands: int) -> Path:
    module = f"[voice.osc]\ntype = 'dsf'\nsidebands = {sidebands}\namplitude_ratio = 0.9\n"
    return ours.scratch_file(".toml", "voices = 64\ngain = 0.01\nvoice_out = 'osc'\n" + module)


def ringing(sustain: int) -> Path:
    """With no sustain, the filters and the reverb ring down through every level of a float."""
    text = f"""
        voices = 64
        gain = 0.01
        voice_out = 'filter'
        out = 'room'
        voice.osc = {{ type = 'vco', wave = 'saw' }}
        voice.amp = {{ type = 'adsr', in = 'osc', decay = 0.1, sustain = {sustain} }}
        voice.filter = {{ type = 'ladder', in = 'amp', resonance = 0.5 }}
        effect.room = {{ type = 'reverb', in = 'voices', decay = 1 }}
    """
    return ours.scratch_file(".toml", text)


def per_unit(
    title: str, unit: str, counts: list[int], renders: list[Render], voices: int = 1
) -> None:
    costs = [cost / count / voices for cost, count in zip(sample_costs(renders, TAKES), counts)]
    print_table(title, [[unit, *counts], ["ns", *costs]])


def scale() -> None:
    counts = [16, 32, 64, 128, 256]
    renders = [ours.render([subtractive(256)], ours.held(count)) for count in counts]
    per_unit("Cost a voice a sample, of subtractive with room for 256", "Sounding", counts, renders)
    counts = [16, 64, 256, 1024]
    renders = [ours.render([chain(count)], ours.held(32), 1 + 1024 // count) for count in counts]
    per_unit(
        "Cost a module a voice a sample, in a chain of filters", "Modules", counts, renders, 32
    )

    all_64 = ours.held(64)
    heavy = rig(16, 64, "dsf-brass")
    formula = ours.WORKLOADS / "subtractive-formula.toml"
    pairs = {
        "One voice: room for 256, over room for 8": [
            ours.render([subtractive(voices)], ours.held(1), 201) for voices in (256, 8)
        ],
        "A dying tail, over a loud one": [
            ours.render([ringing(sustain)], all_64, 21) for sustain in (0, 1)
        ],
        "DSF: 800 sidebands, over 8": [ours.render([dsf(count)], all_64, 21) for count in (800, 8)],
        "Subtractive with a formula ladder, over the built-in": [
            ours.render([patch], all_64) for patch in (formula, subtractive(64))
        ],
        "16 parts of 64 dsf-brass voices, wall clock: 1 thread, over 2": [
            ours.render(heavy, on_each_part(16, 64), 3, threads, clock=wall_seconds)
            for threads in (1, 2)
        ],
    }
    for workload in WORKLOADS:
        for name, environment in ours.BUILDS.items():
            pairs[f"16 parts of 4 voices, over 1 of 64: {workload}, {name}"] = [
                ours.render(
                    rig(parts, 64 // parts, str(ours.WORKLOADS / f"{workload}.toml")),
                    on_each_part(parts, 64 // parts),
                    seconds,
                    environment=environment,
                )
                for parts, seconds in ((16, 16), (1, 31))
            ]
    rows: list[list[object]] = [["Comparison", "First", "Second", "Ratio"]]
    for name, pair in pairs.items():
        first, second = sample_costs(pair, TAKES)
        rows.append([name, first, second, first / second])
    print_table("Nanoseconds a sample", rows)

    rows = [["Workload", "Mean", "99.9th", "Worst", "Voices that one core holds"]]
    for workload in WORKLOADS:
        report = ours.ask("bench", ours.WORKLOADS / f"{workload}.toml", "--threads", 1)
        rows.append(
            [
                workload,
                *(100.0 * report[f"load_{kind}"] for kind in ("mean", "999", "worst")),
                report["voices"],
            ]
        )
    print_table("Percent of a 128-frame period that a cycle of 64 voices takes", rows)


def survey_library() -> None:
    """The dearest factory patches, and where their time goes."""
    rows: list[list[object]] = []
    for patch in ours.ask("patches"):
        report = ours.ask("bench", patch["name"], "--threads", 1)
        dearest = ", ".join(
            f"{m['type'] or m['name']} {m['share']:.0%}" for m in report["modules"][:3]
        )
        rows.append(
            [
                patch["name"],
                report["voice_ns"],
                report["effects_ns"],
                100.0 * report["load_mean"],
                dearest,
            ]
        )
    rows.sort(key=lambda row: -float(str(row[3])))
    heading: list[object] = [
        "Patch",
        "ns a voice",
        "ns of effects",
        "% of a core, all voices",
        "Dearest",
    ]
    print_table("The factory library", [heading, *rows])

"""How cost follows voices, modules, parts, level, sidebands and threads."""

from pathlib import Path

import ours
from comparison import WORKLOADS
from timing import Render, print_table, sample_costs, wall_seconds

SUBTRACTIVE = (ours.WORKLOADS / "subtractive.toml").read_text()


def subtractive(voices: int) -> Path:
    return ours.scratch_file(".toml", SUBTRACTIVE.replace("voices = 64", f"voices = {voices}"))


def rig(parts: int, voices: int) -> list[object]:
    """Each part listens to a channel of its own."""
    patch = subtractive(voices)
    text = "".join(
        f"[[part]]\npatch = '{patch.name}'\nchannel = {1 + part}\n" for part in range(parts)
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


def ringing(release_seconds: int) -> Path:
    """Released voices and a reverb that die away for the whole of the render."""
    text = SUBTRACTIVE.replace("release = 0.3", f"release = {release_seconds}")
    reverb = "[effect.room]\ntype = 'reverb'\nin = 'voices'\ndecay = 4\n"
    return ours.scratch_file(".toml", text.replace("voice_out", "out = 'room'\nvoice_out") + reverb)


def per_unit(
    title: str, unit: str, counts: list[int], renders: list[Render], voices: int = 1
) -> None:
    costs = [cost / count / voices for cost, count in zip(sample_costs(renders), counts)]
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
    formula = ours.WORKLOADS / "subtractive-formula.toml"
    pairs = {
        "One voice: room for 256, over room for 8": [
            ours.render([subtractive(voices)], ours.held(1), 201) for voices in (256, 8)
        ],
        "16 parts of 4 voices, over 1 of 64": [
            ours.render(rig(parts, 64 // parts), on_each_part(parts, 64 // parts))
            for parts in (16, 1)
        ],
        "Dying voices and reverb, over held ones": [
            ours.render([ringing(30)], all_64, 21, release=release) for release in (True, False)
        ],
        "DSF: 800 sidebands, over 8": [ours.render([dsf(count)], all_64, 21) for count in (800, 8)],
        "Subtractive with a formula ladder, over the built-in": [
            ours.render([patch], all_64) for patch in (formula, subtractive(64))
        ],
        "8 parts of 64 voices, wall clock: 1 thread, over 2": [
            ours.render(rig(8, 64), on_each_part(8, 64), 16, threads, clock=wall_seconds)
            for threads in (1, 2)
        ],
    }
    rows: list[list[object]] = [["Comparison", "First", "Second", "Ratio"]]
    for name, pair in pairs.items():
        first, second = sample_costs(pair)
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

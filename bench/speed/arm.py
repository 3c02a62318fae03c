"""Estimates cycles on ARM processors: llvm-mca times the instructions that an emulator ran."""

import re
import subprocess
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import ours
from comparison import WORKLOADS
from timing import RATE, ROOT, print_table, run

BUILD = ROOT / "build/bench-arm"
PLAYER = BUILD / "play"
VOICES = 16  # One group of NEON registers.
BLOCK_FRAMES = 32
TRACED_BLOCKS = 8
# LLVM 19 has no model of its own for the A76; the Neoverse N1 is the same core. For the A72 it
# uses that of the A57.
PROCESSORS = {
    "A53": ("cortex-a53", 1.4e9),
    "A72": ("cortex-a72", 1.8e9),
    "A76": ("neoverse-n1", 2.4e9),
}
BRANCH = re.compile(r"(b|bl|br|blr|ret|b\.\w+|[ct]bn?z)\b")


@dataclass
class Instruction:
    function: str
    text: str


def build_player() -> None:
    """The engine, and just enough to read a patch, so that no ARM library is needed."""
    options = "-G Ninja -DRACKSYNTH_ENGINE_ONLY=ON -DRACKSYNTH_TESTS=OFF".split()
    run(["cmake", "-S", ROOT, "-B", BUILD, "--toolchain", ROOT / "cmake/arm64.cmake", *options])
    run(["cmake", "--build", BUILD], seconds=3600)
    sources = [
        *ROOT.glob("src/control/files/*.cpp"),
        *ROOT.glob("src/io/text*.cpp"),
        ROOT / "bench/arm/play.cpp",
    ]
    Path("unit.cpp").write_text("".join(f'#include "{source}"\n' for source in sources))
    libraries = [BUILD / f"libracksynth_{name}.a" for name in ("engine", "neon", "engine")]
    compiler = "aarch64-linux-gnu-g++ -std=c++20 -static -ffunction-sections -Wl,--gc-sections"
    includes = ["-I", ROOT / "src", "-idirafter", "/usr/include"]
    run([*compiler.split(), *includes, "unit.cpp", *libraries, "-o", PLAYER], seconds=3600)


def disassemble() -> dict[int, Instruction]:
    program: dict[int, Instruction] = {}
    function = ""
    for line in run(["llvm-objdump-19", "-dC", "--no-show-raw-insn", PLAYER]).splitlines():
        if heading := re.match(r"[0-9a-f]+ <(.*)>:$", line):
            function = heading[1]
        elif code := re.match(r" +([0-9a-f]+):\s+([^</]*)", line):
            program[int(code[1], 16)] = Instruction(function, code[2].strip())
    return program


def trace(patch: Path, program: dict[int, Instruction]) -> list[Instruction]:
    """Every instruction of the last whole blocks. The emulator logs each straight run."""
    emulator = ["qemu-aarch64", "-cpu", "cortex-a72", "-d", "exec,nochain"]
    emulator += [str(PLAYER), str(patch), str(VOICES)]
    with subprocess.Popen(emulator, stderr=subprocess.PIPE) as playing:
        log = subprocess.check_output(["tail", "-n", "200000"], stdin=playing.stderr, text=True)
    if playing.returncode != 0:
        raise SystemExit(f"{patch} did not play:\n{log[-500:]}")
    starts = [int(address, 16) for address in re.findall(r"\[\w+/(\w+)/", log)]
    entry = min(at for at, each in program.items() if "Instrument::render_block" in each.function)
    blocks = [index for index, start in enumerate(starts) if start == entry]
    executed = []
    for address in starts[blocks[-1 - TRACED_BLOCKS] : blocks[-1]]:
        for _ in range(512):  # A run also ends at this length, and at the end of a page.
            executed.append(program[address])
            address += 4
            if BRANCH.match(executed[-1].text) or address % 4096 == 0:
                break
    return executed


def cycles(executed: list[Instruction], model: str) -> int:
    def timeable(text: str) -> str:
        if text.startswith("adr"):
            return re.sub(r"0x\w+$", "here", text)
        # llvm-mca would count 100 cycles for a call.
        return "b here" if BRANCH.match(text) else text

    Path("trace.s").write_text("here:\n" + "".join(timeable(each.text) + "\n" for each in executed))
    analyser = "llvm-mca-19 -mtriple=aarch64 -iterations=1 -all-views=false -summary-view"
    report = run([*analyser.split(), f"-mcpu={model}", "trace.s"])
    return int(report.split("Total Cycles:")[1].split()[0])


def estimate() -> None:
    build_player()
    program = disassemble()
    samples = TRACED_BLOCKS * BLOCK_FRAMES * VOICES
    costs: list[list[object]] = [
        ["Workload", *PROCESSORS, *(f"Voices, {name}" for name in PROCESSORS)]
    ]
    mixes: list[list[object]] = [
        ["Workload", "Instructions", "NEON", "Fused", "Stack", "Outside racksynth"]
    ]
    for workload in [*WORKLOADS, "subtractive-formula"]:
        executed = trace(ours.WORKLOADS / f"{workload}.toml", program)
        each = [cycles(executed, model) / samples for model, _ in PROCESSORS.values()]
        held = [int(hertz / RATE / cost) for cost, (_, hertz) in zip(each, PROCESSORS.values())]
        costs.append([workload, *(f"{cost:.1f}" for cost in each), *held])

        def share(pattern: str) -> str:
            return (
                f"{sum(bool(re.search(pattern, one.text)) for one in executed) / len(executed):.0%}"
            )

        foreign = Counter(
            one.function for one in executed if not re.search("racksynth|^main$", one.function)
        )
        mixes.append(
            [
                workload,
                f"{len(executed) / samples:.1f}",
                share(r"\b[vq]\d+\b"),
                share(r"^fml[as]"),
                share(r"\bq\d+, \[sp"),
                ", ".join(name[:24] for name in foreign) or "nothing",
            ]
        )
    print_table("Estimated cycles a voice a sample, and the voices that would fill one core", costs)
    print_table("Instructions a voice a sample, and their kinds", mixes)

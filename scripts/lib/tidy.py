"""Runs clang-tidy over a configured build folder, one source folder at a time.

Each unity file is rewritten with its sources pasted in rather than included, because some checks
look only at the main file. Findings are mapped back to the real files and lines.
"""

import argparse
import bisect
import json
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


@dataclass
class Unit:
    """Source files that are compiled together."""

    sources: list[Path]
    flags: list[str]
    directory: str


def sources_of(file: Path, build: Path) -> list[Path]:
    """The project's own files that `file` stands for. Generated ones are left out."""
    if build not in file.parents:
        return [file]
    if not file.exists():
        return []
    included = map(Path, re.findall(r'^#include "(/.*\.cpp)"', file.read_text(), re.MULTILINE))
    return [source for source in included if build not in source.parents]


def is_chosen(source: Path, paths: list[Path]) -> bool:
    """A header is checked through the source file of the same name."""
    return any(path in source.parents or path.with_suffix(".cpp") == source for path in paths)


def units_in(build: Path, paths: list[Path]) -> list[Unit]:
    units = []
    seen: set[Path] = set()
    for entry in json.loads((build / "compile_commands.json").read_text()):
        sources = sources_of(Path(entry["file"]), build)
        sources = [source for source in sources if source not in seen and is_chosen(source, paths)]
        seen.update(sources)
        if sources:
            words = shlex.split(entry["command"])
            flags = words[1 : words.index("-o")] + ["-iquote", str(sources[0].parent)]
            units.append(Unit(sources, flags, entry["directory"]))
    return sorted(units, key=lambda unit: -len(unit.sources))


def tidy(unit: Unit, pasted: Path) -> tuple[bool, str]:
    """Returns whether the unit is clean, and the findings."""
    first_lines, text = [], ""
    for source in unit.sources:
        first_lines.append(text.count("\n") + 1)
        text += source.read_text(encoding="utf-8")
    pasted.write_text(text, encoding="utf-8")

    def real_place(match: re.Match[str]) -> str:
        line = int(match[1])
        index = bisect.bisect_right(first_lines, line) - 1
        return f"{unit.sources[index]}:{line - first_lines[index] + 1}"

    result = subprocess.run(
        ["clang-tidy", "--quiet", f"--config-file={ROOT}/.clang-tidy", pasted, "--", *unit.flags],
        cwd=unit.directory,
        capture_output=True,
        text=True,
        check=False,
    )
    clean = result.returncode == 0
    findings = result.stdout or ("" if clean else result.stderr)
    return clean, re.sub(re.escape(str(pasted)) + r":(\d+)", real_place, findings)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("paths", type=Path, nargs="*", default=[ROOT], help="files or folders")
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    build = arguments.build.resolve()
    units = units_in(build, [path.resolve() for path in arguments.paths])
    pasted = [build / f"pasted-{number}.cpp" for number in range(len(units))]

    failures = 0
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for clean, findings in pool.map(tidy, units, pasted):
            print(findings, end="", flush=True)
            failures += not clean
    files = sum(len(unit.sources) for unit in units)
    print(f"clang-tidy: {files} files in {len(units)} units, {failures} with findings")
    return 1 if failures or not units else 0


if __name__ == "__main__":
    sys.exit(main())

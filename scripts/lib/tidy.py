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
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def sources_of(unit, build):
    if build not in unit.parents:
        return [unit]
    included = map(Path, re.findall(r'^#include "(/.*\.cpp)"', unit.read_text(), re.MULTILINE))
    return [source for source in included if build not in source.parents]


def tidy(entry, sources, pasted):
    """Returns clang-tidy's exit status and findings."""
    first_lines, text = [], ""
    for source in sources:
        first_lines.append(text.count("\n") + 1)
        text += source.read_text(encoding="utf-8")
    pasted.write_text(text, encoding="utf-8")

    def real_place(match):
        line = int(match[1])
        index = bisect.bisect_right(first_lines, line) - 1
        return f"{sources[index]}:{line - first_lines[index] + 1}"

    words = shlex.split(entry["command"])
    flags = words[1 : words.index("-o")] + ["-iquote", str(sources[0].parent)]
    result = subprocess.run(
        ["clang-tidy", "--quiet", f"--config-file={ROOT}/.clang-tidy", pasted, "--", *flags],
        cwd=entry["directory"], capture_output=True, text=True, check=False,
    )
    findings = result.stdout or (result.stderr if result.returncode != 0 else "")
    return result.returncode, re.sub(re.escape(str(pasted)) + r":(\d+)", real_place, findings)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--only", default="", help="just the units with this in a source's path")
    arguments = parser.parse_args()
    build = arguments.build.resolve()

    units = []
    for entry in json.loads((build / "compile_commands.json").read_text()):
        sources = sources_of(Path(entry["file"]), build) if Path(entry["file"]).exists() else []
        if any(arguments.only in str(source) for source in sources):
            units.append((entry, sources, build / f"pasted-{len(units)}.cpp"))
    units.sort(key=lambda unit: -len(unit[1]))

    failures = 0
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for status, findings in pool.map(lambda unit: tidy(*unit), units):
            print(findings, end="", flush=True)
            failures += status != 0
    files = sum(len(sources) for _, sources, _ in units)
    print(f"clang-tidy: {files} files in {len(units)} units, {failures} with findings")
    return 1 if failures or not units else 0


if __name__ == "__main__":
    sys.exit(main())

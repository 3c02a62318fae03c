#!/usr/bin/env python3
"""How long each factory patch takes from /part/1/patch until the daemon answers with its name.

usage: bench/patch_change.py [PROGRAM [RUN_OPTION...]]

The daemon answers so from the moment that it has queued the instrument for the audio thread. No
JACK server is needed. Exits with 1 if any patch's median is over the budget.
"""

import socket
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUDGET_MS = 20
ROUNDS = 5
POLL_SECONDS = 0.0002
PATIENCE_SECONDS = 10


def padded(text: str) -> bytes:
    data = text.encode()
    return data + bytes(4 - len(data) % 4)


ADDRESS = padded("/part/1/patch")


def free_port(kind: socket.SocketKind) -> int:
    with socket.socket(type=kind) as trial:
        trial.bind(("127.0.0.1", 0))
        return int(trial.getsockname()[1])


def change_ms(link: socket.socket, name: str) -> float:
    message = ADDRESS + padded(",s") + padded(name)
    start = time.perf_counter()
    link.send(message)
    while time.perf_counter() - start < PATIENCE_SECONDS:
        link.send(ADDRESS + padded(","))
        answer = link.recv(65536)
        if answer == message:
            return 1000 * (time.perf_counter() - start)
        if not answer.startswith(ADDRESS):
            sys.exit(f"{name}: {answer!r}")
        time.sleep(POLL_SECONDS)
    sys.exit(f"{name} did not load")


def wait_for_daemon(link: socket.socket) -> None:
    for _ in range(20 * PATIENCE_SECONDS):
        try:
            link.send(ADDRESS + padded(","))
            link.recv(65536)
            return
        except ConnectionRefusedError:
            time.sleep(0.05)
    sys.exit("the daemon did not start")


def measure(program: str, options: list[str]) -> dict[str, list[float]]:
    names = sorted(file.stem for file in (ROOT / "config/patches").glob("*.toml"))
    times: dict[str, list[float]] = {name: [] for name in names}
    port = free_port(socket.SOCK_DGRAM)
    with tempfile.TemporaryDirectory() as home, socket.socket(type=socket.SOCK_DGRAM) as link:
        link.settimeout(PATIENCE_SECONDS)
        link.connect(("127.0.0.1", port))
        ports = ["--osc-port", str(port), "--http-port", str(free_port(socket.SOCK_STREAM))]
        options = options or ["--jack-server", "racksynth-bench-absent"]
        daemon = subprocess.Popen(
            [program, "run", "--state-dir", home, *ports, *options],
            env={"HOME": home},
            stderr=subprocess.DEVNULL,
        )
        try:
            wait_for_daemon(link)
            for name in names * ROUNDS:
                times[name].append(change_ms(link, name))
                time.sleep(0.03)  # The old patch is freed meanwhile, as between a player's changes.
        finally:
            daemon.terminate()
            daemon.wait()
    return times


def main() -> int:
    program = sys.argv[1] if len(sys.argv) > 1 else str(ROOT / "build/racksynth")
    times = measure(program, sys.argv[2:])
    medians = {name: statistics.median(each) for name, each in times.items()}
    print(f"{'slowest patches':<20}{'median ms':>10}{'first':>8}{'worst':>8}")
    for name in sorted(medians, key=lambda each: -medians[each])[:8]:
        print(f"{name:<20}{medians[name]:>10.1f}{times[name][0]:>8.1f}{max(times[name]):>8.1f}")
    print(
        f"{len(times)} patches, {ROUNDS} times each: median"
        f" {statistics.median(medians.values()):.1f} ms,"
        f" worst {max(max(each) for each in times.values()):.1f} ms, budget {BUDGET_MS} ms"
    )
    return int(max(medians.values()) > BUDGET_MS)


if __name__ == "__main__":
    sys.exit(main())

"""What the benchmarks share: building, making traffic, timing a command and printing a table."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

SOURCE = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Cost:
    """Seconds, and peak resident MiB. A child starts as a copy of this process, so no peak is below our own."""

    wall: float
    cpu: float
    peak: float


def arguments(description: str | None) -> argparse.ArgumentParser:
    """A parser with the flags that every benchmark takes."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--build", type=Path, metavar="FOLDER",
                        help="use this configured build folder (default: install what is missing and make build-bench)")
    parser.add_argument("--runs", type=int, default=3, metavar="N", help="runs to take the median of (default 3)")
    return parser


def build(folder: Path | None, *targets: str) -> Path:
    """Builds namesake, the generator, the read floor and any further make targets, and gives the build folder."""
    if folder is None:
        folder = SOURCE / "build-bench"
        run(SOURCE / "scripts/install-packages", "nocheck", "pkg.namesake.bench")
        run(SOURCE / "scripts/build", folder.name)
    run("make", "-s", "-C", folder, "all")
    run("make", "-s", "-C", folder, "bench/gen-traffic", "bench/read-floor", *targets)
    return folder.resolve()


def run(*command: object) -> str:
    """A command's standard output. Ends the benchmark if it fails."""
    done = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, text=True)
    if done.returncode:
        sys.exit(f"{command[0]} ended with status {done.returncode}")
    return done.stdout


def generate(folder: Path, capture: Path, packets: int, *flags: object) -> dict[str, int]:
    """Writes a capture with the build folder's gen-traffic, and gives its exact counts."""
    command = [folder / "bench/gen-traffic", "--packets", packets, *flags]
    with open(capture, "wb") as out:
        done = subprocess.run(list(map(str, command)), stdout=out, stderr=subprocess.PIPE, text=True)
        if done.returncode:
            sys.exit(done.stderr.strip())
        # Otherwise the first runs would compete with its write-back.
        os.fsync(out)
    counts: dict[str, int] = json.loads(done.stderr)
    return counts


def measure(*command: object) -> Cost:
    """Times one run, without its output. Ends the benchmark if it fails."""
    with tempfile.TemporaryFile("w+") as errors:
        start = time.monotonic()
        child = subprocess.Popen(list(map(str, command)), stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                                 stderr=errors)
        _, status, usage = os.wait4(child.pid, 0)
        wall = time.monotonic() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode:
            errors.seek(0)
            sys.exit(f"{errors.read()}{command[0]} ended with status {child.returncode}")
    return Cost(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def replay(folder: Path, capture: Path, db: Path, *flags: object) -> Cost:
    """Times a replay into a new database: one that has seen the capture would skip it."""
    for file in db.parent.glob(db.name + "*"):
        file.unlink()
    return measure(folder / "namesake", "replay", "--db", db, *flags, capture)


def median(costs: Sequence[Cost]) -> Cost:
    return Cost(statistics.median(cost.wall for cost in costs), statistics.median(cost.cpu for cost in costs),
                statistics.median(cost.peak for cost in costs))


def report(folder: Path, db: Path, *flags: object) -> dict[str, Any]:
    """The JSON report on a database."""
    result: dict[str, Any] = json.loads(run(folder / "namesake", "report", "--db", db, "--format", "json", *flags))
    return result


def hardware() -> str:
    """The machine, in the words that stand beside a figure in docs/."""
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    model = next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), os.uname().machine)
    return f"{len(os.sched_getaffinity(0))} cores of {model}"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Markdown. A column is aligned to the right if its first cell begins with a digit."""
    cells = [[str(cell) for cell in row] for row in rows]
    rule = ["---:" if cells and cells[0][i][:1].isdigit() else "---" for i in range(len(header))]
    for row in [header, rule, *cells]:
        print("| " + " | ".join(row) + " |")
    print(flush=True)

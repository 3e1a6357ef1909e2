"""Runs and times commands, and builds the programs that are measured."""

import os
import re
import subprocess
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import median

BENCHES = Path(__file__).resolve().parent
ROOT = BENCHES.parent
WORK = ROOT / "target" / "benches"
BUILT = WORK / "target"
Argument = str | Path


@dataclass
class Row:
    work: str
    measured: str
    baseline: str
    #: One for each run. The row's figure is their median.
    figures: Sequence[float]
    limit: float | None
    unit: str = " times"
    is_minimum: bool = False

    def is_met(self) -> bool:
        if self.limit is None:
            return True
        return median(self.figures) >= self.limit if self.is_minimum else median(self.figures) <= self.limit

    def __str__(self) -> str:
        figure, least, most = (
            f"{value:,.0f}" if abs(value) >= 100 else f"{value:.2f}"
            for value in [median(self.figures), min(self.figures), max(self.figures)]
        )
        spread = f"{least} to {most}" if len(self.figures) > 1 else "one run"
        cells = [self.work, self.measured, self.baseline, figure + self.unit, spread, "", ""]
        if self.limit is not None:
            bound = "at least" if self.is_minimum else "at most"
            cells[-2:] = [f"{bound} {self.limit:,g}", "met" if self.is_met() else "MISSED"]
        return "| " + " | ".join(cells) + " |"


def duration(seconds: Sequence[float]) -> str:
    middle = median(seconds)
    if middle >= 1:
        return f"{middle:.1f} s"
    return f"{middle * 1e3:.1f} ms" if middle >= 1e-3 else f"{middle * 1e6:.0f} µs"


def compared(work: str, ours: Sequence[float], theirs: Sequence[float], other: str, limit: float | None) -> Row:
    """Each run is set against the run of the baseline that followed it."""
    ratios = [one / two for one, two in zip(ours, theirs, strict=True)]
    return Row(work, duration(ours), f"{duration(theirs)}, {other}", ratios, limit)


@dataclass
class Run:
    seconds: float
    peak_kb: int
    output: str
    errors: str

    def elapsed(self, stretch: str = "elapsed") -> float:
        """The time that the program itself reports for a stretch of its work."""
        line = next(line for line in self.errors.splitlines() if line.startswith(f"{stretch} "))
        parts = [float(number) for number in re.findall(r"[\d.]+", line)]
        return sum(part * 60.0**power for power, part in enumerate(reversed(parts)))

    def lateness(self) -> list[float]:
        """In seconds."""
        return [float(line.split()[1]) / 1e6 for line in self.errors.splitlines() if line.startswith("late_us")]


def call(
    *command: Argument,
    discard: bool = False,
    source: Argument = os.devnull,
    folder: Path = WORK,
    variables: dict[str, Argument] | None = None,
) -> Run:
    usage = WORK / "usage.txt"
    timed = ["time", "-f", "%M", "-o", usage, *command]
    environment = os.environ | {name: str(value) for name, value in (variables or {}).items()}
    output = subprocess.DEVNULL if discard else subprocess.PIPE
    with open(source, "rb") as given:
        began = time.perf_counter()
        done = subprocess.run(
            [str(part) for part in timed],
            cwd=folder,
            env=environment,
            stdin=given,
            stdout=output,
            stderr=subprocess.PIPE,
            encoding="latin-1",
            check=False,
        )
        seconds = time.perf_counter() - began
    if done.returncode != 0:
        raise RuntimeError(f"{' '.join(map(str, command))} failed:\n{done.stderr[-3000:]}")
    return Run(seconds, int(usage.read_text()), done.stdout or "", done.stderr)


def in_turns(runs: int, *measures: Callable[[], Run]) -> list[tuple[Run, ...]]:
    return list(zip(*[[measure() for measure in measures] for _ in range(runs)], strict=True))


def cargo_build(manifest: Path, *options: str) -> Run:
    command: list[Argument] = ["cargo", "build", "--quiet", "--manifest-path", manifest, *options]
    return call(*command, variables={"CARGO_TARGET_DIR": BUILT})


@cache
def pearl2rs() -> Path:
    if given := os.environ.get("PEARL2RS"):
        return Path(given).resolve()
    cargo_build(ROOT / "Cargo.toml", "--release", "--package", "pearl2rs")
    return BUILT / "release" / "pearl2rs"


def converted(source: Path, name: str) -> Path:
    """Gives the crate's manifest."""
    call(pearl2rs(), "convert", source, "-o", WORK / "crates" / name, "--runtime", ROOT / "pearl-rt", "--force")
    return WORK / "crates" / name / "Cargo.toml"


@cache
def program(name: str) -> Path:
    cargo_build(converted(BENCHES / "programs" / f"{name}.prl", name), "--release")
    return BUILT / "release" / name


@cache
def earlier_program(binary: Path, name: str) -> Path:
    runtime, crate = WORK / "earlier" / "pearl-rt", WORK / "earlier" / f"earlier_{name}"
    call(binary, "runtime", runtime, "--force")
    call(binary, "convert", BENCHES / "programs" / f"{name}.prl", "-o", crate, "--runtime", runtime, "--force")
    cargo_build(crate / "Cargo.toml", "--release")
    return BUILT / "release" / crate.name


@cache
def rust_binary(name: str) -> Path:
    cargo_build(BENCHES / "baselines" / "Cargo.toml", "--release", "--bin", name)
    return BUILT / "release" / name


@cache
def baseline(name: str) -> Path:
    source = BENCHES / "baselines" / "c" / f"{name}.c"
    if not source.exists():
        return rust_binary(f"rust_{name}")
    call("gcc", "-O2", source, "-o", WORK / f"c_{name}")
    return WORK / f"c_{name}"


def checked(name: str, *command: Argument, source: Argument = os.devnull) -> Run:
    run = call(*command, source=source)
    if run.output.split() != (BENCHES / "programs" / f"{name}.stdout").read_text().split():
        raise RuntimeError(f"{command[0]} printed a wrong checksum:\n{run.output[-300:]}")
    return run

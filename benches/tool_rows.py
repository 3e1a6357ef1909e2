"""The rows that time `check`, `convert` and `run` on programs of small control tasks."""

import shutil
import time
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from statistics import median

from large_program import large_program
from measure import (
    BENCHES,
    BUILT,
    ROOT,
    WORK,
    Argument,
    Row,
    Run,
    call,
    cargo_build,
    compared,
    converted,
    duration,
    in_turns,
    pearl2rs,
)


@cache
def large_source(lines: int) -> Path:
    source = WORK / f"large_{lines}.prl"
    source.write_text(large_program(lines))
    return source


def translate(binary: Path, verb: str, lines: int) -> Run:
    crate = WORK / "crates" / "unformatted"
    shutil.rmtree(crate, ignore_errors=True)
    output: list[Argument] = ["-o", crate, "--runtime", ROOT / "pearl-rt"] if verb == "convert" else []
    return call(binary, verb, large_source(lines), *output, variables={"RUSTFMT": WORK / "no-rustfmt"})


def throughput(verb: str, rate: float, runs: int) -> Iterator[Row]:
    series = in_turns(runs, *(partial(translate, pearl2rs(), verb, lines) for lines in [20_000, 200_000]))
    short, long = ([run.seconds for run in side] for side in series)
    small, large = ([run.peak_kb / 1024 for run in side] for side in series)
    rates = [20_000 / seconds for seconds in short]
    yield Row(f"`{verb}`, 20,000 lines", duration(short), "", rates, rate, " lines/s", is_minimum=True)
    yield Row(f"`{verb}`, 20,000 lines, memory", "", "", small, 200, " MB")
    yield compared(f"`{verb}`, 200,000 lines", long, short, "20,000 lines", 12)
    growth = [one / two for one, two in zip(large, small, strict=True)]
    yield Row(f"`{verb}`, 200,000 lines, memory", f"{median(large):.0f} MB", "20,000 lines", growth, 12)


def against(verb: str, earlier: Path, runs: int) -> Iterator[Row]:
    series = in_turns(runs, *(partial(translate, binary, verb, 20_000) for binary in [pearl2rs(), earlier]))
    ours, theirs = ([run.seconds for run in side] for side in series)
    yield compared(f"`{verb}`", ours, theirs, "earlier", None)


def warm_run(runs: int) -> Iterator[Row]:
    def changed() -> float:
        text = (BENCHES / "programs" / "fib.prl").read_text().replace("fibo(35)", "fibo(5)")
        (WORK / "changed.prl").write_text(text.replace("'fib'", f"'{time.time_ns()}'"))
        return call(pearl2rs(), "run", "changed.prl", variables={"PEARL2RS_CACHE": WORK / "cache"}).seconds

    changed()
    yield Row("`run` of a small program, changed", "", "", [changed() for _ in range(runs)], 1.2, " s")


def debug_build(_runs: int) -> Iterator[Row]:
    manifest = converted(large_source(20_000), "large")
    cargo_build(manifest, "--package", "pearl-rt")
    call("cargo", "clean", "--manifest-path", manifest, "--package", "large", "--target-dir", BUILT)
    yield Row("Debug build of 20,000 lines", "", "", [cargo_build(manifest).seconds], 30, " s")

"""The rows that time converted programs."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

from measure import BENCHES, WORK, Row, baseline, call, checked, compared, duration, earlier_program, in_turns, program


def computing(name: str, other: str, limit: float, runs: int) -> Iterator[Row]:
    has_floor = (BENCHES / "baselines" / "src" / "bin" / f"rust_{name}_floor.rs").exists()
    binaries = [program(name), baseline(name), *([baseline(f"{name}_floor")] if has_floor else [])]
    series = in_turns(runs, *(partial(checked, name, binary) for binary in binaries))
    ours, theirs, *floors = ([run.elapsed() for run in side] for side in series)
    yield compared(f"`{name}`", ours, theirs, other, limit)
    for floor in floors:
        if median(floor) > median(ours):
            raise RuntimeError(f"its floor takes {duration(floor)}, which is no lower bound")
        yield compared(f"`{name}`, floor", floor, theirs, other, None)


def output(name: str, stretches: dict[str, str], runs: int) -> Iterator[Row]:
    binaries = [program(name), baseline(name)]
    if len({call(binary).output for binary in binaries}) > 1:
        raise RuntimeError(f"{name} and its baseline print different text")
    series = in_turns(runs, *(partial(call, binary, discard=True) for binary in binaries))
    for stretch, work in stretches.items():
        ours, theirs = ([run.elapsed(stretch) for run in side] for side in series)
        yield compared(work, ours, theirs, "printf", 0.4)


def formatted_input(runs: int) -> Iterator[Row]:
    source = WORK / "lines.txt"
    source.write_text("".join(f"{line:8}{line / 4:12.2f}{line % 1000 * 1.5:14.6E}\n" for line in range(1_000_000)))
    binaries = [program("getlines"), baseline("getlines")]
    series = in_turns(runs, *(partial(checked, "getlines", binary, source=source) for binary in binaries))
    for stretch in ["F, E", "LIST"]:
        ours, theirs = ([run.elapsed(stretch) for run in side] for side in series)
        yield compared(f"GET by {stretch}", ours, theirs, "scanf", 0.6)


def lateness(name: str, runs: int) -> Iterator[Row]:
    series = in_turns(runs, *(partial(checked, name, binary) for binary in [program(name), baseline(name)]))
    statistics: dict[str, Callable[[list[float]], float]] = {
        "median": median,
        "99.9th percentile": lambda times: sorted(times)[len(times) * 999 // 1000 - 1],
        "worst": max,
    }
    for label, statistic in statistics.items():
        ours, theirs = ([statistic(run.lateness()) for run in side] for side in series)
        yield compared(f"`{name}`, {label}", ours, theirs, "sleeping thread", 1.5)
    first, last = ([median(run.lateness()[part]) for run in series[0]] for part in [slice(300), slice(-300, None)])
    drift = [(end - start) * 1e6 for start, end in zip(first, last, strict=True)]
    yield Row(f"`{name}`, drift", f"{duration(last)}, last tenth", f"{duration(first)}, first tenth", drift, 100, " µs")


def many_tasks(runs: int) -> Iterator[Row]:
    events = int((BENCHES / "programs" / "tasks_1000.stdout").read_text())
    measures = (partial(checked, name, program(name), "--simulate") for name in ["tasks_10000", "tasks_1000"])
    pairs = list(zip(*in_turns(runs, *measures), strict=True))
    many, few = (median(run.seconds for run in side) / events * 1e9 for side in zip(*pairs, strict=True))
    ratios = [large.seconds / small.seconds for large, small in pairs]
    yield Row("An event among 10,000 tasks", f"{many:.0f} ns", f"{few:.0f} ns, 1,000 tasks", ratios, 2)
    sizes = [(large.peak_kb - small.peak_kb) / 9000 for large, small in pairs]
    yield Row("Memory of a task", "", "", sizes, 4, " KB")


def against(name: str, earlier: Path, runs: int) -> Iterator[Row]:
    def seconds(binary: Path) -> float:
        if name == "day":
            return checked(name, binary, "--simulate").seconds
        return (call(binary, discard=True) if name == "putlines" else checked(name, binary)).elapsed()

    binaries = program(name), earlier_program(earlier, name)
    ours, theirs = zip(*([seconds(binary) for binary in binaries] for _ in range(runs)), strict=True)
    work, limit = ("A simulated day of 100 tasks", 0.4) if name == "day" else (f"`{name}`", None)
    yield compared(work, ours, theirs, "earlier", limit)

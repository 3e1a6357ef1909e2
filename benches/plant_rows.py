"""The rows that time what the owner of a plant waits for. All go through the command, as the owner's work does."""

import re
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import edit_latency
from measure import BENCHES, WORK, Argument, Row, Run, call, compared, in_turns, pearl2rs, rust_binary

ASSIGNMENT = re.compile(rb"^[ \t]*\w+ ?:?= ?(\d+);", re.MULTILINE)

#: Commit a897102 refuses the first two forms, and would spend all its time in the three loops.
MENDS_FOR_EARLIER = {
    b"AGAIN:\r": b"AGAIN:;\r",
    b"DATION ALPHIC IDENT": b"DATION INOUT ALPHIC IDENT",
    b"ACTIVATE IDLE; ACTIVATE SHIFT;": b"",
    b"AFTER 5 SEC ACTIVATE BUS;": b"",
}


@dataclass(frozen=True)
class Site:
    """A binary of pearl2rs with a copy of the plant, and a cache of its own."""

    binary: Path
    home: Path

    @property
    def plant(self) -> Path:
        return self.home / "plant"

    def run(self, source: Path, seconds: int, *options: Argument) -> Run:
        script, files = self.home / "script.txt", self.home / "files"
        script.write_text(f"{seconds} stop\n")
        shutil.rmtree(files, ignore_errors=True)
        files.mkdir()
        command: list[Argument] = ["run", source, *options, "--simulate", "--stub-externals", "--script", script]
        return call(self.binary, *command, folder=files, variables={"PEARL2RS_CACHE": self.home / "cache"})

    def run_small_program(self, *options: str) -> Run:
        return self.run(BENCHES / "programs" / "activate.prl", 0, *options)

    def run_first(self) -> Run:
        shutil.rmtree(self.home / "cache", ignore_errors=True)
        return self.run_small_program()

    def run_edited(self, *options: str) -> Run:
        """Changes the number that a statement in the middle of the largest module assigns."""
        module = edit_latency.largest_module(self.plant)
        text = module.read_bytes()
        assignments = list(ASSIGNMENT.finditer(text))
        if not assignments:
            raise RuntimeError(f"{module.name} has no statement that assigns a number")
        middle = assignments[len(assignments) // 2]
        module.write_bytes(text[: middle.start(1)] + b"%d" % (int(middle[1]) % 100 + 1) + text[middle.end(1) :])
        return self.run(self.plant, 0, *options)


@cache
def site(binary: Path, name: str, given: Path | None) -> Site:
    made = Site(binary, WORK / "plants" / name)
    shutil.rmtree(made.plant, ignore_errors=True)
    if given:
        shutil.copytree(given, made.plant)
        return made
    call(rust_binary("write_plant"), made.plant)
    for file in made.plant.iterdir() if name == "earlier" else []:
        for old, new in MENDS_FOR_EARLIER.items():
            file.write_bytes(file.read_bytes().replace(old, new))
    return made


@dataclass
class Plants:
    """The folders that were given in place of the generated plant."""

    own: Path | None
    earlier: Path | None

    def today(self) -> Site:
        return site(pearl2rs(), "today", self.own)

    def compare(
        self, work: str, limit: float, prepare: Callable[[Site], Run], step: Callable[[Site], Run], old: Path, runs: int
    ) -> Iterator[Row]:
        sites = [self.today(), site(old, "earlier", self.earlier or self.own)]
        for each in sites:
            prepare(each)
        series = in_turns(runs, *(partial(step, each) for each in sites))
        ours, theirs = ([run.seconds for run in side] for side in series)
        yield compared(work, ours, theirs, "earlier", limit)

    def first_run(self, old: Path, runs: int) -> Iterator[Row]:
        def greet(site: Site) -> Run:
            return call(site.binary, "--version")

        return self.compare("The first `run`, on an empty cache", 0.5, greet, Site.run_first, old, runs)

    def edit(self, old: Path, runs: int) -> Iterator[Row]:
        return self.compare("The plant, `run` after an edit", 0.5, Site.run_edited, Site.run_edited, old, runs)

    def release_build(self, old: Path, runs: int) -> Iterator[Row]:
        def build_runtime(site: Site) -> Run:
            return site.run_small_program("--release")

        def build(site: Site) -> Run:
            for known in (site.home / "cache").glob("**/release/incremental"):
                shutil.rmtree(known)
            return site.run_edited("--release")

        return self.compare("The plant, release build", 0.5, build_runtime, build, old, runs)

    def day(self, old: Path, runs: int) -> Iterator[Row]:
        def simulate(seconds: int, site: Site) -> Run:
            return site.run(site.plant, seconds, "--release")

        return self.compare(
            "The plant, a simulated day", 0.3, partial(simulate, 0), partial(simulate, 86_400), old, runs
        )

    def replay(self, runs: int) -> Iterator[Row]:
        today, table = self.today(), WORK / "recording.csv"
        simulate = partial(today.run, today.plant, 600, "--release")
        simulate()  # A run without a replay has a build of its own.
        advice = re.search(r"--compare '?([^'\n]+)", simulate("--record", table).errors)
        if not advice:
            raise RuntimeError("the recording has nothing to compare")
        series = in_turns(runs, partial(simulate, "--replay", table, "--compare", advice[1]), simulate)
        replayed, plain = ([run.seconds for run in side] for side in series)
        yield compared(
            f"The plant, replay of ten minutes, {advice[1].count(',') + 1} names", replayed, plain, "a run", None
        )

    def language_server(self, runs: int) -> Iterator[Row]:
        times = edit_latency.measure(pearl2rs(), self.today().plant, edits=4 * runs)
        yield Row("The plant, from an edit to its diagnostics", "", "", times, 300, " ms")

#!/usr/bin/env python3
"""Measures the time from an edit to its diagnostics in `pearl2rs lsp`.

It opens one file of a project, and by turns adds a faulty line to it and takes that out again. A time runs from just
before the text is sent until the diagnostics of that version have been read. The project is copied first, and gets an
empty pearl.toml if it has none. The exit status is 1 if the slowest edit misses the budget.
"""
import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import IO, Any

FAULT = "\n?\n"


def send(pipe: IO[bytes], message: dict[str, Any]) -> None:
    body = json.dumps({"jsonrpc": "2.0", **message}).encode()
    pipe.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
    pipe.flush()


def diagnostics(pipe: IO[bytes], uri: str, version: int) -> list[Any]:
    while header := pipe.readline():
        pipe.readline()
        params = json.loads(pipe.read(int(header.split(b":")[1]))).get("params", {})
        if (params.get("uri"), params.get("version")) == (uri, version):
            return list(params["diagnostics"])
    sys.exit("the server has ended")


def measure(binary: str, file: Path, edits: int) -> list[float]:
    """In milliseconds."""
    try:
        text = file.read_text("utf-8")
    except UnicodeDecodeError:
        text = file.read_text("latin-1")
    uri, times = file.as_uri(), []
    with subprocess.Popen([binary, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        assert server.stdin and server.stdout
        send(server.stdin, {"id": 1, "method": "initialize", "params": {"capabilities": {}}})
        document = {"uri": uri, "languageId": "pearl", "version": 0, "text": text}
        send(server.stdin, {"method": "textDocument/didOpen", "params": {"textDocument": document}})
        unedited = diagnostics(server.stdout, uri, 0)
        for version in range(1, edits + 1):
            is_faulty = version % 2 == 1
            change = {"text": FAULT + text if is_faulty else text}
            params = {"textDocument": {"uri": uri, "version": version}, "contentChanges": [change]}
            start = time.perf_counter()
            send(server.stdin, {"method": "textDocument/didChange", "params": params})
            found = diagnostics(server.stdout, uri, version)
            times.append((time.perf_counter() - start) * 1000)
            if (found != unedited) != is_faulty:
                sys.exit(f"the diagnostics do not follow edit {version}")
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="a release build of pearl2rs")
    parser.add_argument("folder", type=Path, help="the project")
    parser.add_argument("--file", type=Path, help="the module to edit, from the folder (default: the largest)")
    parser.add_argument("--edits", type=int, default=30)
    parser.add_argument("--budget", type=float, default=300, help="in milliseconds (default: 300)")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        project = Path(shutil.copytree(options.folder, Path(scratch) / "project"))
        (project / "pearl.toml").touch()
        sources = [path for path in project.rglob("*") if path.suffix.lower() in (".p", ".prl", ".pearl")]
        if not options.file and not sources:
            sys.exit("no file ends in .p, .prl or .pearl; name one with --file")
        file = project / options.file if options.file else max(sources, key=lambda path: path.stat().st_size)
        times = measure(options.binary, file, options.edits)
    print(f"{file.name}, {len(times)} edits: median {median(times):.0f} ms, slowest {max(times):.0f} ms")
    sys.exit(max(times) > options.budget)


if __name__ == "__main__":
    main()

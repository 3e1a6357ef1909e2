"""Measures the time from an edit to its diagnostics in `pearl2rs lsp`.

It opens the largest module of a project, and by turns adds a faulty line to it and takes that out again. A time runs
from just before the text is sent until the diagnostics of that version have been read.
"""

import json
import subprocess
import time
from pathlib import Path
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
    raise RuntimeError("the server has ended")


def largest_module(project: Path) -> Path:
    sources = [path for path in project.rglob("*") if path.suffix.lower() in (".p", ".prl", ".pearl")]
    if not sources:
        raise RuntimeError("no file of the plant ends in .p, .prl or .pearl")
    return max(sources, key=lambda path: path.stat().st_size)


def measure(binary: Path, project: Path, edits: int) -> list[float]:
    """In milliseconds. The project gets an empty pearl.toml if it has none."""
    (project / "pearl.toml").touch()
    file = largest_module(project)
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
                raise RuntimeError(f"the diagnostics do not follow edit {version}")
    return times

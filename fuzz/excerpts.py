"""Cuts programs into small seeds: excerpts.py FOLDER PROGRAM...

The time for an input grows with its length. So each statement becomes a program of its own, with the blocks around it
and the declarations of the names that it uses. Only the layout is read, so a few excerpts have errors. That does no
harm in a seed.
"""

import hashlib
import re
import sys
from dataclasses import dataclass, field
from pathlib import Path

COMMENT = re.compile(r"('[^'\n]*')|/\*.*?\*/|![^\n]*", re.DOTALL)
WORD = re.compile(r"'[^']*'|([A-Za-z_]\w*)")
# A line that goes on with the block before it, at the same indentation.
SEQUEL = re.compile(r"(BEGIN|THEN|ELSE|ALT|OUT|END|FIN|FI|DONE|ESAC)\b")
FRAME = re.compile(r"(SHELLMODULE|MODULE|SYSTEM|PROBLEM|MODEND|LENGTH|RETURN)\b|#")
DECLARATION = re.compile(r"(?:DCL|DECLARE|SPC|SPECIFY|TYPE|TASK|OPERATOR)\b(.*)", re.DOTALL)
# The names at the start of a declaration, behind its commas, and in front of a colon.
DECLARED = re.compile(r"(?:^|,)[\s(]*(\w+)")
LABEL = re.compile(r"(\w+)\s*:(?!=)")


@dataclass(eq=False)
class Part:
    """A statement or a block, by the indices of the lines that are its own."""

    indentation: int
    around: "Part | None"
    lines: list[int] = field(default_factory=list)
    declares: set[str] = field(default_factory=set)
    uses: set[str] = field(default_factory=set)


def parts_of(lines: list[str]) -> list[Part]:
    parts: list[Part] = []
    current: Part | None = None
    for index, line in enumerate(lines):
        indentation = len(line) - len(line.lstrip())
        is_continued = index > 0 and not re.search(r"(;|BEGIN|THEN|ELSE|REPEAT|DO|^#.*)\s*$", lines[index - 1])
        while current and not is_continued and current.indentation > indentation:
            current = current.around
        is_level = current is not None and current.indentation == indentation
        if current is None or not (is_continued or (is_level and SEQUEL.match(line.lstrip()))):
            around = current.around if current and is_level else current
            current = Part(indentation, around)
            parts.append(current)
        current.lines.append(index)
    for part in parts:
        text = " ".join(lines[index].strip() for index in part.lines)
        declared = [name for found in DECLARATION.finditer(text) for name in DECLARED.findall(found[1].strip())]
        declared += re.findall(r"\b(?:DCL|SPC|TYPE)\s+(\w+)", text)
        part.declares = {*declared, *LABEL.findall(text)}
        part.uses = set(WORD.findall(text)) - {""}
    return parts


def excerpt(chosen: Part, parts: list[Part], lines: list[str]) -> str:
    def is_frame(part: Part) -> bool:
        return FRAME.match(lines[part.lines[0]].lstrip()) is not None

    kept: set[Part] = set()
    wanted = [chosen, *(part for part in parts if part.around is None and is_frame(part))]
    while wanted:
        part = wanted.pop()
        if part in kept:
            continue
        kept.add(part)
        wanted += [part.around] if part.around else []
        visible: set[Part | None] = {None, *(other for other in parts if other.around is None and is_frame(other))}
        scope: Part | None = part
        while scope:
            visible.add(scope)
            scope = scope.around
        wanted += [other for other in parts if other.around in visible and other.declares & (part.uses - part.declares)]
        wanted += [other for other in parts if other.around is part and is_frame(other)]
    return "".join(lines[index] + "\n" for index in sorted(index for part in kept for index in part.lines))


def main() -> None:
    folder, *programs = map(Path, sys.argv[1:])
    for program in programs:
        text = COMMENT.sub(lambda found: found[1] or "", program.read_text("latin-1"))
        lines = [line.rstrip() for line in text.splitlines() if line.strip()]
        parts = parts_of(lines)
        for part in parts:
            seed = excerpt(part, parts, lines).encode("latin-1")
            (folder / hashlib.sha256(seed).hexdigest()[:16]).write_bytes(seed)


if __name__ == "__main__":
    main()

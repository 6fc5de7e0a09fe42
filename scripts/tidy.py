#!/usr/bin/python3
"""Runs clang-tidy on C++ sources, and so on the project's headers that they include.

Nearly all of its time goes on system headers. Sources that are compiled with the same flags are therefore checked
together, as one file that includes them all. A bundle in which two names clash is split and tried again.
"""
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
LARGEST_BUNDLE = 40
Flags = tuple[str, ...]
# One vector target is enough, and stops Highway from including each kernel once for every target.
COMMON_FLAGS = ("-std=c++20", "-w", "-DHWY_COMPILE_ONLY_STATIC")
PLAIN_FLAGS = (f"-I{ROOT}", f"-I{ROOT}/include")  # For a source that CMake does not build.
MINGW = "/usr/lib/gcc/x86_64-w64-mingw32/12-posix/include/c++"
WINDOWS_FLAGS = (*PLAIN_FLAGS, "--target=x86_64-w64-mingw32", f"-isystem{MINGW}", f"-isystem{MINGW}/x86_64-w64-mingw32",
                 "-idirafter/usr/include", '-DLAPWING_MODULE_FOLDER=""')


def compile_flags() -> dict[Path, Flags]:
    """The definitions and include paths of each source that CMake builds."""
    flags = {}
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"].replace("-isystem ", "-isystem"))
        file = Path(entry["file"])
        members = re.findall(r'#include "(.+)"', file.read_text()) if file.parent.name == "Unity" else [str(file)]
        for member in members:
            flags[Path(member).resolve()] = tuple(word for word in words if re.match("-D|-I|-isystem", word))
    return flags


def bundles(sources: list[Path]) -> list[tuple[Flags, list[Path]]]:
    """Sources by their top folder (or the one below), with every flag that any of them has; the largest first."""
    known = compile_flags() | dict.fromkeys((ROOT / "os/windows").glob("*.cpp"), WINDOWS_FLAGS)
    folders: dict[tuple[str, ...], list[Path]] = defaultdict(list)
    for source in sources:
        parts = source.relative_to(ROOT).parts
        stands_alone = re.search(r"^int main\(|CATCH_CONFIG_MAIN", source.read_text(), re.MULTILINE)
        folders[parts if stands_alone else parts[: 2 if parts[0] in ("tests", "bindings", "os") else 1]].append(source)
    found = []
    for members in folders.values():
        every_flag = (flag for source in members for flag in known.get(source, PLAIN_FLAGS))
        flags = tuple(dict.fromkeys(every_flag))
        pieces = -(-len(members) // LARGEST_BUNDLE)
        size = -(-len(members) // pieces)
        found += [(flags, members[first:first + size]) for first in range(0, len(members), size)]
    return sorted(found, key=lambda bundle: -len(bundle[1]))


def findings(flags: Flags, sources: list[Path]) -> str:
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as bundle:
        bundle.write("".join(f'#include "{source}"  // NOLINT\n' for source in sources))
        bundle.flush()
        command = ["clang-tidy", "--quiet", f"--config-file={ROOT}/.clang-tidy", bundle.name, "--"]
        done = subprocess.run([*command, *COMMON_FLAGS, *flags], capture_output=True, text=True, cwd=BUILD)
    if done.returncode == 0:
        return ""
    if len(sources) > 1 and re.search(r"error: .*(redefinition|ambiguous|cannot be overloaded)", done.stdout):
        half = len(sources) // 2
        return findings(flags, sources[:half]) + findings(flags, sources[half:])
    return done.stdout or done.stderr


def main() -> int:
    sources = [Path(name).resolve() for name in sys.argv[1:]]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        text = "".join(pool.map(lambda bundle: findings(*bundle), bundles(sources)))
    print(text + f"clang-tidy: {len(sources)} sources, {text.count(' error: ')} findings")
    return 1 if text else 0


if __name__ == "__main__":
    sys.exit(main())

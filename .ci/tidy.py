"""Runs clang-tidy on the given files, or on all, and skips those that passed with the same contents and headers.

Nearly all of its time goes into the system's headers, so files with the same flags are checked as one unit.
"""

import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

import pybind11

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "rbmo-tidy"
VERSION = subprocess.run(["clang-tidy", "--version"], capture_output=True, check=True).stdout
MOST_IN_A_UNIT = 20


@dataclass
class Unit:
    flags: list[str]
    files: list[Path] = field(default_factory=list)
    names: set[str] = field(default_factory=set)


def with_own_headers(file: Path, seen: set[Path]) -> set[Path]:
    if file.is_file() and file not in seen:
        seen.add(file)
        for name in re.findall(r'^#include "(.+)"', file.read_text(), re.MULTILINE):
            with_own_headers(ROOT / name, seen)
    return seen


def stamp_of(file: Path) -> Path:
    contents = [path.read_bytes() for path in sorted(with_own_headers(file, {ROOT / ".clang-tidy"}))]
    return PASSED / hashlib.sha256(VERSION + b"\0".join(contents)).hexdigest()


def private_names(text: str) -> set[str]:
    """Roughly what a file declares in unnamed namespaces. A clash that this misses only costs time."""
    private = "".join(re.findall(r"^namespace \{$(.*?)^\}  // namespace$", text, re.MULTILINE | re.DOTALL))
    declarations = re.findall(r"^(?!using |namespace |template )\w[^({;\n]*[({;]", private, re.MULTILINE)
    return {name for line in declarations for name in re.findall(r"(\w+) ?(?:=|\(|\{|;| : )", line)}


def units_of(commands: dict[Path, list[str]]) -> list[Unit]:
    shared: list[Unit] = []
    alone: list[Unit] = []
    for file, flags in sorted(commands.items()):
        text = file.read_text()
        if "#define" in text:
            alone.append(Unit(flags, [file]))
            continue
        names = private_names(text)
        fitting = (u for u in shared if u.flags == flags and len(u.files) < MOST_IN_A_UNIT and not u.names & names)
        unit = next(fitting, None)
        if unit is None:
            shared.append(unit := Unit(flags))
        unit.files.append(file)
        unit.names |= names
    return sorted(shared, key=lambda unit: -len(unit.files)) + alone


def passes(unit: Unit) -> bool:
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as joined:
        joined.write("".join(f'#include "{file}"\n' for file in unit.files))
        joined.flush()
        command = ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", joined.name, "--", *unit.flags]
        done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode == 0:
        for file in unit.files:
            stamp_of(file).touch()
        return True
    errors = [line for line in done.stdout.splitlines() if line.endswith("[clang-diagnostic-error]")]
    if errors and len(unit.files) > 1:  # The files may only be at odds with each other.
        blamed = [file for file in unit.files if any(line.startswith(f"{file}:") for line in errors)]
        if len(blamed) in (0, len(unit.files)):
            blamed = unit.files[::2]
        rest = [file for file in unit.files if file not in blamed]
        return all([passes(Unit(unit.flags, files)) for files in (blamed, rest)])
    print(done.stdout + done.stderr, flush=True)
    return False


def flags_of(command: str) -> list[str]:
    """The flags without the warnings, which are the compiler's business, and without the files.

    The root replaces the folders of links through which a layer sees headers, so that findings name the real files.
    """
    words = shlex.split(command)
    dropped = ("-W", f"-I{BUILD / 'include'}/")
    root = f"-I{ROOT}"
    kept = [word for word in words[1 : words.index("-o")] if word != root and not word.startswith(dropped)]
    return [root, f"-I{BUILD / 'include/public'}", *kept]


def sources_of(file: Path) -> list[Path]:
    """The file itself, or the files that it includes if CMake wrote it for a unity build."""
    if file.parent.name != "Unity":
        return [file]
    return [Path(name).resolve() for name in re.findall(r'^#include "(.+)"', file.read_text(), re.MULTILINE)]


def main() -> int:
    PASSED.mkdir(parents=True, exist_ok=True)
    entries = json.loads((BUILD / "compile_commands.json").read_text())
    commands = {file: flags_of(entry["command"]) for entry in entries for file in sources_of(Path(entry["file"]))}
    # Only pip builds the Python module, so it is checked with the flags of the library that it wraps.
    python = [f"-isystem{folder}" for folder in (pybind11.get_include(), sysconfig.get_path("include"))]
    commands |= {file: commands[ROOT / "apps/api/rbmo.cpp"] + python for file in ROOT.glob("apps/python/*.cpp")}
    files = [Path(name).resolve() for name in sys.argv[1:]] or [f for f in commands if BUILD not in f.parents]
    if unknown := [str(file) for file in files if file not in commands]:
        sys.exit(f"the build does not compile {', '.join(unknown)}")
    units = units_of({file: commands[file] for file in files if not stamp_of(file).exists()})
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        failures = list(pool.map(passes, units)).count(False)
    print(f"clang-tidy: {len(files)} files; {failures} of {len(units)} units have findings")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())

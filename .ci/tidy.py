"""Runs clang-tidy on the given files, or on all, and skips those that passed with the same contents and headers."""

import hashlib
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "rbmo-tidy"
VERSION = subprocess.run(["clang-tidy", "--version"], capture_output=True, check=True).stdout


def with_own_headers(file: Path, seen: set[Path]) -> set[Path]:
    if file.is_file() and file not in seen:
        seen.add(file)
        for name in re.findall(r'^#include "(.+)"', file.read_text(), re.MULTILINE):
            with_own_headers(ROOT / name, seen)
    return seen


def passes(file: Path) -> bool:
    contents = [path.read_bytes() for path in sorted(with_own_headers(file, {ROOT / ".clang-tidy"}))]
    stamp = PASSED / hashlib.sha256(VERSION + b"\0".join(contents)).hexdigest()
    if stamp.exists():
        return True
    command = ["clang-tidy", "-p", str(ROOT / "build"), "--quiet", "--extra-arg=-Wno-error", str(file)]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode != 0:
        print(done.stdout + done.stderr, flush=True)
        return False
    stamp.touch()
    return True


def main() -> int:
    PASSED.mkdir(parents=True, exist_ok=True)
    compiled = {Path(entry["file"]) for entry in json.loads((ROOT / "build/compile_commands.json").read_text())}
    files = [Path(name).resolve() for name in sys.argv[1:]] or sorted(
        f for f in compiled if ROOT / "build" not in f.parents
    )
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        failures = list(pool.map(passes, files)).count(False)
    print(f"clang-tidy: {len(files)} files, {failures} with findings")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())

"""The processor time of the first build, without ccache, against that of the first release; and what headers cost."""

import io
import os
import re
import resource
import subprocess
import tarfile
import tempfile
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BASELINE = "6a50720"
HEADERS = [
    "Eigen/Eigenvalues",
    "Eigen/Core",
    "boost/math/distributions/students_t.hpp",
    "boost/math/special_functions/gamma.hpp",
    "boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp",
    "boost/program_options.hpp",
    "nlohmann/json.hpp",
    "toml++/toml.h",
    "oneapi/tbb/parallel_for.h",
    "hwy/highway.h",
    "fmt/format.h",
    "filesystem",
    "algorithm",
]


def processor_seconds(command: list[str], folder: Path, text: str = "") -> float:
    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = spent()
    environment = os.environ | {"CCACHE_DISABLE": "1"}
    subprocess.run(command, cwd=folder, env=environment, input=text.encode(), stdout=subprocess.DEVNULL, check=True)
    return spent() - before


def first_build(source: Path, build: Path) -> float:
    """What './dev build' does in a fresh checkout."""
    configure = processor_seconds(["cmake", "--preset", "release", "-B", str(build)], source)
    return configure + processor_seconds(
        ["cmake", "--build", str(build), "-j", str(os.cpu_count()), "-t", "rbmo"], source
    )


def times_parsed(build: Path) -> Counter[str]:
    """How many of the build's translation units include each header."""
    deps = subprocess.run(["ninja", "-t", "deps"], cwd=build, capture_output=True, text=True, check=True).stdout
    units = deps.split("\n\n")
    pattern = r"(/include(/eigen3)?|/c\+\+/\d+)/{}$"
    return Counter(h for h in HEADERS for unit in units if re.search(pattern.format(re.escape(h)), unit, re.MULTILINE))


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        archive = subprocess.run(["git", "archive", BASELINE], cwd=ROOT, capture_output=True, check=True).stdout
        tarfile.open(fileobj=io.BytesIO(archive)).extractall(work / "baseline")
        now, then = first_build(ROOT, work / "now"), first_build(work / "baseline", work / "then")
        print(f"first build: {now:.0f} s of CPU time, against {then:.0f} s at {BASELINE}; ratio {now / then:.2f}")

        units_now, units_then = times_parsed(work / "now"), times_parsed(work / "then")
        eigen = subprocess.run(["pkg-config", "--cflags", "eigen3"], capture_output=True, text=True, check=True).stdout
        print(f"{'header':52} {'s to parse':>10} {'units':>6} {'at ' + BASELINE:>11}")
        for header in HEADERS:
            command = ["c++", "-std=c++20", "-fsyntax-only", *eigen.split(), "-xc++", "-"]
            cost = processor_seconds(command, work, f"#include <{header}>\n")
            print(f"{header:52} {cost:10.2f} {units_now[header]:6} {units_then[header]:11}")


if __name__ == "__main__":
    main()

"""`rbmo reliability` on otbenchmark's 26 problems, and its time on the plate beside OpenTURNS's subset simulation."""

import argparse
import json
import re
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import openturns as ot

# otbenchmark 0.2.1 uses the name that OpenTURNS has since dropped.
ot.ComposedDistribution = ot.JointDistribution
import otbenchmark  # noqa: E402

PLATE_POF = 0.0124756
# otbenchmark's own figures for these are out by 0.7% to 7%. Each is exact or by quadrature,
# but RP60's is by plain sampling.
REFERENCES = {
    "RP54": 9.906e-4,
    "RP57": 2.823e-2,
    "RP60": 4.484e-2,
    "RP77": 2.6908e-7,
    "RP89": 5.4713e-3,
    "RP107": 2.8665e-7,
    "RP111": 8.035e-7,
}


def variable(marginal: Any) -> str:
    """A marginal distribution as a study writes it."""
    kind = re.findall(r"LogNormal|Normal|Uniform|Gumbel|Exponential", str(marginal))[0].lower()
    mean, sd = marginal.getMean()[0], marginal.getStandardDeviation()[0]
    keys = {
        "uniform": f"low = {mean - 3**0.5 * sd!r}, high = {mean + 3**0.5 * sd!r}",
        "exponential": f"mean = {mean!r}",
    }.get(kind, f"mean = {mean!r}, sd = {sd!r}")
    return f'{{ distribution = "{kind}", {keys} }}'


def study_text(problem: Any) -> str:
    """The problem as a study, translated from its symbolic function."""
    event = problem.getEvent()
    function, joint = event.getFunction(), event.getAntecedent().getDistribution()
    code = " ".join(str(function).split("->[")[1].rstrip("]").split()).replace("pi_", "pi").replace("var ", "")
    code = re.sub(r"if \((.*?)\) (\w+) := (.*?); else \w+ := (.*?);", r"\2 := if(\1, \3, \4);", code)
    *definitions, last = (line.strip().replace(":=", "=") for line in code.split(";") if line.strip())
    lines = ["[variables]"]
    lines += [f"{name} = {variable(joint.getMarginal(k))}" for k, name in enumerate(function.getInputDescription())]
    lines += ["[model]", 'kind = "limit-state"', f"let = {json.dumps(definitions)}"]
    return "\n".join([*lines, f'g = "({last.split("=")[-1]}) - {event.getThreshold()!r}"\n'])


def run(rbmo: Path, study: Path, method: str, seed: int) -> Any:
    """The results of one call, or None if it gave no figure."""
    options = ["--method", method, "--seed", str(seed), "--json", "--quiet", "--out", str(study.with_suffix(".out"))]
    done = subprocess.run([rbmo, "reliability", study, *options], capture_output=True, text=True, check=False)
    if done.returncode > 1:
        raise RuntimeError(done.stderr)
    return json.loads(done.stdout) if done.stdout.strip() else None


def problem_table(rbmo: Path, method: str, seeds: int, only: str) -> None:
    """Prints a row for each problem."""
    print("| problem | variables | reference | mean ratio | worst error | intervals held | target met | median runs |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    medians, all_held = [], 0
    with tempfile.TemporaryDirectory() as folder:
        for problem in otbenchmark.ReliabilityBenchmarkProblemList():
            name = problem.getName()
            if not re.search(only, name):
                continue
            truth = REFERENCES.get(name, problem.getProbability())
            study = Path(folder, "problem.toml")
            study.write_text(study_text(problem))
            head = f"| {name} | {problem.getEvent().getFunction().getInputDimension()} | {truth:.3e} |"
            results = [r for seed in range(1, seeds + 1) if (r := run(rbmo, study, method, seed)) and "pof" in r]
            if not results:
                print(head, "no figure |")
                continue
            pofs = [result["pof"] for result in results]
            ratios = [pof["value"] / truth for pof in pofs]
            held = sum(pof["low"] is not None and pof["low"] <= truth <= pof["high"] for pof in pofs)
            met = sum("shortfall" not in result for result in results)
            medians.append(statistics.median(result["model_runs"] for result in results))
            all_held += held
            worst = max(abs(ratio - 1) for ratio in ratios)
            print(
                head, f"{statistics.mean(ratios):.3f} | {worst:.1%} | {held} | {met} | {medians[-1]:,.0f} |", flush=True
            )
    print(f"\n{all_held} of {seeds * len(medians)} intervals hold; median runs {statistics.median(medians):,.0f}\n")


def plate_by_openturns(seed: int, samples: int) -> tuple[float, float, int]:
    """Subset simulation of data/plate.toml: the probability, the seconds and the model runs."""
    normals = [(-29.7, 0.29997), (2.26, 0.14916), (1.43, 0.1001), (1, 0.1), (1, 0.1)]
    joint = ot.JointDistribution([ot.Exponential(1 / 0.11), *(ot.Normal(*keys) for keys in normals)])
    rate = "2.5e6 * exp(lnC + 3*lnA) * gamma(1 + 3*invB) * (es*1.12*ey*sqrt(pi_))^3 / 2"
    life = ot.SymbolicFunction(["a0", "lnC", "lnA", "invB", "es", "ey"], [f"(1/sqrt(a0) - 1/sqrt(30)) / ({rate})"])
    ot.RandomGenerator.SetSeed(seed)
    start = time.perf_counter()
    subset = ot.SubsetSampling(ot.ThresholdEvent(ot.CompositeRandomVector(life, ot.RandomVector(joint)), ot.Less(), 10))
    subset.setBlockSize(1000)
    subset.setMaximumOuterSampling(samples // 1000)
    subset.run()
    seconds = time.perf_counter() - start
    return subset.getResult().getProbabilityEstimate(), seconds, life.getEvaluationCallsNumber()


def plate_table(program: Path) -> None:
    """Prints both sides' times, with the scatter over seeds that shows the accuracy each has reached."""
    sides = {"rbmo, auto": json.loads(subprocess.check_output([program]))}
    sides[f"OpenTURNS {ot.__version__}, subset"] = [plate_by_openturns(seed, 40_000) for seed in range(30)]
    print("| plate | median seconds | median runs | 1.96 times the root mean square error |\n|---|--:|--:|--:|")
    for name, rows in sides.items():
        pofs, seconds, runs = zip(*rows, strict=True)
        error = 1.96 * statistics.mean((pof / PLATE_POF - 1) ** 2 for pof in pofs) ** 0.5
        print(f"| {name} | {statistics.median(seconds):.4f} | {statistics.median(runs):,.0f} | {error:.1%} |")


def main() -> None:
    """Prints the tables as Markdown."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="bench_reliability, with rbmo beside it")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--only", default="", help="a pattern for the problems' names; it leaves out the plate")
    arguments = parser.parse_args()
    ot.Log.Show(ot.Log.NONE)
    problem_table(arguments.program.with_name("rbmo"), arguments.method, arguments.seeds, arguments.only)
    if not arguments.only:
        plate_table(arguments.program)


if __name__ == "__main__":
    main()

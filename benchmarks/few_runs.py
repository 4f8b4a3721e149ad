"""Planning under accuracy.max_model_runs, over many seeds, against the same study on the true model."""

import argparse
import json
import re
import statistics
import subprocess
import tempfile
from pathlib import Path
from typing import Any, NamedTuple


class Case(NamedTuple):
    """A plan for a study, and the pairs of a budget and an accuracy to try on it."""

    name: str
    words: list[str]
    goals: list[tuple[int, float]]


def changed(*assignments: str) -> list[str]:
    """The options that change these keys."""
    return [word for assignment in assignments for word in ("--set", assignment)]


PLATE = ["data/plate.toml", "--at", "2,4,6,8", "--method", "magnetic", "--repair", "poor"]
CRACK_LIFE = "(1/sqrt(a0) - 1/sqrt(30)) / k"
SECOND = "variables.w={distribution='normal',mean=0,sd=1}"
CASES = [
    Case("plate", PLATE, [(400, 0.1), (100, 0.1), (60, 0.1), (40, 0.1), (400, 0.02)]),
    Case("plate, kept growth rate", PLATE + changed("repairs.poor.keep=['lnC','lnA','invB','es','ey']"), [(400, 0.1)]),
    Case(
        "plate, second way to fail",
        PLATE + changed(SECOND, f"model.life='min({CRACK_LIFE}, 10*exp(3.2-w))'"),
        [(400, 0.1)],
    ),
    Case(
        "plate, threshold",
        PLATE
        + changed(
            f"model.life='if(sqrt(a0)*es < 0.3, 1/0, {CRACK_LIFE})'",
            "model.size='if(sqrt(a0)*es < 0.3, a0, (1/sqrt(a0) - k*t)^-2)'",
        ),
        [(400, 0.1)],
    ),
    Case("steep POD", ["data/steep_pod.toml", "--at", "181420,274060"], [(100, 0.1)]),
    Case("corner crack", ["data/corner_crack.toml", "--at", "200000,300000"], [(400, 0.1)]),
    # This plan is over the study's limit on the risk, which would count as a missed accuracy.
    Case(
        "fastener hole", ["data/fastener_hole.toml", "--at", "5000,7500"] + changed("plan.max_sfpof=1e-5"), [(400, 0.1)]
    ),
]
CP7 = Path("../shared/acceptance/studies/cp7.toml")
if CP7.exists():
    CASES += [
        Case("CP7, peak loads", [str(CP7), "--at", "4615,6923"], [(400, 0.1)]),
        Case("CP7, low toughness", [str(CP7), "--at", "4615,6923"] + changed("variables.Kc.mean=45"), [(400, 0.1)]),
    ]
FIGURES = ["pof", "pof_without_inspection", "expected_repairs", "cost", "max_sfpof"]


def evaluate(rbmo: str, words: list[str]) -> Any:
    """The results of one call."""
    with tempfile.TemporaryDirectory() as folder:
        command = [rbmo, "evaluate", *words, "--json", "--quiet", "--out", folder]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    if not done.stdout.strip():
        raise RuntimeError(done.stderr)
    return json.loads(done.stdout)


def row(results: list[Any], truth: Any) -> str:
    """The cells that sum up the seeds."""
    pofs = [result["pof"] for result in results]
    held = {
        name: sum(result[name]["low"] <= truth[name]["value"] <= result[name]["high"] for result in results)
        for name in FIGURES
        if name in truth
    }
    cells = [
        f"{statistics.median(result['model_runs'] for result in results):.0f}",
        f"{statistics.median((pof['high'] - pof['low']) / 2 / pof['value'] for pof in pofs):.1%}",
        f"{max(abs(pof['value'] / truth['pof']['value'] - 1) for pof in pofs):.1%}",
        f"{sum('shortfall' not in result for result in results)} of {len(results)}",
        f"{held['pof']} of {len(results)}",
        f"{sum(held.values())} of {len(held) * len(results)}",
    ]
    return " | ".join(cells)


def main() -> None:
    """Prints the table as Markdown."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rbmo", help="the program")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--only", default="", help="a pattern for the cases' names")
    arguments = parser.parse_args()
    print("| study | budget | asked | runs | half width | worst error | target met | risk held | all figures held |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|--:|")
    for name, words, goals in CASES:
        if not re.search(arguments.only, name):
            continue
        truth = evaluate(arguments.rbmo, words + changed(f"accuracy.error={min(goal[1] for goal in goals) / 8}"))
        for budget, error in goals:
            limits = changed(f"accuracy.error={error}", f"accuracy.max_model_runs={budget}")
            results = [
                evaluate(arguments.rbmo, [*words, *limits, "--seed", str(seed + 2)]) for seed in range(arguments.seeds)
            ]
            print(f"| {name} | {budget} | {error:.0%} | {row(results, truth)} |", flush=True)


if __name__ == "__main__":
    main()

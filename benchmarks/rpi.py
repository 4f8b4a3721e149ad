"""Runs bench_rpi, and a vectorised NumPy RPI on the same tables and plans."""

import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # It is read on import.

import numpy as np  # noqa: E402
from numpy.typing import NDArray  # noqa: E402

AGES = 100


class Table:
    """One population in single precision, by rising life, so that the parts that fail are a slice."""

    def __init__(self, path: Path) -> None:
        rows = np.fromfile(path, np.float32).reshape(2 + AGES, -1)
        self.weights, self.misses = rows[0], list(rows[2:])
        self.failing: list[int] = np.searchsorted(rows[1], AGES - np.arange(AGES), "right").tolist()
        self.present = np.empty_like(self.weights)
        self.ones = np.ones_like(self.weights)  # A product with ones is NumPy's fastest sum.
        self.mass = float(self.weights @ self.ones)


def risk(original: Table, repaired: Table, plan: list[int]) -> float:
    repairs, pof = [0.0] * len(plan), 0.0
    for renewal in range(len(plan) + 1):
        table, start, chance = (repaired, plan[renewal - 1], repairs[renewal - 1]) if renewal else (original, 0, 1.0)
        present: NDArray[np.float32] = table.weights
        before = table.mass
        for i in range(renewal, len(plan)):
            present = np.multiply(present, table.misses[plan[i] - start], out=table.present)
            after = float(present @ table.ones)
            repairs[i] += chance * (before - after)
            before = after
        failing = table.failing[start]
        pof += chance * float(present[:failing] @ table.ones[:failing])
    return pof


def numpy_speed(folder: Path, first_pof: float) -> float:
    original, repaired = Table(folder / "original"), Table(folder / "repaired")
    plans = (
        np.fromfile(folder / "plans", np.int32)
        .reshape(-1, 4)[: 40_000_000 // (len(original.weights) + 10_000)]
        .tolist()
    )
    if abs(risk(original, repaired, plans[0]) / first_pof - 1) > 1e-3:
        sys.exit("NumPy and rbmo disagree")
    least = float("inf")
    for _ in range(9):
        start = time.perf_counter()
        for plan in plans:
            risk(original, repaired, plan)
        least = min(least, time.perf_counter() - start)
    return len(plans) / least


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        output = subprocess.run([sys.argv[1], folder], stdout=subprocess.PIPE, text=True, check=True).stdout
        rows = [{key: float(value) for key, value in row.items()} for row in csv.DictReader(output.splitlines())]
        print(
            "| samples | scalar | NumPy | rbmo | over scalar | over NumPy | two threads over one | entries a second |"
        )
        for row in rows:
            tuned, numpy = row["one_thread"], numpy_speed(Path(folder, f"{row['samples']:.0f}"), row["first_pof"])
            print(
                f"| {row['samples']:,.0f} | {row['scalar']:,.1f} | {numpy:,.0f} | {tuned:,.0f} "
                f"| {tuned / row['scalar']:.0f} | {tuned / numpy:.1f} "
                f"| {row['two_threads'] / tuned:.2f} | {10 * row['samples'] * tuned:.2g} |"
            )
    for place in ("in_first_cache", "in_second_cache", "in_memory"):
        print(f"The bare kernel, with its rows {place.replace('_', ' ')}: {rows[0][place]:.2g} entries a second")


if __name__ == "__main__":
    main()

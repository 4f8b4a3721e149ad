"""Kriging beside OpenTURNS and libKriging: the same points, a Gaussian correlation, a linear trend, and all cores."""

import json
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import openturns as ot
import pylibkriging
from numpy.typing import NDArray

Array = NDArray[np.float64]
TRAINING, TEST, DIMENSION = 200, 20_000, 6
BLOCK = 1000  # The rivals predict in blocks, which suits their caches and their memory.


def oscillator(u: Array) -> Array:
    """The margin of an undamped oscillator under a pulse."""
    mass, c1, c2, reach, force, pulse = ([1, 1, 0.1, 0.5, 1, 1] + u * [0.05, 0.1, 0.01, 0.05, 0.2, 0.2]).T
    return np.asarray(3 * reach - np.abs(2 * force / (c1 + c2) * np.sin(np.sqrt((c1 + c2) / mass) * pulse / 2)))


def plate(u: Array) -> Array:
    """The logarithm of the life of data/plate.toml."""
    depth = -0.11 * np.log(np.vectorize(math.erfc)(u[:, 0] / math.sqrt(2)) / 2)
    ln_c, ln_a, inv_b, es, ey = ([-29.7, 2.26, 1.43, 1, 1] + u[:, 1:] * [0.29997, 0.14916, 0.1001, 0.1, 0.1]).T
    cubed = np.exp(3 * ln_a) * np.vectorize(math.gamma)(1 + 3 * inv_b) * (es * 1.12 * ey * math.sqrt(math.pi)) ** 3
    return np.asarray(np.log((depth**-0.5 - 30**-0.5) / (2.5e6 * np.exp(ln_c) * cubed / 2)))


def best_of_three(work: Callable[[], Any]) -> tuple[float, Any]:
    """The least seconds, and the result."""
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def measure(fit: Callable[[], Any], predict: Callable[[Any, Array, bool], Any], test: Array) -> dict[str, float]:
    """A rival's figures, under the names that bench_kriging uses."""
    blocks = [np.asfortranarray(block) for block in np.split(test[:, :-1], TEST // BLOCK)]
    seconds, model = best_of_three(fit)
    mean, means = best_of_three(lambda: [predict(model, block, False) for block in blocks])
    variance, _ = best_of_three(lambda: [predict(model, block, True) for block in blocks])
    error = float(np.sqrt(np.mean((np.ravel(means) - test[:, -1]) ** 2)))
    return {"fit": seconds, "mean": mean, "variance": variance, "error": error}


def by_openturns(training: Array, test: Array) -> dict[str, float]:
    """Its Gaussian process regression, with the default optimiser."""

    def fit() -> Any:
        covariance, basis = ot.SquaredExponential([1.0] * DIMENSION), ot.LinearBasisFactory(DIMENSION).build()
        fitter = ot.GaussianProcessFitter(ot.Sample(training[:, :-1]), ot.Sample(training[:, -1:]), covariance, basis)
        fitter.run()
        regression = ot.GaussianProcessRegression(fitter.getResult())
        regression.run()
        return regression.getResult().getMetaModel(), ot.GaussianProcessConditionalCovariance(regression.getResult())

    def predict(model: Any, block: Array, variance: bool) -> Any:
        points = ot.Sample(block)
        if variance:
            model[1].getConditionalMarginalVariance(points)
        return np.asarray(model[0](points))

    return measure(fit, predict, test)


def by_libkriging(training: Array, test: Array) -> dict[str, float]:
    """Its likelihood fit, with the default optimiser."""
    points, values = np.asfortranarray(training[:, :-1]), training[:, -1].copy()
    return measure(
        lambda: pylibkriging.Kriging(values, points, "gauss", "linear"),
        lambda model, block, variance: model.predict(block, variance, False, False)[0],
        test,
    )


def by_rbmo(training: Array, test: Array) -> Any:
    """The default fit."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, "training.txt"), Path(folder, "test.txt")]
        np.savetxt(paths[0], training)
        np.savetxt(paths[1], test)
        return json.loads(subprocess.check_output([sys.argv[1], *paths]))


def main() -> None:
    """Prints the table as Markdown."""
    ot.Log.Show(ot.Log.NONE)
    sides = {
        "rbmo": by_rbmo,
        f"OpenTURNS {ot.__version__}": by_openturns,
        f"libKriging {version('pylibkriging')}": by_libkriging,
    }
    print("| function | library | fit, ms | means a second | with variances, a second | RMS error | add a point, ms |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for function in (plate, oscillator):
        points = np.random.default_rng(1).standard_normal((TRAINING + TEST, DIMENSION))
        training, test = np.split(np.column_stack([points, function(points)]), [TRAINING])
        for name, side in sides.items():
            got = side(training, test)
            add = f"{1000 * got['add']:.2f}" if "add" in got else ""
            rates = f"{TEST / got['mean']:,.0f} | {TEST / got['variance']:,.0f}"
            print(
                f"| {function.__name__} | {name} | {1000 * got['fit']:.0f} | {rates} | {got['error']:.2e} | {add} |",
                flush=True,
            )


if __name__ == "__main__":
    main()

"""SciPy's distributions as variables. .ci/packages runs these tests on the installed wheel."""

import math
import unittest
import warnings
from unittest import mock

import numpy as np
from scipy import special, stats

import rbmo
from rbmo._scipy import tabulate

BUILT_IN = {"distribution": "lognormal", "median": 0.3, "log_sd": 0.6}


def crack_study(a0, **tables):
    return rbmo.Study(
        variables={"a0": a0},
        model={"kind": "formula", "life": "ln(10 / a0) / 0.3", "size": "a0 * exp(0.3 * t)"},
        service={"life": 8},
        methods={"eddy": {"pod": {"curve": "lognormal", "a50": 1, "a90": 2.5}}},
        accuracy={"error": 0.1},
        **tables,
    )


def table_of(distribution):
    return tabulate(distribution, "x")[1]


class Logistic(stats.rv_continuous):
    """SciPy finds its upper tail by a subtraction from 1, which leaves no digits past a probability of 1e-16."""

    digits = 17

    def _pdf(self, x):
        return special.expit(x) * special.expit(-x)

    def _cdf(self, x):
        return np.round(special.expit(x), self.digits)

    def _ppf(self, p):
        return special.logit(p)


class Distributions(unittest.TestCase):
    def test_a_lognormal_gives_the_risk_of_the_built_in_one(self):
        own, given = (rbmo.evaluate(crack_study(a0), [3, 6]) for a0 in (BUILT_IN, stats.lognorm(0.6, scale=0.3)))
        self.assertLess(abs(given.pof.value - own.pof.value), own.pof.high - own.pof.low)  # Four standard errors.
        self.assertLess(given.pof.high - given.pof.low, 0.21 * given.pof.value)
        own, given = (rbmo.check(crack_study(a0)).variables["a0"] for a0 in (BUILT_IN, stats.lognorm(0.6, scale=0.3)))
        np.testing.assert_allclose(list(vars(given).values()), list(vars(own).values()), rtol=1e-10)

    def test_a_far_tail_gives_its_closed_form(self):
        study = rbmo.Study(
            variables={"x": stats.weibull_min(1.5, scale=2)}, model={"kind": "limit-state", "g": "22 - x"}
        )
        result = rbmo.reliability(study, method="form")  # Exact in one variable.
        self.assertAlmostEqual(math.log(result.pof.value), -(11**1.5), delta=1e-3)  # 1.4e-16

    def test_quantiles_hold_in_both_far_tails(self):
        u = np.linspace(-20, 20, 403)
        log_lower, log_upper = special.log_ndtr(u), special.log_ndtr(-u)
        for distribution, exact in (
            (stats.norm(5, 2), 5 + 2 * u),
            (stats.lognorm(0.6, scale=0.3), 0.3 * np.exp(0.6 * u)),
            (stats.weibull_min(1.5, scale=2), 2 * (-log_upper) ** (1 / 1.5)),
            (stats.gumbel_r(10, 2), 10 - 2 * np.log(-log_lower)),
            (stats.pareto(3), np.exp(-log_upper / 3)),
            (stats.powerlaw(2), np.exp(log_lower / 2)),
            (stats.laplace(30), 30 + np.where(u < 0, log_lower + math.log(2), -log_upper - math.log(2))),
        ):
            with self.subTest(distribution.dist.name):
                table = table_of(distribution)
                np.testing.assert_allclose([table.from_normal(score) for score in u], exact, rtol=1e-7, atol=1e-7)

    def test_quantiles_hold_below_an_upper_bound(self):
        u = np.linspace(-20, 6, 261)  # SciPy's own quantiles of this upper tail lose their digits further out.
        table = table_of(stats.weibull_max(3))
        exact = -((-special.log_ndtr(u)) ** (1 / 3))
        np.testing.assert_allclose([table.from_normal(score) for score in u], exact, rtol=1e-7)

    def test_the_density_and_the_tails_are_those_of_scipy(self):
        for distribution in (stats.gamma(0.7, scale=3), stats.t(4), stats.beta(2, 5), stats.triang(0.3, 1, 4)):
            table = table_of(distribution)
            x = np.concatenate([distribution.ppf([1e-9, 0.013, 0.41]), distribution.isf([1e-9, 0.27])])
            for own, exact in (
                (table.log_pdf, distribution.logpdf),
                (table.log_cdf, distribution.logcdf),
                (table.log_survival, distribution.logsf),
            ):
                with self.subTest(distribution.dist.name, function=own.__name__):
                    np.testing.assert_allclose([own(value) for value in x], exact(x), atol=1e-5)

    def test_a_histogram_with_a_gap_keeps_its_quantiles(self):
        histogram = stats.rv_histogram(([3, 0, 1], [0, 1, 2, 3]), density=False)()
        table = table_of(histogram)
        quantiles = [table.from_normal(special.ndtri(p)) for p in (0.3, 0.7499, 0.7501, 0.9)]
        np.testing.assert_allclose(quantiles, [0.4, 0.7499 / 0.75, 2.0004, 2.6], rtol=1e-6)

    def test_a_heavy_tail_has_no_variance(self):
        study = rbmo.Study(variables={"light": stats.t(5), "heavy": stats.t(2)})
        variables = rbmo.check(study).variables
        self.assertAlmostEqual(variables["light"].sd, math.sqrt(5 / 3), delta=1e-6)
        self.assertEqual(variables["heavy"].sd, math.inf)

    def test_a_tail_without_digits_is_extrapolated_warned_of_or_refused(self):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            rbmo.Study(variables={"x": Logistic()()})
        self.assertAlmostEqual(table_of(Logistic()()).from_normal(9) / -special.log_ndtr(-9), 1, delta=0.1)
        with mock.patch.object(Logistic, "digits", 12), self.assertWarnsRegex(rbmo.StudyWarning, "extrapolated"):
            rbmo.Study(variables={"x": Logistic()()})
        with mock.patch.object(Logistic, "digits", 7), self.assertRaisesRegex(rbmo.InputError, "too little"):
            rbmo.Study(variables={"x": Logistic()()})

    def test_scipy_is_not_called_once_the_study_is_made(self):
        distribution = stats.lognorm(0.6, scale=0.3)
        study = crack_study(distribution)
        distribution.dist = None  # Any call would now raise.
        self.assertGreater(rbmo.sample(study).size, 0)

    def test_samples_serve_only_the_same_distribution(self):
        samples = rbmo.sample(crack_study(stats.lognorm(0.6, scale=0.3)))
        study = crack_study(stats.lognorm(0.6, scale=0.3))
        self.assertTrue(rbmo.sample(study, samples=samples).store.reused)
        with self.assertRaisesRegex(rbmo.OptionError, "'samples'"):
            rbmo.sample(study.replace({"variables.a0": stats.lognorm(0.6, scale=0.31)}), samples=samples)

    def test_a_repair_and_a_sweep_take_them_too(self):
        study = crack_study(BUILT_IN, repairs={"weld": {"variables": {"a0": stats.expon(scale=0.2)}}})
        sweep = {"variables.a0": [stats.expon(scale=mean) for mean in (0.15, 0.3)]}
        rows = rbmo.tradeoff(study, inspections=0, repairs="weld", sweep=sweep).rows
        self.assertEqual(len(rows), 2)
        for row, mean in zip(rows, (0.15, 0.3), strict=True):
            exact = math.exp(-10 * math.exp(-0.3 * 8) / mean)
            self.assertAlmostEqual(row.pof.value / exact, 1, delta=0.2)  # Four standard errors.

    def test_the_newer_interface_serves_too(self):
        self.assertAlmostEqual(table_of(stats.Normal(mu=5, sigma=2)).from_normal(-12.3), 5 - 2 * 12.3, delta=1e-7)

    def test_what_cannot_be_a_variable_is_refused_by_name(self):
        for distribution, message in (
            (stats.poisson(3), "variables.a0 is SciPy's 'poisson', which is discrete"),
            (stats.Binomial(n=5, p=0.5), "'Binomial', which is discrete"),
            (stats.norm, "'norm', which is not frozen"),
            (stats.norm([0, 1]), "not the distribution of one number"),
            (stats.multivariate_normal([0, 0]), "not the distribution of one number"),
            (stats.norm(0, -1), "check its parameters"),
        ):
            with self.subTest(message), self.assertRaisesRegex(rbmo.InputError, message):
                crack_study(distribution)


if __name__ == "__main__":
    unittest.main()

"""The supplement on the distribution of the case reproductive number."""

import itertools
import math
from collections.abc import Sequence
from functools import cache
from typing import Literal

import numpy as np

import kermack as km
from kermack.papers.charts import bars, lines
from kermack.papers.paper import Exhibit, Paper, Request, Value
from kermack.report.document import Chart

_START = 1e-9
_WINDOW = (100, 160)
_Weights = Literal["incidence", "time"]
_WEIGHTS: tuple[_Weights, ...] = ("incidence", "time")
_FORCED_RATES, _SINGLE_RATES = (1.5, 3.5, 5, 8), (1.5, 5, 8)
_WANING, _STAGES = (0.02, 0.05, 0.1), (1, 2, 4)
_SOLVED_TO = 1e-3
_TIME = "Time, in infectious periods"


def reproduce(request: Request) -> Paper:
    return Paper(
        title="The distribution of the case reproductive number",
        citation="A mathematical supplement on the variance of case reproductive numbers in "
        "deterministic models. It gives no authors, title or year.",
        exhibits=[
            _figure_1(),
            _figure_2(),
            _figure_3(),
            _figure_4(),
            _figure_5(),
            _figure_6(),
            _figure_7(),
            _figure_8(),
            _section_3(),
        ],
        assumptions=[
            "The supplement has no tables. The printed values are those of its theorems.",
            "Where a caption gives no transmission rate or number of stages, we take those of its "
            "other figures. Immunity wanes at the stages times sigma, as its equation 3 has it.",
        ],
    )


def _disease(beta: float, stages: int) -> km.Disease:
    return km.Disease(R0=beta, infectious=km.Gamma(shape=stages, rate=stages))


@cache
def _forced(beta: float, sigma: float, stages: int = 1) -> km.Trajectory:
    return km.solve(
        _disease(beta, stages),
        days=200,
        initial_fraction=_START,
        seasonality=km.Seasonality(amplitude=1, period=60),
        waning=stages * sigma,
    )


@cache
def _single(beta: float, stages: int = 1, kappa: int = 0) -> km.Trajectory:
    return km.solve(_disease(beta, stages), days=100, initial_fraction=_START, nonlinearity=kappa)


def _theorem(quantity: str, claimed: float, ours: float) -> Value:
    tolerance = _SOLVED_TO * claimed if claimed else _SOLVED_TO
    return Value(quantity=quantity, printed=f"{claimed:.4f}", ours=ours, exact_to=tolerance)


def _variance_bars(
    caption: str, results: Sequence[km.CaseReproduction], labels: Sequence[str], x: str
) -> Chart:
    parts = {
        "Within cohorts": [result.within for result in results],
        "Between cohorts": [result.between for result in results],
    }
    return bars(caption, parts, at=labels, x=x, y="Variance of the case number")


def _figure_1() -> Exhibit:
    epidemics = {f"beta = {beta}": _forced(beta, 0.1) for beta in _FORCED_RATES}
    cohorts = {name: km.case_reproduction(run, window=_WINDOW) for name, run in epidemics.items()}
    panels = {
        "Share susceptible": {n: (run.times, run.susceptible) for n, run in epidemics.items()},
        "Share infectious": {n: (run.times, run.infectious) for n, run in epidemics.items()},
        "Transmission rate": {
            n: (run.times, run.transmission_rate) for n, run in epidemics.items()
        },
        "Instantaneous number": {n: (r.times, r.instantaneous_R) for n, r in epidemics.items()},
        "Mean case number": {n: (c.times, c.cohort_mean) for n, c in cohorts.items()},
        "Variance of the case number": {
            n: (c.times, c.cohort_variance) for n, c in cohorts.items()
        },
    }
    return Exhibit(
        heading="Figure 1: epidemics under seasonal forcing",
        text=["The period is 60 and sigma is 0.1. Cohorts are those infected from 100 to 160."],
        charts=[lines(f"{name}.", curves, x=_TIME, y=name) for name, curves in panels.items()],
    )


def _figure_2() -> Exhibit:
    settings = list(itertools.product(_FORCED_RATES, _WANING))
    labels = [f"{beta}\n{sigma}" for beta, sigma in settings]
    results = {
        weights: [
            km.case_reproduction(_forced(*each), window=_WINDOW, weights=weights)
            for each in settings
        ]
        for weights in _WEIGHTS
    }
    over_time = [result.variance for result in results["time"]]
    return Exhibit(
        heading="Figure 2: the variance under forcing",
        values=[
            _theorem(f"Variance by incidence, beta = {beta}, sigma = {sigma}", 1, result.variance)
            for (beta, sigma), result in zip(settings, results["incidence"], strict=True)
        ],
        charts=[
            _variance_bars(f"Weighted by {weights}.", results[weights], labels, "beta, and sigma")
            for weights in _WEIGHTS
        ],
        error="The caption says that the variance stays constant. That holds only by incidence. "
        f"Over time it runs from {min(over_time):.3f} to {max(over_time):.3f}.",
    )


def _figure_3() -> Exhibit:
    settings = list(itertools.product(_SINGLE_RATES, range(4)))
    labels = [f"{beta}\n{kappa}" for beta, kappa in settings]
    results = {
        weights: [km.case_reproduction(_single(b, 1, k), weights=weights) for b, k in settings]
        for weights in _WEIGHTS
    }
    return Exhibit(
        heading="Figure 3: nonlinear incidence",
        values=[
            _theorem(f"Variance by incidence, beta = {beta}, kappa = {kappa}", 1, result.variance)
            for (beta, kappa), result in zip(settings, results["incidence"], strict=True)
        ],
        charts=[
            _variance_bars(f"Weighted by {weights}.", results[weights], labels, "beta, and kappa")
            for weights in _WEIGHTS
        ],
    )


def _by_stages(name: str, values: dict[tuple[float, int], float]) -> Chart:
    curves = {
        f"{stages} stage{'s' * (stages > 1)}": (
            _SINGLE_RATES,
            [values[beta, stages] for beta in _SINGLE_RATES],
        )
        for stages in _STAGES
    }
    dots = {f"_{label}": curve for label, curve in curves.items()}
    return lines(f"{name}.", curves, points=dots, x="Transmission rate beta", y=name)


def _figure_4() -> Exhibit:
    results = {
        key: km.case_reproduction(_single(*key))
        for key in itertools.product(_SINGLE_RATES, _STAGES)
    }
    panels = {
        "Mean": {key: result.mean for key, result in results.items()},
        "Variance": {key: result.variance for key, result in results.items()},
        "Third raw moment": {key: result.moment(3) for key, result in results.items()},
        "Fourth raw moment": {key: result.moment(4) for key, result in results.items()},
    }
    values = [
        _theorem(f"Mean, beta = {beta}, {stages} stage(s)", 1, mean)
        for (beta, stages), mean in panels["Mean"].items()
    ]
    values += [
        _theorem(f"Raw moment {k}, beta = {beta}, 1 stage", math.factorial(k), result.moment(k))
        for (beta, stages), result in results.items()
        for k in (2, 3, 4)
        if stages == 1
    ]
    return Exhibit(
        heading="Figure 4: moments over one epidemic",
        text=["The mean is 1 in every setting, so it is in the table and has no panel."],
        values=values,
        charts=[_by_stages(name, panel) for name, panel in panels.items() if name != "Mean"],
    )


def _figure_5() -> Exhibit:
    settings = list(itertools.product(_FORCED_RATES, (2, 4)))
    results = [
        km.case_reproduction(_forced(beta, 0.1, stages), window=_WINDOW)
        for beta, stages in settings
    ]
    labels = [f"{beta}\n{stages}" for beta, stages in settings]
    return Exhibit(
        heading="Figure 5: Erlang periods under forcing",
        text=[
            "The supplement proves that the variance is below 1. The greatest here is "
            f"{max(result.variance for result in results):.3f}."
        ],
        charts=[_variance_bars("Weighted by incidence.", results, labels, "beta, and stages")],
        error="The caption has the angular frequency 2 pi / 6. Its period of 60 needs 2 pi / 60.",
    )


def _figure_6() -> Exhibit:
    keys = list(itertools.product(_SINGLE_RATES, _STAGES))
    charts = []
    for weights in _WEIGHTS:
        results = {
            key: km.instantaneous_reproduction(_single(*key), weights=weights) for key in keys
        }
        panels = {
            "Mean": {key: result.mean for key, result in results.items()},
            "Variance": {key: result.variance for key, result in results.items()},
        }
        if weights == "incidence":
            panels["Third raw moment"] = {key: result.moment(3) for key, result in results.items()}
        charts += [_by_stages(f"{name}, by {weights}", panel) for name, panel in panels.items()]
    return Exhibit(
        heading="Figure 6: the instantaneous number over one epidemic",
        text=["By incidence the stages make no difference, so the three lines coincide."],
        charts=charts,
    )


def _uniform_law(beta: float) -> km.Uniform:
    return km.Uniform(low=beta * (1 - km.final_size(_disease(beta, 1))), high=beta)


def _figure_7() -> Exhibit:
    rates, orders = (1.2, 2, 4, 8), range(1, 5)
    results = {beta: km.instantaneous_reproduction(_single(beta)) for beta in rates}
    grid = np.linspace(1.2, 8, 69)
    laws = [_uniform_law(beta) for beta in grid]
    return Exhibit(
        heading="Figure 7: the instantaneous number is uniform",
        values=[
            _theorem(
                f"Raw moment {k}, beta = {beta}", _uniform_law(beta).moment(k), result.moment(k)
            )
            for beta, result in results.items()
            for k in orders
        ],
        charts=[
            lines(
                "Raw moments of the uniform law (lines) and of the solved epidemic (points).",
                {f"Moment {k}": (grid, [law.moment(k) for law in laws]) for k in orders},
                points={f"_{k}": (rates, [r.moment(k) for r in results.values()]) for k in orders},
                x="Transmission rate beta",
                y="Raw moment",
                log=True,
            )
        ],
        error="At beta = 1.2 the epidemic is not over when the run ends at time 100: "
        f"{_single(1.2).final_size:.4f} of people are infected, of an eventual "
        f"{km.final_size(_disease(1.2, 1)):.4f}. So the stated uniform law does not fit there.",
    )


def _figure_8() -> Exhibit:
    def chart(weights: _Weights) -> Chart:
        curves = {
            f"sigma = {sigma}": (
                _FORCED_RATES,
                [
                    km.instantaneous_reproduction(
                        _forced(beta, sigma), window=_WINDOW, weights=weights
                    ).variance
                    for beta in _FORCED_RATES
                ],
            )
            for sigma in _WANING
        }
        dots = {f"_{name}": curve for name, curve in curves.items()}
        caption = f"Weighted by {weights}."
        return lines(
            caption, curves, points=dots, x="Transmission rate beta", y="Variance", log=True
        )

    return Exhibit(
        heading="Figure 8: the variance of the instantaneous number under forcing",
        charts=[chart(weights) for weights in _WEIGHTS],
    )


def _section_3() -> Exhibit:
    def squared_cv(period: km.Distribution) -> float:
        return km.Disease(R0=1, infectious=period).generation_time.cv ** 2

    kappa = 0.25
    claims = {
        "Fixed": (km.Fixed(value=1), 1 / 3),
        "Exponential": (km.Exponential(mean=1), 1),
        "Gamma, cv 1/2": (km.Gamma(mean=1, cv=0.5), (1 + 5 * kappa) / (3 * (1 + kappa))),
        "Log-normal, cv 1/2": (km.LogNormal(mean=1, cv=0.5), (1 + 4 * kappa) / 3),
    }
    return Exhibit(
        heading="Section 3: the squared cv of the generation time, by infectious period",
        values=[
            _theorem(name, claim, squared_cv(period)) for name, (period, claim) in claims.items()
        ],
    )

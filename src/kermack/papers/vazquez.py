"""Vazquez (2021): incidence under gamma generation times, and the virtual city."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

import kermack as km
from kermack.papers.charts import curve_of, lines
from kermack.papers.paper import Exhibit, Paper, Request, Value

_SHAPES = (1, 2, 3, 4)
_STAGE_DAYS, _ATTEMPTS_A_DAY = 3, 4
_AGENTS_A_PLACE = 10
_FULL_CITY, _SMALL_CITY = (1_000_000, 100), (100_000, 50)  # agents, and runs
# By stages, the days to the peak of the mean curve for each factor of ten in agents, rounded up.
_PEAK_DAYS_A_DECADE = {1: 1.0, 2: 3.4, 3: 6.4, 4: 9.2}
_CLOSED_FORMS: dict[int, Callable[[float], float]] = {
    1: math.exp,
    2: math.sinh,
    4: lambda x: (math.sinh(x) - math.sin(x)) / 2,
}


def reproduce(request: Request) -> Paper:
    return Paper(
        title="Vazquez (2021)",
        citation="Alexei Vazquez, Exact solution of infection dynamics with gamma distribution of "
        "generation intervals. German Aerospace Center (DLR), 28 January 2021.",
        exhibits=[_figure_1(), _figure_2(), _figure_3(), _figure_4(request)],
        assumptions=[
            "The figures' ranges are ours: none is stated.",
            "The paper does not give the links that each new place makes, or how the exponential "
            "is fitted. We take two links, and fit both to the counts and to their logarithms.",
        ],
    )


def _disease(R: float, shape: float) -> km.Disease:
    return km.Disease(R0=R, generation_time=km.Gamma(shape=shape, rate=1))


def _figure_1() -> Exhibit:
    times = np.linspace(0, 10, 201)
    curves = {f"s = {s}": (times, km.Gamma(shape=s, rate=1).pdf(times)) for s in _SHAPES}
    return Exhibit(
        heading="Figure 1: gamma generation times",
        charts=[lines("Shape s, at a rate of 1.", curves, x="Generation time", y="Density")],
    )


def _f(shape: int, x: float) -> float:
    """The paper's f(x, s): at R = 1 and a rate of 1, incidence is exp(-x) f(x, s)."""
    return math.exp(x) * float(km.expected_incidence(_disease(1, shape), [x])[0])


def _figure_2() -> Exhibit:
    xs = np.linspace(0.1, 10, 100)
    curves = {f"s = {s}": curve_of(partial(_f, s), xs) for s in _CLOSED_FORMS}
    return Exhibit(
        heading="Figure 2: the function f(x, s)",
        text=["The printed values are those of the paper's closed forms. Ours sum the series."],
        values=[
            Value(quantity=f"f({x}, {s})", printed=f"{closed_form(x):.6f}", ours=_f(s, x))
            for s, closed_form in _CLOSED_FORMS.items()
            for x in (1, 5)
        ],
        charts=[lines("A power, and then an exponential.", curves, x="x", y="f(x, s)", log=True)],
        error="The sums in equations 21 and 22 run over d, but their terms are written with s, so "
        "as printed they diverge. With d for s they give the stated closed forms.",
    )


def _figure_3() -> Exhibit:
    def P(R: float, shape: float) -> float:
        return km.population_reproduction_number(_disease(R, shape))

    curves = {f"R = {R}": curve_of(partial(P, R), np.linspace(1, 10, 91)) for R in (2, 0.5)}
    return Exhibit(
        heading="Figure 3: the population reproductive number",
        charts=[lines("P tends to 1 from either side.", curves, x="Shape s", y="P")],
    )


def _city_runs(stages: int, agents: int, runs: int, seed: int) -> km.Ensemble:
    """Exponential stages, of which the last is infectious, followed until soon after the peak."""
    disease = km.Disease(
        R0=_ATTEMPTS_A_DAY * _STAGE_DAYS,
        latent=km.Gamma(shape=stages - 1, scale=_STAGE_DAYS) if stages > 1 else None,
        infectious=km.Exponential(mean=_STAGE_DAYS),
    )
    return km.simulate_many(
        disease,
        population=km.City(agents=agents, places=agents // _AGENTS_A_PLACE),
        runs=runs,
        until=math.ceil(_PEAK_DAYS_A_DECADE[stages] * math.log10(agents)) + 4 * stages,
        curves=True,
        seed=seed + stages,
    )


def _figure_4(request: Request) -> Exhibit:
    agents, runs = _FULL_CITY if request.full else _SMALL_CITY
    ensembles = {s: _city_runs(s, agents, runs, request.seed) for s in _SHAPES}
    by_logs = {s: km.estimate_P(runs, fit="logarithms") for s, runs in ensembles.items()}
    by_counts = {s: km.estimate_P(runs, fit="counts") for s, runs in ensembles.items()}
    fits = {"logarithms": by_logs, "counts": by_counts}
    values = [value for kind, found in fits.items() for value in _against_the_line(kind, found)]
    above = [
        found[s].value / found[1].value ** (1 / s) - 1
        for found in fits.values()
        for s in _SHAPES[1:]
    ]
    shapes = np.linspace(1, 4, 61)
    error = (
        f"The paper finds P close to R ** (1 / s). For s above 1, ours departs from that line by "
        f"{min(above):+.0%} to {max(above):+.0%}. A likely reason is that people disperse while "
        "latent, so that fewer contacts are wasted and R itself rises with s."
    )
    return Exhibit(
        heading="Figure 4: the virtual city",
        text=[
            f"{agents:,} agents in {agents // _AGENTS_A_PLACE:,} places, {runs} runs for each s. "
            "The paper has 1,000,000 agents and 100 runs. It prints no values but an R of about "
            "7, so for s above 1 the printed column holds its line, R ** (1 / s), with R our fit "
            "at s = 1.",
        ],
        values=values,
        charts=[
            lines(
                "Figure 4A. Mean daily infections (points), and fits to their logarithms.",
                {
                    f"s = {s}": (fit.days[: fit.fitted.size], fit.fitted)
                    for s, fit in by_logs.items()
                },
                points={f"_{s}": (fit.days, fit.mean_curve) for s, fit in by_logs.items()},
                x="Day",
                y="New infections a day",
                log=True,
            ),
            lines(
                "Figure 4B. The fitted P (points), and the paper's line through the fit at s = 1.",
                {
                    f"Fit to {k}": (shapes, found[1].value ** (1 / shapes))
                    for k, found in fits.items()
                },
                points={f"_{k}": (_SHAPES, [x.value for x in f.values()]) for k, f in fits.items()},
                x="Stages s",
                y="P",
            ),
        ],
        error=error if any(value.agrees is False for value in values[1:4] + values[5:]) else None,
    )


def _against_the_line(kind: str, fits: dict[int, km.PFit]) -> list[Value]:
    first = fits[1]
    values = []
    for s, fit in fits.items():
        line = first.value ** (1 / s)
        error_of_line = line / s * first.standard_error / first.value if s > 1 else 0.0
        values.append(
            Value(
                quantity=f"P at s = {s}, fit to {kind} (standard error {fit.standard_error:.2f})",
                printed=f"{line:.2f}" if s > 1 else "7",
                ours=fit.value,
                standard_error=math.hypot(fit.standard_error, error_of_line),
            )
        )
    return values

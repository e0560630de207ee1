"""Lindenstrand (2007): individual variation, the chance of an outbreak and its growth."""

import dataclasses
import itertools
import math
from fractions import Fraction
from functools import partial

import numpy as np
from matplotlib.axes import Axes

import kermack as km
from kermack.papers.charts import curve_of, lines
from kermack.papers.gamma_periods import gamma_disease, probability_from_several
from kermack.papers.paper import Exhibit, Paper, Request, Value, error_of_difference
from kermack.report.document import Chart

# Gamma shape, Pareto index, and as printed: the squared cv, p, p with a Pareto rate, difference.
_TABLE_1 = [
    (1, 3, "5/3", "0.5000", "0.4619", "0.0381"),
    (2, 4, "11/16", "0.6180", "0.5932", "0.0248"),
    (3, 5, "19/45", "0.6695", "0.6529", "0.0166"),
    (4, 10, "17/64", "0.6981", "0.6941", "0.0040"),
    (5, 22, "223/1100", "0.7162", "0.7154", "0.0010"),
]
# Gamma shape, Pareto index, and as printed: theory, simulated frequency, its interval.
_TABLE_2 = [
    (1, None, "0.500", "0.485", "0.454", "0.516"),
    (4, None, "0.698", "0.679", "0.650", "0.708"),
    (9, None, "0.751", "0.748", "0.721", "0.775"),
    (1, 3, "0.462", "0.446", "0.415", "0.477"),
    (4, 4, "0.670", "0.674", "0.645", "0.703"),
    (9, 6, "0.738", "0.745", "0.718", "0.772"),
]
# The infectious and the latent cv, and as printed: the growth rate, its mean estimate.
_TABLE_3 = [
    ("1", "1/3", "1.499", "1.220"),
    ("1", "1/2", "1.601", "1.331"),
    ("1/3", "1/3", "1.682", "1.426"),
    ("1/2", "1/2", "1.773", "1.470"),
    ("1", "1", "2.162", "1.873"),
    ("1/2", "1", "2.464", "2.181"),
    ("1/3", "1", "2.529", "2.291"),
]
_CVS = np.linspace(0, 1, 41)
_GROWING = {"mean_L": 1.0, "cv_L": 1 / 3, "cv_I": 1 / 3}
_PROBABILITY, _GROWTH = "Chance of a major outbreak", "Growth rate, per infectious period"


def reproduce(request: Request) -> Paper:
    return Paper(
        title="Lindenstrand (2007)",
        citation="David Lindenstrand, The effect of individual variation in epidemic modelling. "
        "Examensarbete 2007:4, Mathematical Statistics, Stockholm University.",
        exhibits=[
            _probability_figures(),
            _equation_3_1(),
            _table_1(),
            _growth_figures(),
            _figure_5(),
            _simulated_figures(request.seed),
            _table_2(request.seed),
            _table_3(request.seed),
        ],
        assumptions=[
            "Time is in mean infectious periods. The figures' ranges are ours: none is stated.",
            "The Pareto indices of Table 1 are inferred from its printed cvs, and the R0 of 2 in "
            "Table 2 from its column of theory.",
            "In Table 3 the clock starts when the first case becomes infectious. The paper does "
            "not say, and only this matches it.",
        ],
    )


def _disease(shape: int, index: int | None = None) -> km.Disease:
    rate = None if index is None else km.Pareto(minimum=1, shape=index)
    return dataclasses.replace(gamma_disease(2, cv_I=shape**-0.5), infectivity=rate)


def _probability_figures() -> Exhibit:
    by_cv = curve_of(lambda cv: km.outbreak_probability(gamma_disease(2, cv_I=cv)), _CVS)
    by_cases = curve_of(partial(probability_from_several, 0.5), range(1, 11))
    return Exhibit(
        heading="Figures 1 and 2: the chance of a major outbreak",
        charts=[
            lines(
                "Figure 1. R0 = 2.", {"p": by_cv}, x="cv of the infectious period", y=_PROBABILITY
            ),
            lines(
                "Figure 2. One case has a chance of 0.5.",
                {"_": by_cases},
                points={"_": by_cases},
                x="Initial cases",
                y=_PROBABILITY,
            ),
        ],
    )


def _equation_3_1() -> Exhibit:
    ours = km.outbreak_probability(_disease(4))
    return Exhibit(
        heading="Equation 3.1: the chance for a gamma period",
        values=[
            Value(quantity="p at R0 = 2, cv = 1/2, by the equation", printed="0.9276", ours=ours)
        ],
        error="The equation has the cv where its square belongs. As printed it gives 0.9276 at "
        f"R0 = 2 and cv = 1/2. The right value is {ours:.4f}, which the paper's own tables have.",
    )


def _table_1() -> Exhibit:
    values = []
    for shape, index, squared_cv, *printed in _TABLE_1:
        fixed, varied = (km.outbreak_probability(_disease(shape, a)) for a in (None, index))
        row = f"Shape {shape}, Pareto index {index}"
        values.append(
            Value(
                quantity=f"{row}: squared cv of total infectivity, {squared_cv}",
                printed=f"{float(Fraction(squared_cv)):.6f}",
                ours=km.infectivity_cv(_disease(shape, index)) ** 2,
            )
        )
        computed = {"p, fixed rate": fixed, "p, Pareto rate": varied, "difference": fixed - varied}
        values += [
            Value(quantity=f"{row}: {name}", printed=text, ours=ours)
            for (name, ours), text in zip(computed.items(), printed, strict=True)
        ]
    return Exhibit(
        heading="Table 1: a contact rate that varies between people",
        values=values,
        error=f"The last difference is printed as 0.0010. It is {fixed:.5f} - {varied:.5f} = "
        f"{fixed - varied:.4f}.",
    )


def _growth_figures() -> Exhibit:
    def growth(name: str, value: float) -> float:
        return km.growth_rate(gamma_disease(10, **(_GROWING | {name: value})))

    by_mean = curve_of(partial(growth, "mean_L"), np.linspace(0, 5, 101))
    by_cv = {
        "Latent period": curve_of(partial(growth, "cv_L"), _CVS),
        "Infectious period": curve_of(partial(growth, "cv_I"), _CVS),
    }
    return Exhibit(
        heading="Figures 3 and 4: the growth rate",
        text=["R0 = 10, a mean latent period of 1 and both cvs 1/3, except for what is varied."],
        charts=[
            lines(
                "Growth and the mean latency.", {"_": by_mean}, x="Mean latent period", y=_GROWTH
            ),
            lines("Growth and each period's cv.", by_cv, x="cv of the period", y=_GROWTH),
        ],
        error="The introduction says that growth falls with the cv of the latent period. It "
        f"rises, from {growth('cv_L', 0):.3f} at cv 0 to {growth('cv_L', 1):.3f} at cv 1.",
    )


def _figure_5() -> Exhibit:
    periods = {"Always 2": km.Fixed(value=2), "1 or 3": km.Empirical(values=[1, 3])}
    infectious = km.Gamma(mean=1, cv=1 / 3)
    times = np.linspace(0, 8, 161)
    curves = {
        name: (
            times,
            km.expected_cumulative_incidence(
                km.Disease(R0=10, latent=latent, infectious=infectious), times
            ),
        )
        for name, latent in periods.items()
    }
    return Exhibit(
        heading="Figure 5: why a variable latent period speeds growth",
        text=["The paper has a sketch. This is its argument computed: the quick cases compound."],
        charts=[
            lines(
                "Two latent periods with a mean of 2, at R0 = 10.",
                {name: (x, 1 + y) for name, (x, y) in curves.items()},
                x="Time, in infectious periods",
                y="Expected cases so far",
                log=True,
            )
        ],
        error="The caption makes the random period t or 2t. To have the mean 2t it must be t or "
        "3t, as in the text.",
    )


def _simulated_figures(seed: int) -> Exhibit:
    disease = gamma_disease(10, **_GROWING)
    runs = (km.simulate(disease, population=50_000, seed=seed + i) for i in itertools.count())
    infectious = next(run for run in runs if run.final_size > 0.1).prevalence(step=0.02)
    totals = {
        R0: km.simulate_many(
            gamma_disease(R0, cv_I=1 / 3), population=1000, runs=100, seed=seed
        ).totals
        for R0 in (2, 10)
    }

    def draw_totals(ax: Axes) -> None:
        for R0, sizes in totals.items():
            ax.hist(sizes, bins=range(0, 1001, 25), alpha=0.75, label=f"R0 = {R0}")
        ax.set(xlabel="People ever infected, of 1,000", ylabel="Runs")
        ax.legend(loc="upper center")

    return Exhibit(
        heading="Figures 6 and 7: simulated outbreaks",
        text=["Figure 6 has 50,000 people in the text and 100,000 in its caption. We take 50,000."],
        charts=[
            lines(
                "Figure 6. One outbreak at R0 = 10.",
                {"_": (0.02 * np.arange(infectious.size), infectious)},
                x="Time, in infectious periods",
                y="People infectious",
            ),
            Chart(caption="Figure 7. Final sizes of 100 runs at each R0.", draw=draw_totals),
        ],
    )


def _table_2(seed: int) -> Exhibit:
    runs, values = 10_000, []
    for row, (shape, index, theory, frequency, low, high) in enumerate(_TABLE_2):
        disease = _disease(shape, index)
        totals = km.simulate_many(disease, population=1000, runs=runs, seed=seed + row).totals
        p = km.outbreak_probability(disease)
        seen = float(frequency)
        reach = 1.96 * math.sqrt(seen * (1 - seen) / 1000)
        name = f"Shape {shape}, " + (f"Pareto index {index}" if index else "fixed rate")
        values += [
            Value(quantity=f"{name}: theory", printed=theory, ours=p),
            Value(
                quantity=f"{name}: simulated",
                printed=frequency,
                ours=float(np.mean(totals > 100)),
                standard_error=error_of_difference(math.sqrt(p * (1 - p)), runs, 1000),
            ),
            Value(quantity=f"{name}: its printed share, lower end", printed=low, ours=seen - reach),
            Value(
                quantity=f"{name}: its printed share, upper end", printed=high, ours=seen + reach
            ),
        ]
    return Exhibit(
        heading="Table 2: how often more than 100 of 1,000 are infected",
        text=[f"The paper has 1,000 runs a row, and we have {runs:,}."],
        values=values,
        error="The theory for shape 9 with a fixed rate is printed as 0.751. It is "
        f"{km.outbreak_probability(_disease(9)):.5f}, which rounds down.",
    )


def _growth_estimate(run: km.Outbreak) -> float:
    """Equation 4.1: ln I / t, when more than 200 people are first infectious."""
    starts = np.sort(run.infectious_times)
    ended = np.searchsorted(np.sort(run.removal_times), starts, side="right")
    first = np.argmax(np.arange(1, starts.size + 1) - ended > 200)
    return math.log(201) / float(starts[first] - starts[0])


def _table_3(seed: int) -> Exhibit:
    kept, values, gaps = 200, [], []
    seeds = itertools.count(seed)
    for cv_I, cv_L, rate, mean in _TABLE_3:
        disease = gamma_disease(
            10, mean_L=1, cv_L=float(Fraction(cv_L)), cv_I=float(Fraction(cv_I))
        )
        runs = (km.simulate(disease, population=10_000, seed=next_seed) for next_seed in seeds)
        major = itertools.islice((run for run in runs if run.final_size > 0.5), kept)
        estimates = np.array([_growth_estimate(run) for run in major])
        row = f"Infectious cv {cv_I}, latent cv {cv_L}"
        values += [
            Value(quantity=f"{row}: growth rate", printed=rate, ours=km.growth_rate(disease)),
            Value(
                quantity=f"{row}: mean estimate",
                printed=mean,
                ours=estimates.mean(),
                standard_error=error_of_difference(estimates.std(ddof=1), kept, 20),
            ),
        ]
        gaps.append(km.growth_rate(disease) - estimates.mean())
    return Exhibit(
        heading="Table 3: the growth rate and its estimate",
        text=[
            f"R0 = 10 among 10,000 people. The paper has 20 outbreaks a row, and we have {kept}."
        ],
        values=values,
        error="The text puts the gap between rate and estimate down partly to chance. It is a "
        f"bias of {min(gaps):.2f} to {max(gaps):.2f} that more runs do not shrink: the estimator "
        "ignores the factor before the exponential, and the susceptible are already running out.",
    )

"""Britton and Lindenstrand (2008): where the shape of a period matters."""

import itertools
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import kermack as km
from kermack.papers.charts import curve_of, lines
from kermack.papers.gamma_periods import gamma_disease, probability_from_several
from kermack.papers.paper import Exhibit, Paper, Request, Value

_SARS_GROWTH = 0.053
_CVS = {"0": 0.0, "4/7": 4 / 7}
# By mean latent and infectious period. Within a row the latent cv changes more slowly.
_TABLE_1 = {
    (3, 3): ("1.2903", "1.2935", "1.2897", "1.2930"),
    (3, 11): ("1.5528", "1.6468", "1.5521", "1.6461"),
    (11, 3): ("1.9674", "1.9724", "1.8834", "1.8881"),
    (11, 11): ("2.3677", "2.5111", "2.2666", "2.4039"),
}
_TWO_POINT = {(10, 20): "0.071", (10, 25): "0.054", (15, 25): "0.034"}
_PROBABILITY = "Chance of a major outbreak"


def reproduce(request: Request) -> Paper:
    return Paper(
        title="Britton and Lindenstrand (2008)",
        citation="Tom Britton and David Lindenstrand, Epidemic modelling: aspects where "
        "stochasticity matters. Research Report 2008:12, Mathematical Statistics, Stockholm "
        "University.",
        exhibits=[
            _figure_1(),
            _figure_2(),
            _figure_3(),
            _figure_4(request.data),
            _table_1(),
            _figure_5(),
        ],
        assumptions=[
            "The text names two of Figure 1's three values of R0. We take 2 for the third."
        ],
    )


def _probability(R0: float, cv: float) -> float:
    return km.outbreak_probability(gamma_disease(R0, cv_I=cv))


def _figure_1() -> Exhibit:
    cvs = np.linspace(0, 3, 61)
    curves = {f"R0 = {R0}": curve_of(partial(_probability, R0), cvs) for R0 in (1.5, 2, 3)}
    return Exhibit(
        heading="Figure 1: variable infectious periods make outbreaks rarer",
        values=[
            Value(quantity=f"p at R0 = {R0}, cv = {cv}", printed=printed, ours=_probability(R0, cv))
            for R0, cv, printed in [(3, 0, "0.940"), (1.5, 0, "0.583"), (3, 1, "0.667")]
        ],
        charts=[
            lines("One initial case.", curves, x="cv of the infectious period", y=_PROBABILITY)
        ],
    )


def _figure_2() -> Exhibit:
    curves = {
        f"{p} from one case": curve_of(partial(probability_from_several, p), range(1, 21))
        for p in (0.25, 0.5)
    }
    return Exhibit(
        heading="Figure 2: several initial cases",
        charts=[lines("Each case is a fresh chance.", curves, x="Initial cases", y=_PROBABILITY)],
    )


def _figure_3() -> Exhibit:
    def growth(name: str, value: float) -> float:
        usual = {"mean_L": 7.0, "mean_I": 7.0, "cv_L": 3 / 7, "cv_I": 3 / 7}
        return km.growth_rate(gamma_disease(2, **(usual | {name: value})))

    ranges = {
        "mean": ("Mean of the period, days", np.linspace(1, 14, 53)),
        "cv": ("cv of the period", np.linspace(0, 3, 61)),
    }
    return Exhibit(
        heading="Figure 3: the growth rate",
        text=["R0 = 2, means of 7 days and cvs of 3/7, except for what is varied."],
        charts=[
            lines(
                f"Two of the four panels: growth and each period's {what}.",
                {
                    "Latent period": curve_of(partial(growth, f"{what}_L"), values),
                    "Infectious period": curve_of(partial(growth, f"{what}_I"), values),
                },
                x=label,
                y="Growth rate, per day",
            )
            for what, (label, values) in ranges.items()
        ],
    )


def _figure_4(data: Path | None) -> Exhibit:
    heading = "Figure 4: SARS in China"
    if data is None:
        text = (
            "This figure needs the World Health Organization's daily table of SARS cases, which "
            "kermack does not ship. Pass your copy with --data: running totals by date, with a "
            "column Country."
        )
        return Exhibit(heading=heading, text=[text])
    cases = km.read_cases(data, where={"Country": "China"})
    eve = pd.Timestamp("2003-04-01")
    last_days = (pd.DatetimeIndex(cases.dates) - eve).days + cases.days - 1
    totals = (cases.opening or 0) + np.nancumsum(cases.counts)
    shown = (last_days >= 1) & (last_days <= 62)

    def rate(first: int, last: int) -> float:
        window = (eve + pd.Timedelta(days=first), eve + pd.Timedelta(days=last))
        return km.estimate_growth(cases, window, method="two-point").value

    values = [
        Value(
            quantity=f"Growth from day {first} to {last}", printed=printed, ours=rate(first, last)
        )
        for (first, last), printed in _TWO_POINT.items()
    ]
    mean = float(np.mean([value.ours for value in values]))
    return Exhibit(
        heading=heading,
        text=[
            "The paper does not list its counts. Where the rates differ, it may have used another "
            "series, or numbered its days otherwise.",
        ],
        values=[*values, Value(quantity="Their mean", printed=str(_SARS_GROWTH), ours=mean)],
        charts=[
            lines(
                "Reported cases, 2 April to 2 June 2003.",
                {},
                points={"China": (last_days[shown], totals[shown])},
                x="Day, with 2 April as day 1",
                y="Cases so far",
            )
        ],
    )


def _R0(mean_L: float, mean_I: float, cv_L: float, cv_I: float) -> float:
    latent, infectious = km.Gamma(mean=mean_L, cv=cv_L), km.Gamma(mean=mean_I, cv=cv_I)
    return km.R0_from_growth(_SARS_GROWTH, latent=latent, infectious=infectious)


def _table_1() -> Exhibit:
    corners = [
        Value(
            quantity=f"Latent {mean_L} days, cv {cv_L}; infectious {mean_I} days, cv {cv_I}",
            printed=printed,
            ours=_R0(mean_L, mean_I, _CVS[cv_L], _CVS[cv_I]),
        )
        for (mean_L, mean_I), row in _TABLE_1.items()
        for (cv_L, cv_I), printed in zip(itertools.product(_CVS, _CVS), row, strict=True)
    ]
    ours = [corner.ours for corner in corners]
    wrong = sum(not corner.agrees for corner in corners)
    midpoint = Value(
        quantity="Means of 7, cvs of 2/7", printed="1.747", ours=_R0(7, 7, 2 / 7, 2 / 7)
    )
    by_hand = _SARS_GROWTH * 3 * np.exp(_SARS_GROWTH * 3) / -np.expm1(-_SARS_GROWTH * 3)
    return Exhibit(
        heading="Table 1: R0 at a growth rate of 0.053 a day",
        values=[*corners, midpoint],
        error=f"{wrong} of the 16 values, those with a cv of 0, do not follow from equation 4.3. "
        "With both periods fixed at 3 days it is x exp(x) / (1 - exp(-x)) with x = 0.159, which is "
        f"{by_hand:.4f} and not 1.2903. The range of R0 is {min(ours):.4f} to {max(ours):.4f}, "
        "and not 1.2897 to 2.5111. The conclusion, a factor of two, stands.",
    )


def _figure_5() -> Exhibit:
    prior = km.Exponential(mean=0.5)
    posterior = km.infectious_cv_posterior(0.5, prior=prior)
    cvs = np.linspace(0, 2.5, 101)
    curves = {"Prior": (cvs, prior.pdf(cvs)), "Posterior": (cvs, posterior.pdf(cvs))}
    return Exhibit(
        heading="Figure 5: what a major outbreak says about the infectious period",
        values=[Value(quantity="Posterior mean of the cv", printed="0.384", ours=posterior.mean)],
        charts=[
            lines("Half were infected.", curves, x="cv of the infectious period", y="Density"),
        ],
        error="The caption gives a posterior mean of 0.384. Integrating the paper's own formula "
        f"gives {posterior.mean:.4f}, and cutting the prior's tail off could only lower that.",
    )

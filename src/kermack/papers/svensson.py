"""Svensson (2015): estimates from one epidemic curve, under six models of infectivity."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

import kermack as km
from kermack.papers.charts import curve_of, lines
from kermack.papers.paper import Exhibit, Paper, Request, Value, error_of_difference

_R0 = 2
_RUNS = _PRINTED_RUNS = 1000
_PEOPLE = 1001  # the paper counts the index case outside its 1,000
# By model, as printed: the true T0, r and V0.
_TRUTH = {
    1: ("3.000", "0.281", "0.000"),
    2: ("3.000", "0.281", "1.000"),
    3: ("3.000", "0.281", "1.000"),
    4: ("3.000", "0.281", "0.500"),
    5: ("2.500", "0.325", "0.500"),
    6: ("2.500", "0.325", "1.000"),
}
# By model, as printed: the mean, sd and mean estimated sd of R0 and of T0; the mean and sd of r.
_TABLES = {
    1: "1.993 0.0792 0.0774 2.913 0.276 0.285 0.311 0.046",
    2: "2.000 0.109 0.106 2.924 0.367 0.388 0.334 0.060",
    3: "1.997 0.109 0.106 2.933 0.390 0.389 0.330 0.067",
    4: "1.995 0.100 0.093 2.937 0.341 0.344 0.318 0.049",
    5: "1.999 0.094 0.093 2.440 0.279 0.281 0.372 0.064",
    6: "1.999 0.110 0.106 2.445 0.320 0.319 0.387 0.075",
}
_TABLE_7 = {"R0": "0.00 0.82 0.82 0.41 0.41 0.82", "T0": "0.00 0.84 0.85 0.43 0.44 0.84"}
_NAMES = {"R0": "R0", "T0": "mean generation time", "r": "growth rate"}


def _models() -> dict[int, km.Disease]:
    one, two = km.Exponential(mean=1), km.Exponential(mean=2)
    two_stages = km.Gamma(shape=2, rate=1)
    periods = {
        2: (one, two),
        3: (two, one),
        4: (km.Gamma(shape=2, rate=4), km.Gamma(shape=2, rate=0.6)),
        5: (one, two_stages),
        6: (km.Mixture(components=[one, two_stages]), one),
    }
    models = {n: km.Disease(R0=_R0, latent=x, infectious=y) for n, (x, y) in periods.items()}
    same_profile = km.Disease(
        R0=_R0, generation_time=models[2].generation_time, dispersion=math.inf
    )
    return {1: same_profile, **models}


def reproduce(request: Request) -> Paper:
    models = _models()
    seeds = itertools.count(request.seed)
    studies = {model: _study(disease, seeds) for model, disease in models.items()}
    return Paper(
        title="Svensson (2015)",
        citation="Åke Svensson, The influence of assumptions on generation time distributions in "
        "epidemic models. Research Report 2015:5, Mathematical Statistics, Stockholm University.",
        exhibits=[
            _equation_3_5(models[2]),
            _figures(models[2], seeds),
            _true_values(models),
            _tables(models, studies),
            _table_7(studies),
        ],
        assumptions=[
            "An outbreak counts as major above 100 cases. The paper states no threshold.",
            "Table 7 uses the true R0 in the part from differences between people.",
            "Figure 7.1 uses an outbreak of Figure 6.1. The paper does not say which it used.",
        ],
    )


def _major(disease: km.Disease, people: int, seeds: Iterator[int], count: int) -> list[km.Outbreak]:
    runs = (km.simulate(disease, population=people, seed=seed) for seed in seeds)
    return list(itertools.islice((run for run in runs if run.total > people / 10 + 1), count))


def _fit(run: km.Outbreak) -> km.EpidemicEstimate:
    disease = run.disease
    return km.estimate_from_epidemic(
        run.infection_times,
        population=run.size,
        latent=disease.latent,
        infectious=disease.infectious,
        dispersion=disease.dispersion,
        finished=True,
    )


def _study(disease: km.Disease, seeds: Iterator[int]) -> pd.DataFrame:
    rows = []
    for fit in map(_fit, _major(disease, _PEOPLE, seeds, _RUNS)):
        row = {"R0": fit.R0.value, "T0": fit.mean_generation_time.value, "r": fit.growth_rate.value}
        for name, parts in (("R0", fit.R0_variance), ("T0", fit.mean_generation_time_variance)):
            row[f"{name} sd"] = parts.sd
            row[f"{name} ratio"] = parts.people / parts.contacts * (_R0 / row["R0"]) ** 2
        rows.append(row)
    return pd.DataFrame(rows)


def _mean(quantity: str, printed: str, sample: "pd.Series[float]") -> Value:
    error = error_of_difference(sample.std(), _RUNS, _PRINTED_RUNS)
    return Value(quantity=quantity, printed=printed, ours=sample.mean(), standard_error=error)


def _spread(quantity: str, printed: str, sample: "pd.Series[float]") -> Value:
    sd = sample.std()
    error = error_of_difference(
        ((sample - sample.mean()) ** 2).std() / (2 * sd), _RUNS, _PRINTED_RUNS
    )
    return Value(quantity=quantity, printed=printed, ours=sd, standard_error=error)


def _equation_3_5(disease: km.Disease) -> Exhibit:
    mean = disease.generation_time.mean
    return Exhibit(
        heading="Equation 3.5: the mean generation time",
        values=[Value(quantity="Model 2, by the equation", printed="-1.000", ours=mean)],
        error="The equation subtracts the wait within the infectious period from the latent "
        f"period, and must add it. As printed, model 2 has a mean of -1 days, and not {mean:g}.",
    )


def _figures(disease: km.Disease, seeds: Iterator[int]) -> Exhibit:
    runs = _major(disease, 10_001, seeds, 4)
    curves = {f"_{i}": (run.infection_times, np.arange(run.total)) for i, run in enumerate(runs)}
    fit, rates = _fit(runs[0]), np.linspace(0, 1, 51)
    transforms = {
        "Estimated": curve_of(lambda rate: fit.laplace(rate).value, rates),
        "True": (rates, disease.generation_time.laplace(rates)),
        "1 / R0 from the final size": ([0, 1], [1 / fit.R0_from_final_size] * 2),
    }
    return Exhibit(
        heading="Figures 6.1 and 7.1: model 2 among 10,000 people",
        charts=[
            lines("Figure 6.1. Four major outbreaks.", curves, x="Time", y="Infections so far"),
            lines(
                "Figure 7.1. The transform meets 1 / R0 at the growth rate.",
                transforms,
                x="Rate",
                y="Laplace transform of the generation time",
            ),
        ],
    )


def _true_values(models: dict[int, km.Disease]) -> Exhibit:
    values = []
    for model, disease in models.items():
        computed = {
            _NAMES["T0"]: disease.generation_time.mean,
            _NAMES["r"]: km.growth_rate(disease),
            "squared cv of total infectivity": km.infectivity_cv(disease) ** 2,
        }
        values += [
            Value(quantity=f"Model {model}: {name}", printed=printed, ours=ours)
            for (name, ours), printed in zip(computed.items(), _TRUTH[model], strict=True)
        ]
    misprinted = km.Disease(
        R0=_R0, latent=km.Exponential(mean=1), infectious=km.Gamma(shape=1, rate=2)
    )
    return Exhibit(
        heading="Section 7.4: the six models",
        values=values,
        error="Model 1 is given a rate of 2 where 2 is the mean. A rate of 2 would make the mean "
        f"generation time {misprinted.generation_time.mean:g} and the growth rate "
        f"{km.growth_rate(misprinted):.3f}, against the stated 3 and 0.281.",
    )


def _tables(models: dict[int, km.Disease], studies: dict[int, pd.DataFrame]) -> Exhibit:
    values: list[Value] = []
    means: dict[str, list[Value]] = {key: [] for key in _NAMES}
    for model, study in studies.items():
        printed = iter(_TABLES[model].split())
        for key, name in _NAMES.items():
            label = f"Model {model}, {name}"
            means[key].append(_mean(f"{label}: mean", next(printed), study[key]))
            values += [means[key][-1], _spread(f"{label}: sd", next(printed), study[key])]
            if key != "r":
                values.append(_mean(f"{label}: estimated sd", next(printed), study[f"{key} sd"]))

    def gaps(key: str) -> str:
        sizes = [abs(value.ours - float(value.printed or 0)) for value in means[key]]
        errors = [
            size / value.standard_error for size, value in zip(sizes, means[key], strict=True)
        ]
        return (
            f"{min(sizes):.2f} to {max(sizes):.2f} "
            f"({min(errors):.0f} to {max(errors):.0f} standard errors)"
        )

    bias = max(abs(studies[n]["T0"].mean() - models[n].generation_time.mean) for n in models)
    return Exhibit(
        heading="Tables 1 to 6: the estimators in simulated epidemics",
        text=[f"Each model has {_RUNS:,} major outbreaks among 1,000 people, as in the paper."],
        values=values,
        error="The printed results for the generation time and the growth rate do not follow from "
        f"the paper's estimators. The means for the growth rate are too high by {gaps('r')}, and "
        f"those for the generation time too low by {gaps('T0')}. As defined, the latter estimator "
        f"is off the truth by {bias:.2f} at most. We do not know the cause.",
    )


def _table_7(studies: dict[int, pd.DataFrame]) -> Exhibit:
    return Exhibit(
        heading="Table 7: variance from differences between people, over that from contacts",
        values=[
            _mean(f"Model {model}, {_NAMES[key]}", printed, studies[model][f"{key} ratio"])
            for key, row in _TABLE_7.items()
            for model, printed in enumerate(row.split(), start=1)
        ],
    )

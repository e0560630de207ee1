"""`kermack analyze`."""

import warnings
from typing import Annotated, Any

import kermack as km
from kermack.cli import options, output
from kermack.cli.option_groups import grouped_options
from kermack.cli.options import READING, option
from kermack.cli.reading import Reading

_ANALYSIS = "Analysis"


@grouped_options
def analyze(
    file: options.File,
    *,
    generation_time: options.GenerationTime = None,
    latent: options.Latent = None,
    infectious: options.Infectious = None,
    disease: options.DiseaseName = None,
    dispersion: options.Dispersion = None,
    window: Annotated[
        str | None,
        option(
            "--window", "FIRST..LAST", _ANALYSIS, "Where to fit growth. Default: its early phase."
        ),
    ] = None,
    susceptible: Annotated[
        float | None,
        option("--susceptible", "SHARE", _ANALYSIS, "The share susceptible then. Gives R0."),
    ] = None,
    population: Annotated[
        float | None, option("--population", "N", _ANALYSIS, "The number of people at risk.")
    ] = None,
    reporting_delay: Annotated[
        str | None,
        option("--reporting-delay", "DIST", _ANALYSIS, "Onset to report. Corrects the last days."),
    ] = None,
    forecast_days: Annotated[
        int | None, option("--forecast-days", "N", _ANALYSIS, "Also forecast this many days.")
    ] = None,
    method: Annotated[
        str | None,
        option(
            "--method",
            "NAME",
            _ANALYSIS,
            "A textbook method for growth: poisson, quasi-poisson, negative-binomial, two-point.",
        ),
    ] = None,
    Rt_method: Annotated[
        str | None, option("--Rt-method", "NAME", _ANALYSIS, "cori, for EpiEstim's R(t).")
    ] = None,
    smoothing: Annotated[
        int | None, option("--smoothing", "DAYS", _ANALYSIS, "The days in each value of R(t).")
    ] = None,
    seed: options.Seed = None,
    by: Annotated[
        str | None, option("--by", "COLUMN", READING, "Analyse each region in this column.")
    ] = None,
    reading: Reading,
    level: options.Level = 0.95,
    as_json: options.Json = False,
    report: options.Report = None,
) -> None:
    """Estimate growth, doubling time and R from a case file.

    A parameter that is poorly known may be a range: --latent gamma:mean=3..11,cv=0..0.57
    """
    output.check_outputs(report, inputs=[file])
    stated: dict[str, Any] = {
        "generation_time": options.distribution("--generation-time", generation_time),
        "latent": options.distribution("--latent", latent),
        "infectious": options.distribution("--infectious", infectious),
        "reporting_delay": options.distribution("--reporting-delay", reporting_delay),
        "window": options.date_range("--window", window),
        "disease": disease,
        "dispersion": dispersion,
        "susceptible": susceptible,
        "population": population,
        "forecast_days": forecast_days,
        "method": method,
        "Rt_method": Rt_method,
        "smoothing": smoothing,
        "seed": seed,
        "level": level,
    }
    settings = {name: value for name, value in stated.items() if value is not None}
    if by is None:
        analysis = km.analyze(km.read_cases(file, **reading.arguments()), **settings)
        output.show(analysis, as_json=as_json, report=report)
    else:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # the table names each unreadable region
            regions = km.read_cases_by(file, by, **reading.arguments())
        output.show(km.analyze_by(regions, **settings), as_json=as_json, report=report)

"""`kermack predict`."""

from typing import Annotated

import typer

import kermack as km
from kermack.cli import options, output
from kermack.cli.option_groups import grouped_options
from kermack.cli.scenario import Scenario, alone_or_compared, for_each, scenario_of, sources_of
from kermack.cli.scenario_file import Settings
from kermack.cli.scenario_options import ScenarioOptions
from kermack.errors import InputError


@grouped_options
def predict(
    stated: ScenarioOptions,
    as_json: options.Json = False,
    report: options.Report = None,
    city: Annotated[bool, typer.Option("--city", hidden=True)] = False,  # to point to simulate
) -> None:
    """Work out from theory whether an outbreak takes off, how fast, and how large it gets."""
    settings = stated.settings({"city": {}} if city else {})
    output.check_outputs(report, inputs=stated.inputs(settings))
    scenarios = for_each(settings, _scenario)
    result = alone_or_compared(for_each(scenarios, _prediction))
    output.show(result, as_json=as_json, report=report, assumed=sources_of(scenarios))


def _scenario(settings: Settings) -> Scenario:
    if "city" in settings:
        raise InputError(
            "A city has no formula, since who meets whom depends on how its agents move. Run "
            "kermack simulate with the same settings, or leave the city out to get the answer for "
            "one well-mixed place."
        )
    return scenario_of(settings)


def _prediction(scenario: Scenario) -> "km.Prediction":
    if scenario.limits:
        raise InputError(
            f"predict follows an outbreak to its end, so it cannot honour {min(scenario.limits)}. "
            "Take that key out and give it to kermack simulate as an option."
        )
    return km.predict(scenario.disease, **scenario.arguments)

"""`kermack predict`."""

import kermack as km
from kermack.cli import options, output
from kermack.cli.option_groups import grouped_options
from kermack.cli.scenario import Scenario, alone_or_compared, for_each, scenario_of
from kermack.cli.scenario_options import ScenarioOptions
from kermack.errors import InputError


@grouped_options
def predict(
    stated: ScenarioOptions, as_json: options.Json = False, report: options.Report = None
) -> None:
    """Work out from theory whether an outbreak takes off, how fast, and how large it gets."""
    settings = stated.settings({})
    output.check_outputs(report, inputs=stated.inputs(settings))
    predictions = for_each(for_each(settings, scenario_of), _prediction)
    output.show(alone_or_compared(predictions), as_json=as_json, report=report)


def _prediction(scenario: Scenario) -> "km.Prediction":
    if scenario.limits:
        raise InputError(
            f"predict follows an outbreak to its end, so it cannot honour {min(scenario.limits)}. "
            "Take that key out and give it to kermack simulate as an option."
        )
    return km.predict(scenario.disease, **scenario.arguments)

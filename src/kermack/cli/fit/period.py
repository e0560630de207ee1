"""`kermack fit period`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import kermack as km
from kermack.cli import options, output
from kermack.cli.fit.shared import TableReading, column_option, noting_how_read
from kermack.cli.option_groups import grouped_options
from kermack.cli.options import option
from kermack.errors import InputError

if TYPE_CHECKING:
    from kermack.data.records import Records

_DURATIONS = ("duration", "period", "incubation", "incubation_period", "delay", "days")
_SECONDS_A_DAY = 86_400


@dataclass(frozen=True)
class Bounds:
    exposure_start: Annotated[
        str | None, column_option("--exposure-start", "The earliest time at which a period began.")
    ] = None
    exposure_end: Annotated[str | None, column_option("--exposure-end", "The latest.")] = None
    onset_start: Annotated[
        str | None, column_option("--onset-start", "The earliest time at which it ended.")
    ] = None
    onset_end: Annotated[str | None, column_option("--onset-end", "The latest.")] = None


@grouped_options
def period(
    file: options.File,
    *,
    column: Annotated[str | None, column_option("--column", "The periods, in days.")] = None,
    bounds: Bounds,
    observed_until: Annotated[
        str | None,
        option("--observed-until", "DATE|DAYS|COLUMN", None, "When recording of onsets stopped."),
    ] = None,
    whole_days: Annotated[
        bool | None,
        option("--whole-days/--no-whole-days", None, None, "Whether times name whole days."),
    ] = None,
    family: Annotated[
        str | None, option("--family", "NAME", None, "Fit only gamma, lognormal or weibull.")
    ] = None,
    reading: TableReading,
    date_format: options.DateFormat = None,
    level: options.Level = 0.95,
    as_json: options.Json = False,
    report: options.Report = None,
) -> None:
    """Fit an incubation period or other delay, from its lengths or from windows for its ends."""
    output.check_outputs(report, inputs=[file])
    records = reading.read(file, date_format=date_format)
    data = _data(records, column, vars(bounds))
    if observed_until is not None:
        in_column = records.find(observed_until)
        data["observed_until"] = (
            _times(records, in_column, "observed_until") if in_column else observed_until
        )
    fit = km.fit_period(**data, whole_days=whole_days, family=family, level=level)
    output.show(noting_how_read(fit, records), as_json=as_json, report=report)


def _data(records: "Records", column: str | None, named: dict[str, str | None]) -> dict[str, Any]:
    if column is not None and any(named.values()):
        raise InputError("Give either --column for lengths, or the columns of windows, not both.")
    found = {
        bound: name or records.find(bound, bound.replace("_", " "), bound.removesuffix("_start"))
        for bound, name in named.items()
    }
    has_windows = found["exposure_start"] and found["onset_start"]
    if column is None and (has_windows or any(named.values())):
        return {
            bound: _times(records, name, bound) for bound, name in found.items() if name is not None
        }
    try:
        return {"durations": records.numbers(records.choose(column, prefer=_DURATIONS))}
    except InputError as error:
        if column is not None or records.find(*_DURATIONS):
            raise
        raise InputError(f"{error} For dates, pass --exposure-start and --onset-start.") from None


def _times(records: "Records", column: str, option: str) -> Any:
    days = records.times(column, option=option)
    if not records.has_dates(column):
        return days
    return (days * _SECONDS_A_DAY).round().astype("int64").astype("datetime64[s]")

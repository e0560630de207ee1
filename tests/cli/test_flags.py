import pytest

from kermack.cli.flags import with_flags


@pytest.mark.parametrize(
    ("library", "command_line"),
    [
        ("pass cumulative=False.", "pass --no-cumulative."),
        ("Pass count= or date_format='%d/%m/%Y'.", "Pass --count or --date-format %d/%m/%Y."),
        ('count=["a b", "c"]', "--count 'a b' --count c"),
        ('where={"Country": "China"}', "--where Country=China"),
        ('window=("2003-04-11", "2003-04-26")', "--window 2003-04-11..2003-04-26"),
        ("generation_time=Gamma(mean=5, sd=2)", "--generation-time gamma:mean=5,sd=2"),
        ("Set susceptible=1.", "Set --susceptible 1."),
    ],
)
def test_arguments_become_options(library, command_line):
    assert with_flags(library) == command_line


@pytest.mark.parametrize(
    "message",
    ["Disease(R0=2, latent=Fixed(value=1))", "The column 'count=1' is empty.", "--where date=3"],
)
def test_calls_and_quoted_text_stay_as_they_are(message):
    assert with_flags(message) == message

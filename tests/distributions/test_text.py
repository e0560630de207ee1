import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kermack as km


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("gamma:mean=7,sd=3", km.Gamma(mean=7, sd=3)),
        (" Log-Normal : MEAN = 7 , cv = 4/7 ", km.LogNormal(mean=7, cv=4 / 7)),
        ("weibull:mean=7,cv=0", km.Fixed(value=7)),
        ("exponential:mean=1e+1", km.Exponential(mean=10)),
        ("daily:probabilities=0,0.5,0.5", km.Daily(probabilities=[0, 0.5, 0.5])),
        ("empirical:values=2,3,weights=1,3", km.Empirical(values=[2, 3], weights=[1, 3])),
        ("gamma:mean=3..11,cv=0..0.57", km.Uncertain(km.Gamma, mean=(3, 11), cv=(0, 0.57))),
        (
            "3*fixed:value=1e+1 + 1*uniform:low=0,high=2",
            km.Mixture(components=[km.Fixed(value=10), km.Uniform(low=0, high=2)], weights=[3, 1]),
        ),
    ],
)
def test_text_gives_the_distribution(text, expected):
    assert km.parse_distribution(text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gama:mean=7,sd=3", "Did you mean 'gamma'"),
        ("gamma:maen=7,sd=3", "Did you mean 'mean'"),
        ("gamma:mean=7,sd=3,cv=1", "either sd or cv"),
        ("gamma:mean=2,6,sd=1", "decimals with a point"),
        ("gamma:7,3", "Name the parameters"),
        ("gamma:mean=nan,sd=3", "got nan"),
        ("gamma:mean=11..3,sd=3", "backwards"),
        ("gamma:mean=3,mean=4", "twice"),
        ("uniform:low=1", "lacks high"),
        ("7", "fixed:value=3"),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(km.InputError, match=message):
        km.parse_distribution(text)


def test_ranges_give_corners_and_a_midpoint():
    period = km.Uncertain(km.Gamma, mean=(3, 11), cv=0.5)
    assert period.midpoint == km.Gamma(mean=7, cv=0.5)
    assert period.corners() == [{"mean": 3}, {"mean": 11}]


PARAMETERS = {
    "gamma": ["mean sd", "mean cv", "shape scale", "shape rate"],
    "lognormal": ["mean sd", "meanlog sdlog"],
    "weibull": ["mean cv", "shape scale"],
    "pareto": ["mean sd", "minimum shape"],
    "exponential": ["mean"],
    "uniform": ["low high"],
    "fixed": ["value"],
    "daily": ["probabilities"],
    "empirical": ["values weights"],
}
numbers = (st.floats() | st.floats(0, 20) | st.sampled_from(["", "1/0", "0", "1,1"])).map(str)
values = numbers | st.tuples(numbers, numbers).map("..".join)


@st.composite
def nearly_right(draw):
    family = draw(st.sampled_from(sorted(PARAMETERS)))
    names = draw(st.sampled_from(PARAMETERS[family])).split()
    return f"{family}:" + ",".join(f"{name}={draw(values)}" for name in names)


mixtures = st.lists(st.tuples(numbers, nearly_right()).map("*".join), max_size=2).map("+".join)


@settings(max_examples=600)
@given(nearly_right() | mixtures | st.text("gam:ensd=,.*+/0123"))
def test_any_text_gives_a_distribution_or_an_input_error(text):
    with contextlib.suppress(km.InputError):
        parsed = km.parse_distribution(text)
        period = parsed.midpoint if isinstance(parsed, km.Uncertain) else parsed
        assert period.mean >= 0
        assert period.sd >= 0
        assert repr(period)

"""Epidemic curves and expected incidence against their time budgets."""

import numpy as np

import kermack as km
from benchmarks.measure import Comparison, best_costs

_ERLANG = km.Disease(R0=2, latent=km.Gamma(mean=2, sd=1), infectious=km.Gamma(mean=3, cv=0.5))
_SKEWED = km.Disease(R0=2, latent=km.LogNormal(mean=2, sd=1), infectious=km.Gamma(mean=3, cv=0.6))
_TIMED = km.Disease(R0=2.5, generation_time=km.Gamma(mean=5.2, sd=1.7))
_DAYS = np.arange(100)


def comparisons() -> list[Comparison]:
    curve = km.solve(_ERLANG, initial_fraction=1e-6)
    budgeted = {  # in milliseconds
        "solve, 8 Erlang stages": (100, lambda: km.solve(_ERLANG, initial_fraction=1e-6)),
        "solve, log-normal latent period": (100, lambda: km.solve(_SKEWED, initial_fraction=1e-6)),
        "case_reproduction, 8 Erlang stages": (100, lambda: km.case_reproduction(curve)),
        "expected_incidence, series, 100 days": (1, lambda: km.expected_incidence(_TIMED, _DAYS)),
        "expected_incidence, renewal, 100 days": (
            100,
            lambda: km.expected_incidence(_SKEWED, _DAYS),
        ),
    }
    jobs = {name: lambda job=job: len([job()]) for name, (_, job) in budgeted.items()}
    return [
        Comparison(
            workload=name,
            ours=1e3 * cost,
            yardstick="budget",
            theirs=budgeted[name][0],
            unit="ms",
            at_most=1,
        )
        for name, cost in best_costs(jobs, repeats=7).items()
    ]

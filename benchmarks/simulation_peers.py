"""The yardsticks for the simulator. Each job returns the number of infections it made."""

import math

import EoN
import networkx
import numpy as np
import rebop

R0 = 2.0
LAST_DAY = 150  # every epidemic here is over by then; rebop records its counts once a day


def _rebop_model(population, latent, infectious):
    """An SEIR model whose periods are gamma with a whole shape: a reaction for each stage."""
    exposed = [f"E{stage}" for stage in range(round(latent.shape))]
    ill = [f"I{stage}" for stage in range(round(infectious.shape))]
    model = rebop.Gillespie()
    for stage in ill:
        model.add_reaction(R0 / infectious.mean / population, ["S", stage], [exposed[0], stage])
    for stage, following in zip([*exposed, *ill], [*exposed[1:], *ill, "R"], strict=True):
        period = latent if stage in exposed else infectious
        model.add_reaction(1 / period.scale, [stage], [following])
    return model


def rebop_runs(disease, *, population, initial, runs=1):
    """Its inner loop, without the xarray results that its public `run` spends most time on."""
    engine = _rebop_model(population, disease.latent, disease.infectious).gillespie
    engine.set_init({"S": population - initial, "E0": initial})
    steps = LAST_DAY if runs == 1 else 1  # an ensemble wants the totals alone

    def job():
        options = {"params": {}, "sparse": True, "var_names": ["S"]}
        ends = (engine.run(LAST_DAY, steps, seed=seed, **options)[1] for seed in range(runs))
        return sum(population - counts["S"][-1] for counts in ends)

    return job


def eon_general(disease, *, population, initial):
    """EoN has no well-mixed mode: on a graph without edges, a callback names random targets."""
    graph = networkx.empty_graph(population)
    latent, infectious = disease.latent, disease.infectious

    def job():
        rng = np.random.default_rng(1)

        def contacts(_case, _neighbours):
            start = rng.lognormal(latent.meanlog, latent.sdlog)
            span = infectious.scale * rng.weibull(infectious.shape)
            delays = {}
            for _ in range(rng.poisson(rate * span)):
                target, delay = int(rng.random() * population), start + span * rng.random()
                delays[target] = min(delay, delays.get(target, math.inf))
            return delays, start + span

        rate = R0 / infectious.mean
        *_, removed = EoN.fast_nonMarkov_SIR(
            graph, trans_and_rec_time_fxn=contacts, initial_infecteds=list(range(initial))
        )
        return int(removed[-1])

    return job


def numpy_floor(disease, *, population):
    """Only the random numbers of one infection: two periods, a count, two times and two targets."""
    latent, infectious, block = disease.latent, disease.infectious, 10_000

    def job():
        rng = np.random.default_rng(1)
        for _ in range(population // block):
            rng.gamma(latent.shape, latent.scale, block)
            spans = rng.gamma(infectious.shape, infectious.scale, block)
            rng.poisson(R0 / infectious.mean * spans)
            rng.random(2 * block)
            rng.integers(population, size=2 * block)
        return population

    return job

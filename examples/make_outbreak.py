"""Writes outbreak.csv: one simulated epidemic, with every infection counted on its day."""

from pathlib import Path

import pandas as pd

import kermack as km

DISEASE = km.Disease(R0=2, generation_time=km.Gamma(mean=5, sd=2), dispersion=1)
POPULATION = 100_000
PATH = Path(__file__).with_name("outbreak.csv")

if __name__ == "__main__":
    outbreak = km.simulate(DISEASE, population=POPULATION, initial=10, seed=1)
    days = pd.Series(outbreak.infection_times[10:].astype(int))  # without the initial cases
    counts = days.value_counts().reindex(range(days.min(), days.max() + 1), fill_value=0)
    dates = pd.Timestamp("2026-01-05") + pd.to_timedelta(counts.index, unit="D")
    pd.DataFrame({"date": dates, "cases": counts.to_numpy()}).to_csv(PATH, index=False)

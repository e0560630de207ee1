"""Sets the estimate from the simulated outbreak beside the R0 that made it."""

from make_outbreak import DISEASE, PATH

import kermack as km

analysis = km.analyze(km.read_cases(PATH), generation_time=DISEASE.generation_time, susceptible=1)
R0 = analysis.R0
print(
    f"This outbreak is simulated. True R0: {DISEASE.R0:.2f}. "
    f"Estimate: {R0.value:.2f} (95% interval {R0.lower:.2f} to {R0.upper:.2f})."
)

"""The model that Lindenstrand's two papers share."""

import kermack as km


def gamma_disease(
    R0: float, *, mean_L: float = 0, cv_L: float = 0, mean_I: float = 1, cv_I: float
) -> km.Disease:
    """Gamma latent (L) and infectious (I) periods."""
    latent = km.Gamma(mean=mean_L, cv=cv_L) if mean_L else None
    return km.Disease(R0=R0, latent=latent, infectious=km.Gamma(mean=mean_I, cv=cv_I))


def probability_from_several(p: float, initial: int) -> float:
    """From `initial` cases, where one has the chance `p`, as it does here at this R0."""
    return km.outbreak_probability(gamma_disease(1 / (1 - p), cv_I=1), initial=initial)

"""How the skew of an infectious period sets the spread of the generation time."""

import math

from kermack.distributions.base import Distribution, require_distribution
from kermack.errors import InputError, UndefinedError


def period_skewness(infectious: Distribution) -> float:
    """The measure `phi = E[T] E[T**3] / E[T**2]**2 - 1`.

    It is 0 for a fixed period, 1/2 for an exponential one, and infinite if `E[T**3]` is.

    Raises:
        UndefinedError: If the variance is infinite.
    """
    mean = require_distribution("infectious", infectious).mean
    if mean == 0:
        raise InputError(f"infectious must have a mean above 0, got {infectious}.")
    if infectious.sd == 0:
        return 0.0
    second = infectious.moment(2)
    if second == math.inf:
        raise UndefinedError(
            f"{infectious} has an infinite variance, so the mean generation time is infinite, and "
            "neither phi nor the generation time's cv exists."
        )
    return max(mean / second * (infectious.moment(3) / second) - 1, 0.0)  # below 0 is rounding


def generation_squared_cv(infectious: Distribution) -> float:
    """`kappa_g = (1 + 4 phi) / 3`: the squared cv of the generation time without a latent period.

    With a latent period, use `disease.generation_time.cv ** 2`.
    """
    return (1 + 4 * period_skewness(infectious)) / 3

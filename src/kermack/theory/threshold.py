"""Can it spread, and what would stop it?"""

import numpy as np

from kermack import checks
from kermack.arrays import Floats, spectral_radius
from kermack.errors import InputError, UndefinedError
from kermack.model.disease import Disease
from kermack.model.groups import ByGroup, by_group
from kermack.model.vaccination import PopulationLike
from kermack.theory.fixed_points import root_between
from kermack.theory.spread import Controls, steady_spread


def reproduction_number(
    disease: Disease, *, population: PopulationLike | None = None, controls: Controls = None
) -> float:
    """R at the outset, under susceptibility, vaccination and controls. Without them it is R0."""
    return steady_spread(disease, population, controls, question="R").reproduction_number


def next_generation_matrix(
    disease: Disease, *, population: PopulationLike | None = None, controls: Controls = None
) -> Floats:
    """Entry `[i][j]` is the mean number of infections in group `i` by one case in group `j`.

    Its dominant eigenvalue is `reproduction_number`.
    """
    spread = steady_spread(disease, population, controls, question="the next-generation matrix")
    return spread.offspring.T.copy()


def herd_immunity_threshold(
    disease: Disease, *, population: PopulationLike | None = None, controls: Controls = None
) -> float:
    """The share to make immune, at random, so that R falls to 1. It is 0 if R is 1 or less.

    In a vaccinated population this is a further share, chosen without regard to who has had the
    vaccine. Immunity from infection falls on the most exposed first, and may need less.
    """
    spread = steady_spread(disease, population, controls, question="the herd-immunity threshold")
    return share_to_immunise(spread.reproduction_number)


def share_to_immunise(R: float) -> float:
    return (R - 1) / R if R > 1 else 0.0


def critical_coverage(
    disease: Disease,
    *,
    efficacy: ByGroup,
    population: PopulationLike | None = None,
    controls: Controls = None,
) -> float:
    """The share to vaccinate, at random, so that R falls to 1. It is 0 if R is 1 or less.

    It is the same for leaky and all-or-nothing vaccines.

    Args:
        disease: The disease.
        efficacy: The protection against infection, for all or by group.
        population: Any earlier vaccination in it is taken as independent of this one.
        controls: The measures that stay in place beside the vaccine.

    Raises:
        UndefinedError: If vaccinating everyone leaves R above 1.
    """
    spread = steady_spread(disease, population, controls, question="the critical coverage")
    names, R = spread.mixing.names, spread.reproduction_number
    if len(names) == 1 and isinstance(efficacy, dict) and set(efficacy) != set(names):
        raise InputError("This population has no groups. Give one efficacy.")
    given = by_group("efficacy", efficacy, names, default=None).tolist()
    efficacies = [checks.share("efficacy", value) for value in given]
    if R <= 1:
        return 0.0
    alike = len(set(efficacies)) == 1

    def R_at(coverage: float) -> float:
        if alike:
            return R * (1 - coverage * efficacies[0])
        return spectral_radius(spread.offspring * (1 - coverage * np.array(efficacies)))

    if (left := R_at(1.0)) > 1 + 1e-14:
        raise UndefinedError(
            f"No coverage suffices: with everyone vaccinated, R is still {left:.4g}. It takes an "
            f"efficacy of {share_to_immunise(R):.4g} or more, or other measures as well."
        )
    if left >= 1:
        return 1.0
    if alike:
        return min(share_to_immunise(R) / efficacies[0], 1.0)
    return root_between(lambda coverage: R_at(coverage) - 1, 0.0, 1.0) if R_at(0.0) > 1 else 0.0

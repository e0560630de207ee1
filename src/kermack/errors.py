"""The two ways in which kermack declines to answer."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """The input cannot be used. The message names the cause and the way out."""


class UndefinedError(ArithmeticError):
    """The input is valid, but the quantity asked for does not exist for it."""


def unknown_name(what: str, given: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one suggested."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(str(given).lower(), by_lower_case, n=1)
    suggestion = f" Did you mean {by_lower_case[nearest[0]]!r}?" if nearest else ""
    choices = ", ".join(by_lower_case.values())
    return InputError(f"Unknown {what} {given!r}.{suggestion} Choose from: {choices}.")

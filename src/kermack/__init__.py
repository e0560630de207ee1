"""Outbreak analysis: one description of a disease gives theory, simulation and estimates."""

import lazy_loader

from kermack.version import __version__ as __version__

# The public names are listed in __init__.pyi, and each is imported when it is first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

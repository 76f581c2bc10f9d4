"""Raga Studio: the melody of Hindustani and Carnatic music.

The public API is the names in `__init__.pyi`, each imported on first use. Every submodule is private.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

"""grep for compressed text that searches the compressed form itself."""

from ._errors import DamagedError, PatternError
from ._files import compress, open
from ._search import Line, Options, count, search

__all__ = ["DamagedError", "Line", "Options", "PatternError", "compress", "count", "open", "search"]

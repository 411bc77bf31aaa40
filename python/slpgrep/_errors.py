"""The exceptions that are more than Python's own."""


class DamagedError(OSError):
    """The input breaks the rules of its format, or is cut short."""


class PatternError(ValueError):
    """A pattern is invalid or too large. The fault is at byte `pos` of `pattern`."""

    def __init__(self, message: str, pattern: bytes, pos: int) -> None:
        super().__init__(message, pattern, pos)
        self.pattern = pattern
        self.pos = pos

    def __str__(self) -> str:
        return str(self.args[0])

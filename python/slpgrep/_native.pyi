from collections.abc import Callable
from typing import Any, Generic, TypeVar, final

__all__ = ["Job", "Pattern", "Writer", "decompress"]

_Item = TypeVar("_Item")
_Source = str | Callable[[], bytes]

@final
class Job(Generic[_Item]):
    def __iter__(self) -> Job[_Item]: ...
    def __next__(self) -> list[_Item]: ...

@final
class Pattern:
    def __new__(cls, patterns: bytes, settings: dict[str, Any]) -> Pattern: ...  # noqa: PYI034
    def count(self, source: _Source, threads: int) -> Job[int]: ...
    def lines(
        self, source: _Source, threads: int
    ) -> Job[tuple[int, int, bytes, list[tuple[int, int]]]]: ...

@final
class Writer:
    def __new__(cls, level: str, threads: int) -> Writer: ...  # noqa: PYI034
    def write(self, text: bytes) -> None: ...
    def take(self, is_last: bool) -> bytes: ...

def decompress(source: _Source, threads: int) -> Job[bytes]: ...

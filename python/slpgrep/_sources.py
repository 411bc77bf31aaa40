"""Paths and file objects, as the native part takes them."""

import io
import os
from collections.abc import Callable
from typing import Protocol, TypeGuard

PIECE = 1 << 20

AnyPath = str | bytes | os.PathLike[str] | os.PathLike[bytes]


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | str: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


def is_path(value: object) -> TypeGuard[AnyPath]:
    return isinstance(value, (str, bytes, os.PathLike))


def to_bytes(text: str | bytes) -> bytes:
    return text.encode("utf-8", "surrogateescape") if isinstance(text, str) else text


def piece_reader(file: object) -> Callable[[], bytes]:
    """A function that gives the file's next bytes, and waits for no more than it must."""
    has_read1 = getattr(type(file), "read1", io.BufferedIOBase.read1) is not io.BufferedIOBase.read1
    read = getattr(file, "read1" if has_read1 else "read", None)
    if read is None:
        raise TypeError(f"expected a path or a file object, not {type(file).__name__}")

    def next_piece() -> bytes:
        piece = read(PIECE)
        if piece is None:
            raise BlockingIOError("the file object must be in blocking mode")
        return bytes(to_bytes(piece))

    return next_piece


def native_source(source: object) -> str | Callable[[], bytes]:
    if not is_path(source):
        return piece_reader(source)
    path = os.fsdecode(source)
    if "\0" in path:
        raise ValueError("a path has no NUL; to give the data itself, wrap it in io.BytesIO")
    return path

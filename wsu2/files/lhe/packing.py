"""The pieces of a long text, made and packed on several threads, and written in their order."""

import struct
import zlib
from collections.abc import Callable
from typing import IO

from wsu2.engine.threads import mapped

# RFC 1952: deflated at the fastest level, with no name and no time.
_GZIP_START = b"\x1f\x8b\x08\x00\x00\x00\x00\x00\x04\xff"
_LAST_BLOCK = b"\x03\x00"  # an empty one
_PIECES_OF_A_THREAD = 4  # at a time; with fewer, the threads wait long for the last one


class Output:
    """A `name` that ends in .gz asks for gzip. The bytes do not depend on the number of threads."""

    def __init__(self, stream: IO[bytes], name: str, threads: int) -> None:
        self._stream = stream
        self._is_packed = name.lower().endswith(".gz")
        self._threads = threads
        self._waiting: list[Callable[[], bytes]] = []
        self._checksum = 0
        self._size = 0
        if self._is_packed:
            stream.write(_GZIP_START)

    def add(self, make: Callable[[], bytes]) -> None:
        self._waiting.append(make)
        if self._threads == 1 or len(self._waiting) >= _PIECES_OF_A_THREAD * self._threads:
            self.flush()

    def add_text(self, text: bytes) -> None:
        self.add(lambda: text)

    def flush(self) -> None:
        for text, packed in mapped(self._made, self._waiting, self._threads):
            self._stream.write(packed)
            if self._is_packed:
                self._checksum = zlib.crc32(text, self._checksum)
                self._size += len(text)
        self._waiting.clear()

    def finish(self) -> None:
        self.flush()
        if self._is_packed:
            self._stream.write(_LAST_BLOCK + struct.pack("<II", self._checksum, self._size % 2**32))

    def _made(self, make: Callable[[], bytes]) -> tuple[bytes, bytes]:
        """Deflated pieces that end on a whole byte can follow one another in one stream."""
        text = make()
        if not self._is_packed:
            return text, text
        packer = zlib.compressobj(level=1, wbits=-zlib.MAX_WBITS)
        return text, packer.compress(text) + packer.flush(zlib.Z_SYNC_FLUSH)

"""The bytes of a file or of standard input, unpacked, and their text in one plain spelling."""

import codecs
import gzip
import io
import mmap
import os
import re
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import IO, TypeAlias, cast

from wsu2 import limits
from wsu2.errors import InputError, line_at
from wsu2.files.guard import note_input

Content: TypeAlias = bytes | mmap.mmap

NPY_MARK = b"\x93NUMPY"
_GZIP_MARK = b"\x1f\x8b"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TYPESET = str.maketrans(
    {
        **dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000\x85\u2028\u2029", " "),
        **dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060", ""),
        **dict.fromkeys("\u201c\u201d\u201e", '"'),
        **dict.fromkeys("\u2018\u2019", "'"),
    }
)
_HEAD_BYTES = _BLOCK_BYTES = 1 << 20
_SPOOLED_BYTES = _LINE_BYTES = 1 << 24


class Source:
    """An open file, unpacked. `head` is its start, from which its kind is told before the rest is read."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = self._stream = file
        self._spool: tempfile.SpooledTemporaryFile[bytes] | None = None
        self.head = file.read(_HEAD_BYTES)
        self._is_regular = file.seekable() and file.tell() == len(self.head)
        self._is_packed = self.head.startswith(_GZIP_MARK)
        if self._is_packed:
            packed = file if self._is_regular else self._spooled()
            packed.seek(0)
            self._stream = cast(IO[bytes], gzip.GzipFile(fileobj=packed, mode="rb"))
            self.head = self._stream.read(_HEAD_BYTES)

    def _spooled(self) -> IO[bytes]:
        """What a pipe holds, where it can be read again. All but a short input waits on the disk."""
        spool = self._spool = tempfile.SpooledTemporaryFile(_SPOOLED_BYTES)  # noqa: SIM115
        for block in self._blocks(limits.TEXT_BYTES):
            spool.write(block)
        return cast(IO[bytes], spool)

    def close(self) -> None:
        if self._spool:
            self._spool.close()

    def _blocks(self, most: int) -> Iterator[bytes]:
        block = self.head
        size = 0
        while block:
            size += len(block)
            _require_size(size, most)
            yield block
            block = self._stream.read(_BLOCK_BYTES)

    def whole(self, most: int) -> bytes:
        """A size over `most` is refused before the memory for it is taken, wherever it can be known."""
        if self._is_packed:
            self._require_unpacked_size(most)
            self._stream.seek(len(self.head))
        elif self._is_regular:
            _require_size(self._file.seek(0, os.SEEK_END), most)
            self._file.seek(len(self.head))
        content = io.BytesIO()
        content.writelines(self._blocks(most))
        return content.getvalue()

    def _require_unpacked_size(self, most: int) -> None:
        for _ in self._blocks(most):
            pass

    def mapped(self) -> Content:
        """An ordinary file is mapped rather than read, so it has no limit of size."""
        if self._is_regular and not self._is_packed:
            with suppress(OSError, ValueError):
                return mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ)
        return self.whole(limits.TEXT_BYTES)

    def lines(self) -> Iterator[str]:
        """One at a time, of text whose numbers and tags are ASCII."""
        decoder = codecs.getincrementaldecoder(_encoding(self.head))("replace")
        rest: list[str] = []
        newlines = io.IncrementalNewlineDecoder(decoder, translate=True)
        for block in self._blocks(limits.TEXT_BYTES):
            *complete, last = newlines.decode(block).split("\n")
            if complete:
                complete[0] = "".join([*rest, complete[0]])
                rest = []
            yield from complete
            rest.append(last)
        yield "".join(rest)

    def exact_lines(self) -> Iterator[bytes]:
        """Of a file of any size, with their ends, and many at a time."""
        if _encoding(self.head) != "utf-8":
            raise InputError(f"this is {_encoding(self.head).upper()} text; save it as UTF-8")
        rest = b""
        block = self.head
        while block:
            rest += block
            end = max(rest.rfind(b"\n"), rest.rfind(b"\r", 0, -1)) + 1
            if len(rest) - end > _LINE_BYTES:
                raise InputError(f"a line is over {_LINE_BYTES >> 20} MiB long; is the file damaged?")
            if end:
                yield rest[:end]
            rest = rest[end:]
            block = self._stream.read(_BLOCK_BYTES)
        if rest:
            yield rest

    def share_read(self) -> float:
        """From 0 to 1. It stays 0 for a pipe."""
        with suppress(OSError, ValueError, ZeroDivisionError):
            return self._file.tell() / os.fstat(self._file.fileno()).st_size
        return 0.0

    def start(self) -> str:
        """The text of the head, as far as it can be decoded."""
        return self.head.decode(_encoding(self.head), "replace").translate(_TYPESET).replace("\r", "\n")


@contextmanager
def opened(path: str) -> Iterator[Source]:
    note_input(path)
    try:
        if path != "-":
            with open(path, "rb") as file, closing(Source(file)) as source:
                yield source
        elif sys.stdin is None or sys.stdin.isatty():
            raise InputError("nothing is piped in; pipe a file to the command, or name one")
        else:
            with closing(Source(sys.stdin.buffer)) as source:
                yield source
    except (gzip.BadGzipFile, zlib.error, EOFError):
        raise InputError("the gzip data is cut off or damaged; copy or pack the file again") from None
    except BrokenPipeError:  # of an output that is written while this is read
        raise
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}; check the path") from None


def _require_size(size: int, most: int) -> None:
    if size > most:
        raise InputError(
            f"the input is over the limit of {most >> 20:,} MiB for its kind; "
            "split it, or give bare momenta as an unpacked .npy file, which can have any size"
        )


def decode(content: bytes) -> str:
    """Text with one kind of line end, space and quote."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a zip archive, an .npz file or a workbook; save the momenta as CSV or .npy")
    encoding = _encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"the {encoding.upper()} text is cut off or damaged; save it again") from None
        text = content.decode("cp1252", errors="replace")  # Latin-1, and the dashes and quotes of Windows
    if not text.isascii():
        text = text.translate(_TYPESET)
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\f", " ").rstrip("\x1a")
    if "```" in text:  # left over from copying a Markdown block
        text = re.sub(r"(?m)^```\w* *$", "", text)
    if control := re.search("[\x00-\x08\x0b\x0e-\x1f\x7f-\x9f\ufffe\uffff]", text):
        raise InputError(
            f"line {line_at(text, control.start())} has the control character {control[0]!a}; "
            "remove it, or check that this is a text file"
        )
    return text


def _encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero that is half of each ASCII character.
    start = content[:200]
    for zeros, others, encoding in ((start[1::2], start[::2], "le"), (start[::2], start[1::2], "be")):
        if zeros.count(0) > len(zeros) / 2 > others.count(0):
            return f"utf-16-{encoding}"
    return "utf-8"

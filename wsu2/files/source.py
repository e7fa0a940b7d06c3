"""The bytes of a file or of standard input, unpacked, and their text in one plain spelling."""

import codecs
import gzip
import io
import mmap
import os
import re
import stat
import sys
import zlib
from typing import BinaryIO, TypeAlias

from wsu2 import limits
from wsu2.errors import InputError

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
_BLOCK_BYTES = 1 << 22


def read_content(path: str) -> Content:
    """An array in an ordinary file is mapped rather than read, so it has no limit of size."""
    try:
        if path == "-":
            if sys.stdin is None or sys.stdin.isatty():
                raise InputError("nothing is piped in; pipe a file to the command, or name one")
            return _unpacked(_read_to_limit(sys.stdin.buffer))
        with open(path, "rb") as file:
            status = os.fstat(file.fileno())
            if stat.S_ISREG(status.st_mode):
                if file.peek(len(NPY_MARK)).startswith(NPY_MARK):
                    return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
                _require_size(status.st_size)
            return _unpacked(_read_to_limit(file))
    except (gzip.BadGzipFile, zlib.error, EOFError):
        raise InputError("the gzip data is cut off or damaged; copy or pack the file again") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}; check the path") from None


def _require_size(size: int) -> None:
    if size > limits.TEXT_BYTES:
        raise InputError(
            f"the input is over the limit of {limits.TEXT_BYTES >> 20:,} MiB; "
            "split it, or name an unpacked .npy file, which can have any size"
        )


def _read_to_limit(stream: BinaryIO | gzip.GzipFile) -> bytes:
    content = io.BytesIO()
    while block := stream.read(_BLOCK_BYTES):
        content.write(block)
        _require_size(content.tell())
    return content.getvalue()


def _unpacked(content: bytes) -> bytes:
    if not content.startswith(_GZIP_MARK):
        return content
    with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
        size = 0
        while block := stream.read(_BLOCK_BYTES):  # measured first, since a small file can unpack to any size
            size += len(block)
            _require_size(size)
        stream.rewind()
        return stream.read()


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


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1

"""Whole arrays of numbers to and from their text, with the digits that Python gives one at a time."""

import math
import re
from collections import defaultdict
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from wsu2.kinematics.points import Floats, Indices
from wsu2.numerics.double_double import DoubleDouble, powers_of_ten

Characters: TypeAlias = NDArray[np.uint8]

_FIELD = re.compile(r"%%|%\+\.[0-9]+e|%[1-4]d")
_MOST_DECADES = 99  # an exponent has two digits
_NUMBERS_AT_ONCE = 1 << 15  # that stay in the processor's cache
_LEAST_ROWS = 256
_LONGEST_WORD = 32
_MOST_DIGITS = 19  # that 64 bits hold
_LOW_BITS = np.uint64((1 << 11) - 1)  # of 64, beyond the 53 of a float


@cache
def _four_digits() -> NDArray[np.uint32]:
    """The characters of 0000 to 9999."""
    digits = np.arange(10_000)[:, np.newaxis] // [1000, 100, 10, 1] % 10
    return (digits + ord("0")).astype(np.uint8).view(np.uint32).ravel()


@cache
def _decades() -> tuple[Floats, NDArray[np.uint32]]:
    """From e-99 to e+99, the least float that has this exponent, and the exponent's characters."""
    decades = np.arange(-_MOST_DECADES, _MOST_DECADES + 1)
    powers = powers_of_ten(decades)
    least = np.nextafter(powers.high, powers.high * np.where(powers.low > 0, 2, 1))
    return least, np.frombuffer("".join(f"e{each:+03}" for each in decades.tolist()).encode(), np.uint32)


def _scientific(numbers: Floats, decimals: int) -> Characters:
    """What %+.10e writes, for 10 decimals. The characters are a further axis."""
    least, exponents = _decades()
    sizes = np.abs(numbers)
    # The exponent of 2 leaves two decades to choose from.
    decades = np.floor((np.frexp(sizes)[1] - 1) * math.log10(2)).astype(np.intp)
    decades += (sizes >= least.take(decades + 1 + _MOST_DECADES)) | (sizes == 0)
    scaled = powers_of_ten(decimals - decades) * DoubleDouble(sizes)
    whole = np.rint(scaled.high)
    digits = whole.astype(np.int64) + np.rint(scaled.high - whole + scaled.low).astype(np.int64)
    is_carried = digits == 10 ** (decimals + 1)  # as in 9.96, which rounds to 10.0
    digits[is_carried] //= 10
    decades[is_carried] += 1

    # The digits go in fours from the right, with room for the sign and the point before them.
    fours = np.empty((*numbers.shape, (decimals + 2) // 4 + 2), np.uint32)
    fours[..., -1] = exponents.take(decades + _MOST_DECADES)
    for place in reversed(range(fours.shape[-1] - 1)):
        leading = digits // 10_000
        fours[..., place] = _four_digits().take(digits - 10_000 * leading)
        digits = leading
    text = fours.view(np.uint8)[..., -(decimals + 7) :]
    text[..., 0] = np.where(np.signbit(numbers), ord("-"), ord("+"))
    text[..., 1] = text[..., 2]
    text[..., 2] = ord(".")
    return text


def _characters(field: str, numbers: Floats) -> NDArray[np.void] | None:
    """The text of each number as one item. None if some take more room than 0 does."""
    item = f"V{len(field % 0)}"
    if field.endswith("e"):
        sizes = np.abs(numbers)
        fits = (sizes == 0) | ((sizes > 10.0 ** (1 - _MOST_DECADES)) & (sizes < 10.0 ** (_MOST_DECADES - 1)))
        return _scientific(numbers, decimals=int(field[3:-1])).view(item)[..., 0] if fits.all() else None
    whole = numbers.astype(np.intp)
    least, most = int(whole.min()), int(whole.max())
    if max(len(field % least), len(field % most)) > len(field % 0):
        return None
    table = "".join([field % each for each in range(least, most + 1)])
    return np.frombuffer(table.encode(), item).take(whole - least)


class Form:
    """A text for the operator %. Its fields are like %+.10e, with up to 16 decimals, or like %3d."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._columns: dict[str, list[int]] = defaultdict(list)  # of the numbers, by their fields
        self._starts: list[int] = []
        blank = b""
        end = 0
        for field in _FIELD.finditer(text):
            if field[0] != "%%":
                blank += (text[end : field.start()] % ()).encode()
                self._columns[field[0]].append(len(self._starts))
                self._starts.append(len(blank))
                blank += (field[0] % 0).encode()
                end = field.end()
        self._blank = np.frombuffer(blank + (text[end:] % ()).encode(), np.uint8)

    def filled(self, numbers: Floats) -> list[bytes]:
        """The text for each row of the numbers."""
        step = max(_LEAST_ROWS, _NUMBERS_AT_ONCE // max(1, len(self._starts)))
        rows = []
        for first in range(0, len(numbers), step):
            rows += self._filled(numbers[first : first + step])
        return rows

    def _filled(self, numbers: Floats) -> list[bytes]:
        texts = np.tile(self._blank, (len(numbers), 1))
        for field, columns in self._columns.items():
            found = _characters(field, numbers.T[columns])
            if found is None:
                return [(self.text % tuple(row)).encode() for row in numbers.tolist()]
            for column, own in zip(columns, found, strict=True):
                start = self._starts[column]
                texts[:, start : start + own.itemsize].view(own.dtype)[:, 0] = own
        rows: list[bytes] = texts.view(f"V{len(self._blank)}").ravel().tolist()
        return rows


class Words(NamedTuple):
    """Some of the words of a text, by where they start and end."""

    text: Characters
    starts: Indices
    ends: Indices

    @staticmethod
    def of(text: bytes) -> "Words":
        characters = np.frombuffer(b" " + text + b" " * _LONGEST_WORD, np.uint8)
        is_space = characters <= ord(" ")
        edges = np.flatnonzero(is_space[1:] != is_space[:-1])
        return Words(characters[1:], edges[::2], edges[1::2])

    def take(self, places: Any) -> "Words":
        return Words(self.text, self.starts[places], self.ends[places])

    def characters(self, longest: int) -> Characters:
        """A row for each place in a word, with 0 after its end. ValueError tells of a longer word."""
        lengths = (self.ends - self.starts).ravel()
        width = int(lengths.max())
        if width > longest:
            raise ValueError("a word is too long")
        rows = np.ascontiguousarray(sliding_window_view(self.text, width)[self.starts.ravel()].T)
        rows *= np.arange(width, dtype=np.uint8)[:, np.newaxis] < lengths.astype(np.uint8)
        return rows

    def codes(self) -> NDArray[np.uint64]:
        """For words of up to eight characters, numbers that are equal only if the words are."""
        codes = np.zeros(self.starts.size, np.uint64)
        for row in self.characters(longest=8):
            codes = codes * np.uint64(256) + row
        return codes.reshape(self.starts.shape)

    def numbers(self) -> DoubleDouble:
        """Of words such as -1.5e+03, with up to 19 digits. ValueError tells of any other word."""
        rows = self.characters(_LONGEST_WORD)
        digits = rows - np.uint8(ord("0"))
        is_digit = digits < 10
        is_point = rows == ord(".")
        is_e = (rows == ord("e")) | (rows == ord("E"))
        is_minus = rows == ord("-")
        in_exponent = _from_first(is_e)
        of_mantissa = is_digit & ~in_exponent
        of_exponent = is_digit & in_exponent
        may_be_sign = np.vstack([np.ones_like(is_e[:1]), is_e[:-1]])
        is_sign = (is_minus | (rows == ord("+"))) & may_be_sign
        is_number = (
            (is_digit | is_sign | is_e | (is_point & ~in_exponent) | (rows == 0)).all(axis=0)
            & (_count(is_point) <= 1)
            & (_count(is_e) <= 1)
            & of_mantissa.any(axis=0)
            & (of_exponent.any(axis=0) == in_exponent[-1])
            & (_count(of_exponent) <= 3)
            & (_count(of_mantissa & _from_first(of_mantissa & (digits > 0))) <= _MOST_DIGITS)
        )
        exponents = _whole_numbers(digits, of_exponent).astype(np.intp)
        exponents[(is_minus & in_exponent).any(axis=0)] *= -1
        if not is_number.all() or np.abs(exponents).max() > _MOST_DECADES:
            raise ValueError("a word is no plain number")

        mantissas = _whole_numbers(digits, of_mantissa)
        low = mantissas & _LOW_BITS
        mantissa = DoubleDouble((mantissas - low).astype(float)) + DoubleDouble(low.astype(float))
        product = mantissa * powers_of_ten(exponents - _count(of_mantissa & _from_first(is_point)))
        rounded = product.high + product.low
        remainders = product.low - (rounded - product.high)
        signs = np.where(is_minus[0], -1.0, 1.0)
        return DoubleDouble(*((signs * half).reshape(self.starts.shape) for half in (rounded, remainders)))


def _from_first(marks: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The places of each word from its first mark on."""
    marks = marks.copy()
    for place in range(1, len(marks)):
        marks[place] |= marks[place - 1]
    return marks


def _count(marks: NDArray[np.bool_]) -> NDArray[np.uint8]:
    counts: NDArray[np.uint8] = marks.view(np.uint8).sum(axis=0, dtype=np.uint8)
    return counts


def _whole_numbers(digits: Characters, counted: NDArray[np.bool_]) -> NDArray[np.uint64]:
    """What the counted digits of each word spell."""
    numbers = np.zeros(digits.shape[1], np.uint64)
    for row, is_counted in zip(digits, counted, strict=True):
        if is_counted.any():
            numbers *= np.uint8(9) * is_counted + np.uint8(1)
            numbers += row * is_counted
    return numbers

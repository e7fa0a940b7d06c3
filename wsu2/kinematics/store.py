"""The numbers of many points: as floats, and as text only where a float would lose digits."""

from array import array
from collections.abc import Callable, Sequence

import numpy as np

from wsu2.kinematics.points import Points
from wsu2.numerics.numerals import real_text

_FLOAT_HOLDS = 15  # digits
_NO_DIGITS = str.maketrans("", "", "+-.")


class PointStore:
    def __init__(self, legs: int) -> None:
        self._legs = legs
        self._floats = array("d")
        self.lines = array("q")
        self._long: dict[int, str] = {}

    def __len__(self) -> int:
        return len(self.lines)

    def add(self, texts: Sequence[str], line: int) -> None:
        """`texts` are the components of one point, in a spelling that float reads."""
        floats = list(map(float, texts))
        if max(map(len, texts)) > _FLOAT_HOLDS and not all(map(_is_held, texts, floats)):
            self._long[len(self.lines)] = " ".join(texts)
        self._floats.extend(floats)
        self.lines.append(line)

    def points(self, place: Callable[[int], str]) -> Points:
        momenta = np.frombuffer(self._floats).reshape(-1, self._legs, 4)

        def written(index: int) -> list[str]:
            texts = self._long[index].split() if index in self._long else momenta[index].ravel().tolist()
            return list(map(real_text, texts))

        return Points(momenta, place, written if self._long else None)


def _is_held(text: str, value: float) -> bool:
    """Whether the float's shortest text is the same number."""
    return (
        text == repr(value)
        or len(text.lower().partition("e")[0].translate(_NO_DIGITS).strip("0")) <= _FLOAT_HOLDS
    )

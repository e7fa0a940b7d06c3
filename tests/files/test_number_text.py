"""Arrays of numbers to and from text, against Python's own % and Decimal."""

from decimal import Decimal

import numpy as np
import pytest

from wsu2.files.lhe.number_text import Form, Words

RANDOM = np.random.default_rng(1)
POWERS = np.array([float(f"1e{each}") for each in range(-90, 90)])
NUMBERS = np.concatenate(
    [
        RANDOM.normal(size=3000) * 10 ** RANDOM.uniform(-90, 90, 3000),
        POWERS,
        np.nextafter(POWERS, 0),
        -np.nextafter(POWERS, np.inf),
        [0.0, -0.0, 0.125, 0.375, 9.96, 2.0**-17, 1.00000000005, 12345678901.5 * 11],
    ]
)


@pytest.mark.parametrize("further", [[], [1e-200], [np.inf], [np.nan]])
def test_a_form_is_filled_as_by_percent(further):
    text = "100%% \u03b1 %+.1e %+.10e <%+.16e> %+.10e %3d\n"
    numbers = np.append(NUMBERS, further)[:, np.newaxis] * [1, 1, 1, 3]
    numbers = np.column_stack([numbers, np.arange(len(numbers)) % 1099 - 99 + len(further)])
    assert Form(text).filled(numbers) == [(text % tuple(row)).encode() for row in numbers.tolist()]


@pytest.mark.parametrize("spelling", ["{!r}", "{:+.10e}", "{:.18E}"])
def test_words_give_the_nearest_float_and_what_it_leaves(spelling):
    texts = [*map(spelling.format, NUMBERS.tolist()), "1.", "-.5", "007", "0.000001234567890123456789"]
    found = Words.of(" ".join(texts).encode()).numbers()
    assert found.high.tobytes() == np.array(texts, float).tobytes()
    left = [float(Decimal(text) - Decimal(float(text))) for text in texts]
    assert (np.abs(found.low - left) <= 1e-30 * np.abs(found.high)).all()


OTHER_WORDS = f"- . e5 1e 1e+ 1.2.3 1e5e5 1e2.0 1-2 +-1 1_0 nan 1d0 1e999 1e0001 {'1' * 20} {'0' * 33}"


@pytest.mark.parametrize("word", OTHER_WORDS.split())
def test_other_words_are_not_read(word):
    with pytest.raises(ValueError, match="word"):
        Words.of(f"1.5 {word}\n".encode()).numbers()

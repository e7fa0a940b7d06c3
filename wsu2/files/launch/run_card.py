"""A run card: lines of the form `value = key ! comment`, and the `set` lines that change them."""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import cast

from wsu2.errors import InputError, located, quoted
from wsu2.files.cards import values
from wsu2.files.cards.script import Line
from wsu2.files.launch.run_keys import AT_NLO, DEFAULTS, HARMLESS, MARKS_OF_NLO, NO_CUTS, REFUSED, Value

_KEYS = {*DEFAULTS, *HARMLESS, *REFUSED}
_READERS: dict[type, Callable[[str], Value]] = {
    bool: values.truth,
    int: values.integer,
    float: values.number,
    str: values.word,
    list: values.integers,
    dict: values.mapping,
}
_PLACEHOLDER = re.compile(r"\$\{?\w+")
_OPTIONS = {"lhaid": "--pdf", "pdlabel": "--pdf", "nevents": "--count", "iseed": "--seed"}
_OPTIONS |= dict.fromkeys(("ebeam1", "ebeam2"), "--sqrts")
_NOTHING = ("", "[]", "none", "false")
_PROTONS = {"lpp1": "1", "lpp2": "1", "ebeam1": "{}*500", "ebeam2": "{}*500"}
_LEPTONS = {"lpp1": "0", "lpp2": "0", "ebeam1": "{}/2", "ebeam2": "{}/2"}
_SHORTCUTS = {
    "ebeam": {"ebeam1": "{}", "ebeam2": "{}"},
    "lpp": {"lpp1": "{}", "lpp2": "{}"},
    **dict.fromkeys(("lhc", "lcc"), _PROTONS),
    **dict.fromkeys(("lep", "ilc"), _LEPTONS),
    "fixed_scale": {
        **dict.fromkeys(("fixed_ren_scale", "fixed_fac_scale"), "T"),
        **dict.fromkeys(("scale", "dsqrt_q2fact1", "dsqrt_q2fact2"), "{}"),
    },
}
_WITHOUT_CUTS = ("no_parton_cut", "nocut")
_FOR_BOTH_BEAMS = ("pdlabel", "fixed_fac_scale")


def is_run_key(word: str) -> bool:
    return word.lower() in (*_KEYS, *AT_NLO, *MARKS_OF_NLO, *_SHORTCUTS, *_WITHOUT_CUTS)


class RunCard:
    """What is written, over MadGraph's defaults. A placeholder is refused once its value is needed.

    So is any bad value that an option can override, since scripts fill those in under any name.
    """

    def __init__(self, defaults: Mapping[str, Value] | None = None) -> None:
        self._defaults = DEFAULTS | dict(defaults or {})
        self._written: dict[str, tuple[str, Line]] = {}
        self.notes: list[str] = []

    def read(self, lines: Sequence[Line]) -> None:
        for line in lines:
            content = re.split("[#!]", line.text)[0].strip()
            text, equals, key = content.rpartition("=")
            if equals:
                self._add(key.strip().lower(), text.strip(), line)
            elif re.search(r"\w", content):
                self._skip(content, line)
        if not self._written:
            raise InputError(f"{lines[0].file}: this run card has no line such as '20 = ptj'; is it empty?")

    def _add(self, key: str, text: str, line: Line) -> None:
        if key not in _KEYS and is_run_key(text):
            raise line.refusal(f"a run card has the value first; write {quoted(f'{key} = {text}')}")
        earlier = self._written.get(key)
        self._write(key, text, line)
        if earlier and key in DEFAULTS and earlier[0] != text:
            self.notes.append(f"{line.place} sets {key} again, so line {earlier[1].number} is not used")

    def _skip(self, content: str, line: Line) -> None:
        """MadGraph skips a line without '='. That must not lose a setting."""
        if any(word in _KEYS - {"d"} for word in re.findall(r"\w+", content.lower())) or content[0].isdigit():
            raise line.refusal(f"{quoted(content)} is no setting; write it as '20 = ptj', or start it with #")
        self.notes.append(f"{line.place} holds no '=', so it is taken for a comment, as in MadGraph")

    def set(self, line: Line, key: str, words: Iterable[str]) -> None:
        key = key.lower()
        text = " ".join(words).removeprefix("=").strip()
        if key in _WITHOUT_CUTS:
            with located(line.place):
                if not text or values.truth(text):
                    self._written |= {each: (str(value), line) for each, value in NO_CUTS.items()}
        elif not text:
            raise line.refusal(f"{quoted(line.text)} lacks a value")
        elif key in _SHORTCUTS:
            for each, form in _SHORTCUTS[key].items():
                self.set(line, each, [form.format(text)])
        elif text.lower() == "default" and key in _KEYS:
            self._written.pop(key, None)
        else:
            self._write(key, text, line)
            for beam in "12" if key in _FOR_BOTH_BEAMS else "":
                self._written.pop(key + beam, None)

    def _write(self, key: str, text: str, line: Line) -> None:
        if key in MARKS_OF_NLO:
            raise line.refusal(f"{key} belongs to a run with loops, and every amplitude is at tree level")
        if key in AT_NLO:
            self.notes.append(f"{line.place}: {key} is for runs with loops, and as in MadEvent does nothing")
            return
        if key not in _KEYS:
            nearest = difflib.get_close_matches(key[:40], _KEYS, n=1, cutoff=0.8)
            mend = f"did you mean '{nearest[0]}'?" if nearest else "remove the line if it changes no event"
            raise line.refusal(f"{quoted(key)} is no key of a run card; {mend}")
        self._written[key] = text, line
        if key in DEFAULTS and key not in _OPTIONS and not _PLACEHOLDER.search(text):
            self._value(key)

    def require_supported(self) -> None:
        """Once all `set` lines have had their say."""
        for key, only in REFUSED.items():
            value = self._value(key)
            if isinstance(value, str):
                is_off = value.lower() in _NOTHING
            elif isinstance(only.value, float):
                is_off = cast(float, value) <= 0
            else:
                is_off = value == only.value
            if not is_off:
                raise self.refusal(key, only.reason)

    def _value(self, key: str) -> Value:
        default = self._defaults[key] if key in self._defaults else REFUSED[key].value
        if key not in self._written:
            return default
        text, line = self._written[key]
        mend = f", or give {_OPTIONS[key]}" if key in _OPTIONS else ""
        if placeholder := _PLACEHOLDER.search(text):
            raise line.refusal(
                f"{key} is the placeholder {quoted(placeholder[0])}, which a script must fill in; "
                f"write its value{mend}"
            )
        try:
            return _READERS[type(default)](text)
        except InputError as error:
            raise line.refusal(f"{key}: {error}{mend}") from None

    def has(self, key: str) -> bool:
        return key in self._written

    def place(self, key: str) -> str:
        return self._written[key][1].place if self.has(key) else "MadGraph's default run card"

    def at(self, key: str) -> AbstractContextManager[None]:
        return located(f"{self.place(key)}: {key}")

    def refusal(self, key: str, reason: str) -> InputError:
        text = self._written[key][0] if self.has(key) else self._defaults[key]
        return InputError(f"{self.place(key)}: {key} is {quoted(text)}, but {reason}")

    def of_beam(self, key: str, beam: int) -> str:
        """The key that holds for this beam, where one may be written for both."""
        return f"{key}{beam}" if self.has(f"{key}{beam}") else key

    def truth(self, key: str) -> bool:
        return bool(self._value(key))

    def number(self, key: str) -> float:
        return cast(float, self._value(key))

    def integer(self, key: str) -> int:
        return cast(int, self._value(key))

    def word(self, key: str) -> str:
        return str(self._value(key)).lower()

    def integers(self, key: str) -> list[int]:
        return cast(list[int], self._value(key))

    def mapping(self, key: str) -> dict[str, str]:
        return cast(dict[str, str], self._value(key))

"""The cards within a banner, which is the header of MadEvent's event files."""

import html
import re
from typing import NamedTuple

from wsu2 import limits
from wsu2.errors import InputError, located
from wsu2.files.cards.script import Line, numbered, path_and_name
from wsu2.files.source import decode, opened

_ROOT = re.compile(r"(?im)^\s*+<(?:LesHouchesEvents|header|MG5ProcCard|MGRunCard|MGVersion)\b")
_TAG = re.compile(r"(?i)\s*+<(/?)(MG5ProcCard|MGRunCard|slha|madspin)\b[^<>]*+>")
_END = re.compile(r"(?i)\s*+<(?:/header|init|event)[\s>]")
_CDATA = re.compile(r"<!\[CDATA\[|\]\]>")


class Cards(NamedTuple):
    """A file that is no banner has only `plain` lines."""

    path: str
    name: str
    plain: list[Line]
    within: dict[str, list[Line]]  # by their tags, in small letters

    def card(self, tag: str, meaning: str) -> list[Line]:
        if self.plain:
            return self.plain
        if tag not in self.within:
            raise InputError(f"{self.name}: its header holds no {meaning}; give MadGraph's own card")
        return self.within[tag]


def read_cards(path: object) -> Cards:
    """Of an event file, only the header is read."""
    path, name = path_and_name(path)
    with located(name), opened(path) as source:
        if not _ROOT.search(source.start()):
            return Cards(path, name, numbered(name, decode(source.whole(limits.CARD_BYTES))), {})
        within: dict[str, list[Line]] = {}
        open_tag = None
        for number, text in enumerate(source.lines(), 1):
            if _END.match(text):
                break
            if tag := _TAG.match(text):
                open_tag = None if tag[1] else tag[2].lower()
                text = text[tag.end() :]
            if open_tag:
                within.setdefault(open_tag, []).append(
                    Line(name, number, html.unescape(_CDATA.sub("", text)))
                )
        if open_tag:
            raise InputError(f"<{open_tag}> is never closed; is the file cut off?")
    return Cards(path, name, [], within)

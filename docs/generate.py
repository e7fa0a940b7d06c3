"""What the site adds to the pages: its contents, and the reference of the commands and of the API.

The reference comes from the code at each build, so it cannot drift.
"""

import dataclasses
import inspect
import re
import textwrap
from collections.abc import Callable, Iterator
from pathlib import Path

import click

import wsu2
from wsu2.cli.main import NAMES, commands

DOCS = Path(__file__).parent
SECTIONS = {
    "tutorials": "Tutorials",
    "how-to": "How to",
    "reference": "Reference",
    "physics": "Physics",
    "internals": "Internals",
}
# These are the same in every command that has them, so they stand once.
SHARED_GROUPS = ("Model", "Parameters of the model")
INTERNAL = ("self", "incoming_names", "interactions", "is_for_band", "reaction", "setup")


def is_public(name: str) -> bool:
    return not name.startswith("_") and name not in INTERNAL


def escaped(text: str) -> str:
    """Plain text as Markdown. What stands in backticks is code already, and options become code."""
    parts = re.split(r"(`[^`]*`|(?<![\w-])--[a-z][\w-]*)", text)
    parts[0::2] = [re.sub(r"([*<>\[\]|~$\\]|(?<!\w)_)", r"\\\1", part) for part in parts[0::2]]
    parts[1::2] = [f"`{part.strip('`')}`" for part in parts[1::2]]
    return "".join(parts)


def paragraphs(text: str | None) -> Iterator[str]:
    """Those of a docstring. Indented lines are examples."""
    for paragraph in inspect.cleandoc(text or "").split("\n\n"):
        lines = paragraph.removeprefix("\b\n").splitlines()
        examples = [line.strip() for line in lines if line.startswith("  ")]
        if examples and (len(examples) == len(lines) or lines[0].startswith("Example")):
            yield "\n".join(["```text", *examples, "```"])
        elif lines:
            yield escaped(" ".join(line.strip() for line in lines))


def option_table(title: str, records: list[tuple[str, str]]) -> str:
    rows = [f"| {title} | |", "|---|---|"]
    for spelling, meaning in records:
        spelling = spelling.replace("|", "\\|")
        rows.append(f"| `{spelling}` | {escaped(' '.join(meaning.split()))} |")
    return "\n".join(rows)


def commands_page() -> Iterator[str]:
    shared = {}
    for name in NAMES:
        command = commands.get_command(None, name)
        context = click.Context(command, info_name=f"wsu2 {name}", help_option_names=[])
        yield f"## {name}"
        yield f"`wsu2 {name} {' '.join(command.collect_usage_pieces(context))}`"
        yield from paragraphs(command.help)
        for title, records in command.option_groups(context).items():
            if title not in SHARED_GROUPS or shared.setdefault(title, records) != records:
                yield option_table(title, records)
        yield "It also takes [the options of the model](#the-options-of-the-model)."
    yield "## The options of the model"
    yield from (option_table(title, records) for title, records in shared.items())


def signature(name: str, function: Callable) -> str:
    """Without annotations, whose text depends on the version of Python."""
    parameters = inspect.signature(function).parameters.values()
    plain = [each.replace(annotation=each.empty) for each in parameters if is_public(each.name)]
    words = f"{name}{inspect.Signature(plain)}"
    return "\n".join(["```python", *textwrap.wrap(words, 80, subsequent_indent="    "), "```"])


def members(cls: type) -> Iterator[str]:
    names = [name for name in dir(cls) if is_public(name)]
    fields = [each.name for each in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    attributes = [name for name in fields if is_public(name)]
    described = []
    for name in names:
        member = getattr(cls, name)
        if isinstance(member, property) and member.__doc__:
            described.append(f"- `{name}`: {' '.join(paragraphs(member.__doc__))}")
        elif isinstance(member, property):
            attributes.append(name)
    if attributes:
        yield f"Attributes: {', '.join(f'`{name}`' for name in attributes)}."
    if described:
        yield "\n".join(described)
    for name in names:
        member = getattr(cls, name)
        if inspect.isroutine(member):
            yield f"### {cls.__name__}.{name}"
            yield signature(name, member)
            yield from paragraphs(member.__doc__)


def api_page() -> Iterator[str]:
    first = ["Process", "Model"]
    for name in [*first, *(name for name in wsu2.__all__ if name not in (*first, "__version__"))]:
        member = getattr(wsu2, name)
        yield f"## {name}"
        if name in first or inspect.isfunction(member):
            yield signature(name, member)
        yield from paragraphs(member.__doc__)
        if inspect.isclass(member) and not issubclass(member, Exception):
            yield from members(member)


def front_page() -> Iterator[str]:
    """The README, and the pages that its table lists, in that order."""
    readme = (DOCS.parent / "README.md").read_text(encoding="utf-8")
    yield readme.replace("](docs/", "](")
    listed = re.findall(r"\]\(docs/(\S+)\.md\)", readme.partition("## The manual")[2])
    for folder, caption in SECTIONS.items():
        pages = [page for page in listed if page.startswith(f"{folder}/")]
        yield "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```"])


def extend_page(name: str, text: str) -> str:
    if name == "index":
        return "\n\n".join(front_page())
    text = text.replace("../../README.md", "../index.md")
    makers = {"reference/commands": commands_page, "reference/api": api_page}
    return "\n\n".join([text, *makers[name]()]) if name in makers else text

"""What only a terminal gets: bold headings and progress bars. rich is imported only then."""

import shutil
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import IO, Any

from wsu2.report.tables import Heading

PLAIN_WIDTH = 80


def is_terminal(stream: IO[Any] | None) -> bool:
    return stream is not None and not stream.closed and stream.isatty()


def terminal_width() -> int:
    return max(40, shutil.get_terminal_size((PLAIN_WIDTH, 24)).columns)


def styled(lines: Iterable[str]) -> Iterator[str]:
    from rich.console import Console
    from rich.style import Style

    console = Console()
    plain = console.color_system is None or console.no_color or console.legacy_windows
    bold = Style(bold=not plain or None)
    return (bold.render(line) if isinstance(line, Heading) else line for line in lines)


def _has_threads() -> bool:
    """A bar is redrawn by a thread of its own."""
    try:
        threading.Thread().start()
    except RuntimeError:
        return False
    return True


@contextmanager
def progress(description: str, total: float) -> Iterator[Callable[..., None]]:
    """Yield a function that takes `advance`, or the keywords `completed` and `description`."""
    if not is_terminal(sys.stderr) or not _has_threads():
        yield lambda advance=0, **changes: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    parts = (
        TextColumn("{task.description}", markup=False),
        BarColumn(20),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    with Progress(*parts, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=total)
        yield lambda advance=0, **changes: bar.update(task, advance=advance, **changes)

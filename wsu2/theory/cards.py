"""Where `Model.from_card` finds its reader. The package hands it in, so the theory knows nothing of files."""

from collections.abc import Callable
from typing import Any

read: Callable[..., Any]

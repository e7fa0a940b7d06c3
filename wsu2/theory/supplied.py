"""What a `Model` needs from the layers above. The package hands it in, so the theory imports none of them."""

from collections.abc import Callable
from typing import Any

read_card: Callable[..., Any]  # for Model.from_card
tree_width: Callable[[Any, str], float]  # of a model, by the key of a width that is auto

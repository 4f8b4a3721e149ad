from collections.abc import Callable
from typing import Literal

def run(
    command: str,
    file: bytes,
    text: str | None,
    arguments: list[bytes],
    model: Callable[[dict[str, float]], tuple[list[float], list[float]]] | None,
    /,
) -> tuple[Literal["done", "missed", "refused", "interrupted"], bytes, bytes, bytes, bytes]: ...
def version() -> str: ...

from typing import Any, Optional

class Handle:
    """A result that stays in C++."""

def call(operation: str, arguments: dict[str, Any]) -> tuple[Any, str, str, Optional[BaseException]]: ...

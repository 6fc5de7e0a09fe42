"""Calls the compiled library, and turns its failures into exceptions."""
import os
from typing import Any, Callable, Mapping, TypeVar

import numpy as np

from . import _native

Built = TypeVar("Built")


class Error(Exception):
    """The base of Lapwing's exceptions."""


class InputError(Error, ValueError):
    """A file, formula or option is wrong. The message names the place, the cause and the cure."""


class ComputationError(Error, RuntimeError):
    """The input was valid, but no answer could be computed from it."""


class LapwingWarning(UserWarning):
    """A reason why an answer may be wrong."""


def encoded(value: Any, name: str) -> Any:
    """An option in the few types that the extension reads."""
    if value is None or isinstance(value, (bool, str, bytes, _native.Handle)):
        return value
    if isinstance(value, np.bool_):
        return bool(value)
    if isinstance(value, os.PathLike):
        return os.path.abspath(value)
    if hasattr(value, "items"):
        return {str(key): encoded(item, name) for key, item in value.items()}
    if isinstance(value, (list, tuple)) and all(item is None or isinstance(item, (str, bytes)) for item in value):
        return list(value)
    array = np.asarray(value)
    if array.dtype.kind in "iuf":
        return array.astype(float, copy=False)
    if array.ndim == 1 and all(isinstance(item, str) for item in value):
        return list(value)
    raise InputError(f"`{name}` must be numbers or text, not {type(value).__name__}")


def call(operation: str, arguments: Mapping[str, Any], build: Callable[[Any], Built]) -> Built:
    """Runs an operation and builds its value. If Ctrl-C left a value, it is the exception's attribute `partial`."""
    given = {name: encoded(value, name) for name, value in arguments.items()}
    value, failure, message, interruption = _native.call(operation, given)
    if interruption is not None:
        setattr(interruption, "partial", None if value is None else build(value))
        raise interruption
    if failure:
        raise (InputError if failure == "input" else ComputationError)(message)
    return build(value)

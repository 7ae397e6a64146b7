"""Holding JSON, and the paths that templates take into it, against the TypedDicts that describe it."""

from types import UnionType
from typing import Any, Literal, get_args, get_origin, get_type_hints, is_typeddict


def misfits(value, shape, open_ended=(), at=""):
    """What differs from a shape. Those in `open_ended` may have more keys than they name."""
    origin, inner = get_origin(shape), get_args(shape)
    if is_typeddict(shape) and isinstance(value, dict):
        hints = get_type_hints(shape)
        yield from (f"{at}.{key} is missing" for key in sorted(shape.__required_keys__ - value.keys()))
        for key, part in value.items():
            if key in hints:
                yield from misfits(part, hints[key], open_ended, f"{at}.{key}")
            elif shape not in open_ended:
                yield f"{at}.{key} is not described"
    elif origin in (list, dict) and isinstance(value, origin):
        for key, part in enumerate(value) if origin is list else value.items():
            yield from misfits(part, inner[-1], open_ended, f"{at}.{key}")
    elif origin is UnionType:
        yield from min((list(misfits(value, each, open_ended, at)) for each in inner), key=len)
    elif not (
        shape is Any
        or type(value) is shape
        or (shape, type(value)) == (float, int)
        or (origin is Literal and value in inner)
    ):
        yield f"{at} is {value!r:.40}"


def leads_somewhere(path, shape):
    """Whether each key of a dotted path is described, as far as the shape is a TypedDict."""
    for key in path.split("."):
        if not is_typeddict(shape):
            break
        if (shape := get_type_hints(shape).get(key)) is None:
            return False
    return True

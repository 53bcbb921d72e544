"""What both tree formats say before their nodes."""

import json

from ._errors import InvalidError, LimitError
from ._store import FORMAT_NAME, FORMAT_VERSION

MAX_DIM = 1_000_000
NOT_A_TREE_HINT = "pwl.compile makes a tree from source or a model"


def shown(value: object) -> str:
    """A value from a file, for a message."""
    if value is None:
        return "missing"
    if isinstance(value, str | bool):
        return json.dumps(value)[:60]
    if isinstance(value, int | float):
        return f"{value:.17g}"
    return "a list" if isinstance(value, list) else "an object"


def check_format(format_name: object, version: object) -> None:
    if format_name != FORMAT_NAME:
        found = f'its "format" is {shown(format_name)}, not "{FORMAT_NAME}"'
        raise InvalidError(f"it is not a tree: {found}; {NOT_A_TREE_HINT}")
    if _positive_integer(version, "version") > FORMAT_VERSION:
        raise InvalidError(
            f"it has format version {shown(version)}, which is newer than this release reads "
            f"(version {FORMAT_VERSION}); update pwl"
        )


def read_dim(value: object, key: str) -> int:
    dim = _positive_integer(value, key)
    if dim > MAX_DIM:
        raise LimitError(f'too many components in "{key}": {shown(value)}, where the limit is {MAX_DIM}')
    return dim


def read_names(in_dim: int, name: object, inputs: object) -> tuple[str, tuple[str, ...]]:
    """A file that another program wrote may leave the names out."""
    name = "f" if name is None else name
    if inputs is None:
        inputs = ["x"] if in_dim == 1 else [f"x[{index}]" for index in range(in_dim)]
    if not isinstance(name, str):
        raise InvalidError(f'"name" must be a string, but is {shown(name)}')
    if not isinstance(inputs, list) or not all(isinstance(item, str) for item in inputs):
        raise InvalidError('"inputs" must be a list of strings')
    if len(inputs) != in_dim:
        raise InvalidError(f'"inputs" must have a name for each input: it has {len(inputs)}, not {in_dim}')
    return name, tuple(inputs)


def _positive_integer(value: object, key: str) -> int:
    if isinstance(value, int | float) and not isinstance(value, bool) and value >= 1 and value % 1 == 0:
        return int(value)
    raise InvalidError(f'"{key}" must be a whole number of at least 1, but is {shown(value)}')

import json
import os
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ._errors import InvalidError, PwlError
from ._store import FORMAT_NAME, FORMAT_VERSION, NO_NODE, Store


def save(store: Store, path: str | os.PathLike[str]) -> None:
    write = {".json": _write_json, ".npz": _write_npz}.get(Path(path).suffix.lower())
    if write is None:
        raise InvalidError(
            f"cannot save a tree as {os.fspath(path)}: the name must end in .json or .npz; "
            "`pwl compile` turns either into the other formats"
        )
    target = Path(path).resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            write(store, file)
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise PwlError(f"cannot write {os.fspath(path)}: {error.strerror}") from error
    finally:
        if draft.exists():
            draft.unlink()


def _write_npz(store: Store, file: BinaryIO) -> None:
    np.savez(
        file,
        format=FORMAT_NAME,
        version=np.int32(FORMAT_VERSION),
        name=store.name,
        in_dim=np.int32(store.in_dim),
        out_dim=np.int32(store.out_dim),
        inputs=np.array(store.inputs),
        row_start=store.row_start.astype(np.int32),
        child_start=store.child_start.astype(np.int32),
        children=store.children.astype(np.int32),
        rows=np.ascontiguousarray(store.rows),
    )


def _write_json(store: Store, file: BinaryIO) -> None:
    file.writelines(line.encode() for line in _json_lines(store))


def _json_lines(store: Store) -> Iterator[str]:
    encode = json.JSONEncoder(separators=(",", ":")).encode
    header = {"format": FORMAT_NAME, "version": FORMAT_VERSION, "name": store.name}
    shape = {"inDim": store.in_dim, "outDim": store.out_dim, "inputs": store.inputs}
    yield encode(header | shape)[:-1] + ',"nodes":[\n'
    for node in range(store.size):
        rows = store.rows_of(node)
        matrix, constants = rows[:, :-1].tolist(), rows[:, -1].tolist()
        children = [None if child == NO_NODE else child for child in store.children_of(node)]
        if children:
            text = encode({"lhs": matrix, "rhs": constants, "children": children})
        else:
            text = encode({"matrix": matrix, "bias": constants})
        yield text + (",\n" if node + 1 < store.size else "\n")
    yield "]}\n"

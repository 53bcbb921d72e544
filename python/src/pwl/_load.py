import gzip
import io
import os
import zlib
from typing import BinaryIO

from ._errors import InvalidError, LimitError, MissingFileError, PwlError
from ._read_json import read_json
from ._read_npz import read_npz
from ._store import Store
from ._tree import AffTree
from ._validate import validate

_GZIP_MAGIC = b"\x1f\x8b"
_ZIP_MAGIC = b"PK"


def load(path: str | os.PathLike[str]) -> AffTree:
    """Reads a compiled tree, as JSON or npz. A bad file raises an error that is also a `ValueError`."""
    name = os.fspath(path)
    try:
        with open(name, "rb") as file:
            store = _read(file if file.seekable() else io.BytesIO(file.read()))
        validate(store)
    except (InvalidError, LimitError) as error:
        raise type(error)(f"{name}: {error}") from None
    except FileNotFoundError:
        raise MissingFileError(f"cannot read {name}: no such file") from None
    except OSError as error:
        raise PwlError(f"cannot read {name}: {error.strerror or error}") from None
    return AffTree(store)


def _read(file: BinaryIO) -> Store:
    if _starts_with(file, _GZIP_MAGIC):
        try:
            file = io.BytesIO(gzip.decompress(file.read()))
        except (OSError, EOFError, zlib.error) as error:
            raise InvalidError(f"its gzip data is damaged: {error}") from None
    return read_npz(file) if _starts_with(file, _ZIP_MAGIC) else read_json(file)


def _starts_with(file: BinaryIO, magic: bytes) -> bool:
    found = file.read(len(magic)) == magic
    file.seek(0)
    return found

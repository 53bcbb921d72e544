import os
from collections.abc import Iterator
from pathlib import Path

import pytest

from support import COMMAND


@pytest.fixture(autouse=True, scope="session")
def built_command() -> Iterator[None]:
    """The tests run this checkout's command, never one that happens to be installed."""
    assert COMMAND.exists(), "run `npm run build` first"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PWL_COMMAND", os.fspath(COMMAND))
        yield


@pytest.fixture(autouse=True)
def folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    """Each test runs in an empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path

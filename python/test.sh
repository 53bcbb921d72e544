#!/usr/bin/env bash
# Lints, type-checks and tests the Python package, in an environment of its own under .cache/.
# Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."

environment=$PWD/.cache/python
wanted=$(cat python/tests/requirements.txt python/tests/excluded.txt; python3 --version)
if [[ $(cat "$environment/installed" 2>/dev/null) != "$wanted" ]]; then
  python3 -m venv --clear "$environment"
  # uv downloads in parallel and can leave packages out; pip does neither.
  "$environment/bin/pip" install --quiet uv
  "$environment/bin/uv" pip install --quiet --no-cache --python "$environment/bin/python" \
    --requirements python/tests/requirements.txt --excludes python/tests/excluded.txt
  echo "$wanted" >"$environment/installed"
fi
PATH=$environment/bin:$PATH
# Several processes import torch, and each would compile it again.
unset PYTHONDONTWRITEBYTECODE

[[ -d node_modules ]] || npm ci
npm run --silent build
ruff check .
ruff format --check .
cd python
mypy --cache-dir ../.cache/mypy
pytest -q -p no:cacheprovider "$@"

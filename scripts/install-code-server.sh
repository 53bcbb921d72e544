#!/usr/bin/env bash
# Installs code-server, a real VS Code that runs in a browser, for the end-to-end test.
# It is large, so it lives in .cache/ and not among the project's dependencies.
set -euo pipefail
version=4.100.3
folder="$(cd "$(dirname "$0")/.." && pwd)/.cache/code-server"
[[ "$(cat "$folder/installed" 2>/dev/null)" == "$version" ]] && exit 0

rm -rf "$folder"
mkdir -p "$folder"
cd "$folder"
install() { npm install --omit=dev --ignore-scripts --no-audit --no-fund --loglevel=error; }

# This argon2 ships its binaries, so nothing has to be compiled.
cat >package.json <<JSON
{ "private": true, "dependencies": { "code-server": "$version" }, "overrides": { "argon2": "0.41.1" } }
JSON
install
cd node_modules/code-server/lib/vscode
install
(cd extensions && install)
echo "$version" >"$folder/installed"

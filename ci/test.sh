#!/usr/bin/env bash
# The README's two commands.
set -euo pipefail
cd "$(dirname "$0")/.."
MINTO_ALL_LPS=1 make test
make demo

#!/usr/bin/env bash
# The README's two commands.
set -euo pipefail
cd "$(dirname "$0")/.."
make demo
make test

#!/usr/bin/env bash
# ruff on all code, and mypy --strict on the source.
set -euo pipefail
cd "$(dirname "$0")/.."
make lint

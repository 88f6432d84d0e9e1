#!/usr/bin/env bash
# Builds the site of the docs, which fails on a broken link or anchor.
set -euo pipefail
cd "$(dirname "$0")/.."
make docs

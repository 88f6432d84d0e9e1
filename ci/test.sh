#!/usr/bin/env bash
# The README's test command, with the public instances where they lie beside the checkout.
set -euo pipefail
cd "$(dirname "$0")/.."
if [ -z "${MINTO_INSTANCES:-}" ] && [ -d ../shared/instances ]; then
  export MINTO_INSTANCES="$PWD/../shared/instances"
fi
MINTO_ALL_LPS=1 make test
make demo

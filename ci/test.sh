#!/usr/bin/env bash
# The README's test command, with the public instances where they lie beside the checkout.
set -euo pipefail
cd "$(dirname "$0")/.."
if [ -z "${MINTO_INSTANCES:-}" ] && [ -d ../shared/instances ]; then
  export MINTO_INSTANCES="$PWD/../shared/instances"
fi
make test
make demo

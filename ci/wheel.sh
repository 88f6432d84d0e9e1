#!/usr/bin/env bash
# Builds the sdist, and the wheel from it. Installs that outside the checkout, checks it, and runs a slice of the tests
# against it. With Python 3.13, if there is one, so that a single build also covers that version and PuLP 4.
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
slice=(tests/integrations tests/test_solve.py tests/test_cli.py tests/bnb/callbacks/test_hooks.py
  tests/backends/test_solving.py tests/formats/test_files.py tests/formats/test_modelling_tools.py
  tests/classic/test_conventions.py)

python=python3
# A pyenv shim is on the PATH even where it refuses to run.
for candidate in python3.13 "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.13*/bin/python3.13; do
  if "$candidate" -c "import ensurepip" 2>/dev/null; then
    python=$candidate
    break
  fi
done
[ "$python" != python3 ] || echo "warning: no Python 3.13 was found, so the wheel is checked on $(python3 --version)" >&2

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset PYTHONPATH
"$python" -m venv "$work/venv"
python=$work/venv/bin/python
install() { "$python" -m pip install --quiet --disable-pip-version-check "$@"; }

install build
"$python" -m build --outdir "$work/dist" . >"$work/build.log" 2>&1 || { tail -n 50 "$work/build.log" && exit 1; }
wheel=$(echo "$work"/dist/*.whl)
cd "$work"
install "$wheel"
"$python" "$checkout/ci/check_install.py" # before the extras, so that a missing dependency shows

install "$wheel[pulp,pyomo,cvxpy]" pytest pytest-xdist hypothesis pandas
mkdir sdist
tar -xzf dist/*.tar.gz -C sdist --strip-components=1
rm -r sdist/minto sdist/*.egg-info
cd sdist
"$python" -m pytest -q -n auto "${slice[@]}"

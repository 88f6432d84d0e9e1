# Sourced by .ci/run: installs the system packages that are missing, where that is possible.

install_missing() {
  local tool=$1
  shift
  command -v "$tool" >/dev/null && return
  local as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo --non-interactive)
  command -v apt-get >/dev/null &&
    "${as_root[@]}" apt-get update -qq &&
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

install_missing make make
install_missing cc gcc libc6-dev
if install_missing chromium chromium fonts-dejavu-core; then
  export MINTO_REQUIRE_BROWSER=1
else
  echo "warning: Chromium could not be installed, so the report is not tested in a browser" >&2
fi

if [ -z "${MINTO_INSTANCES:-}" ] && [ -d ../shared/instances ]; then
  export MINTO_INSTANCES="$PWD/../shared/instances"
fi

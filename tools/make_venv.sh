#!/bin/sh
# Makes a virtual environment with pip in it, as any user, even where Debian has left
# ensurepip out of its Python.
set -eu
python=${1:?usage: make_venv.sh PYTHON FOLDER}
venv=${2:?usage: make_venv.sh PYTHON FOLDER}

if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
  echo "sunaxis needs Python 3.11 or later. Name one with: make PYTHON=python3.11" >&2
  exit 2
fi
# One that its owner made, and may be working in, is kept.
"$venv/bin/python" -c 'import pip, sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && exit
"$python" -m venv --clear --without-pip "$venv"
"$venv/bin/python" -m ensurepip --default-pip >/dev/null 2>&1 && exit
"$python" -m pip --python "$venv/bin/python" install --quiet pip 2>/dev/null && exit

# Debian's own wheel of pip can be fetched and run without being installed.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$work/lists/partial" "$work/cache"
apt() {
  apt-get -qq -o APT::Sandbox::User="$(id -un)" -o Dir::State::lists="$work/lists" \
    -o Dir::Cache="$work/cache" "$@"
}
if ! (cd "$work" && apt update && apt download python3-pip-whl && dpkg-deb -x ./*.deb .); then
  echo "$python has no pip. Install it (on Debian, python3-venv) and run make again." >&2
  exit 2
fi
wheel=$(find "$work/usr" -name 'pip-*.whl')
"$venv/bin/python" "$wheel/pip" install --quiet --no-index "$wheel"

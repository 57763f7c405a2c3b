#!/bin/sh
# Makes .venv with the Python that is named, or else with the first of 3.11 or later on the PATH.
# Usage: sh tools/environment.sh [PYTHON]

fail() {
    printf '%s\n' "$@" >&2
    exit 1
}

suits() {
    "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' >/dev/null 2>&1
}

make_with() {
    "$1" -m venv .venv && exit 0
    fail "$1 could not make the environment .venv." \
        "On Debian or Ubuntu, install the package python3-venv, and try again."
}

if [ -n "${1:-}" ]; then
    suits "$1" || fail "PYTHON=$1 does not start Python 3.11 or later."
    make_with "$1"
fi

for name in python3 python; do
    suits "$name" && make_with "$name"
done
set -f
IFS=:
for folder in $PATH; do
    set +f
    for path in "$folder"/python3.[1-9][0-9]; do
        suits "$path" && make_with "$path"
    done
done
fail "The book needs Python 3.11 or later, and there is none on the PATH." \
    "Install one, or say where it is: make book PYTHON=/path/to/python"

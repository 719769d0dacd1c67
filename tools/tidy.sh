#!/usr/bin/env bash
# Runs clang-tidy on the named files of one folder, for tools/lint.
# Library headers take most of the time, so the files are first tried as one.
# If that fails, be it only that two use one name, each is checked alone.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
ln -s "$PWD" "$work/alphapoint" # Consumers use the headers' installed names.

tidy() {
  local standard=c++20
  [[ $1 != *.c ]] || standard=gnu11
  clang-tidy --quiet --config-file=.clang-tidy "$1" -- -std=$standard \
    -fno-caret-diagnostics -I. -isystem "$work" -isystem bazel-bin
}

cat "$@" >"$work/all.cc"
if (($# > 1)) && tidy "$work/all.cc" &>/dev/null; then exit 0; fi
status=0
for file; do tidy "$file" || status=1; done
exit $status

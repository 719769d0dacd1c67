#!/usr/bin/env bash
# Prints C++ files as one, in which messages still name each file and line.
set -euo pipefail
for file; do
  echo "#line 1 \"$file\""
  cat "$file"
done

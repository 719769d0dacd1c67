#!/usr/bin/env bash
# Prints a C++ header that holds each FILE as alphapoint::embedded::NAME.
# Usage: embed.sh NAME FILE [NAME FILE]...
set -euo pipefail
printf '#pragma once\n#include <string_view>\nnamespace alphapoint::embedded {\n'
while (($#)); do
  echo "inline constexpr std::string_view $1{\"\""
  od -An -v -to1 -w64 "$2" | sed 's/ /\\/g; s/.*/"&"/'
  echo ", $(wc -c <"$2")};"
  shift 2
done
echo '}'

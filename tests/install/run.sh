#!/usr/bin/env bash
# Uses Alphapoint from outside the checkout, in each way that docs/installing.md
# gives. It runs Bazel, so it cannot be one of Bazel's tests. The Bazel consumer
# gets the last commit, not the working tree.
set -euo pipefail
root=$(realpath "$(dirname "$(realpath "$0")")/../..")
# shellcheck source=tools/packages.sh
source "$root/tools/packages.sh"
need "${CONSUMER_PACKAGES[@]}"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -r "$root"/examples/consumers/* "$work"
cd "$work"

# Usage: expect TEXT NAME COMMAND...
expect() {
  local said
  said=$("${@:3}")
  if [[ $said != "$1" ]]; then
    echo "FAILED: $2 printed \"$said\", not \"$1\"" >&2
    exit 1
  fi
  echo "ok: $2"
}
finishes="10 50 24 34 44 60 70 80 90"

"$root/tools/install" prefix
export PKG_CONFIG_PATH=$work/prefix/lib/pkgconfig
read -ra flags < <(pkg-config --cflags --libs alphapoint)
cc -std=c99 -pedantic -Wall -Wextra -Werror c/nine_cases.c "${flags[@]}" -o c/run
expect "$finishes" "C with pkg-config" c/run c/list

cat >runtime.cc <<'END'
#include <cstdio>
#include "alphapoint/runtime/scheduler.h"
int main() {
  static alphapoint::StaticScheduler<4> scheduler;
  std::puts(alphapoint::ErrorText(scheduler.Init({})));
}
END
c++ -std=c++20 runtime.cc "${flags[@]}" -o runtime
expect "no error" "the runtime with pkg-config" ./runtime

cmake -S cpp -B cmake -DCMAKE_PREFIX_PATH="$work/prefix" >/dev/null
cmake --build cmake >/dev/null
expect "$finishes" "C++ with CMake" cmake/nine_cases cmake/list

dpkg-deb --extract "$("$root/tools/package")" package
printf '%s\n' arrival_minutes,read_minutes,score,urgent 0,10,0.1,no 0,10,0.9,yes >log.csv
replay() {
  package/usr/bin/alphapoint replay log.csv --policy=priority --format=json |
    python3 -c 'import json, sys
print("%g" % json.load(sys.stdin)["policies"][0]["weighted_turnaround"])'
}
expect 220 "the Debian package" replay
cmp {prefix,package/usr}/lib/alphapoint/libalphapoint_orthanc.so

sed -i "s|URL|file://$root|; s|COMMIT|$(git -C "$root" rev-parse HEAD)|" cpp/WORKSPACE
(cd cpp && bazel --batch --output_base="$work/bazel" build //:nine_cases)
expect "$finishes" "Bazel with a git URL" cpp/bazel-bin/nine_cases cpp/list

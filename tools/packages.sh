# shellcheck shell=bash
# The Debian packages that each job needs, and `need`, which installs them.
# shellcheck disable=SC2034  # The lists are for the scripts that source this.

BUILD_PACKAGES=(
  g++ pkg-config bazel-bootstrap bazel-rules-java protobuf-compiler tzdata
  libabsl-dev libprotobuf-dev libgflags-dev libfast-float-dev libxxhash-dev
  nlohmann-json3-dev libuchardet-dev libsodium-dev zlib1g-dev libjs-chart.js
  libsqlite3-dev libzip-dev libexpat1-dev libcpp-httplib-dev
)
PLUGIN_PACKAGES=(orthanc-dev)
TEST_PACKAGES=(
  libgtest-dev libgmock-dev python3 python3-selenium chromium chromium-driver
  orthanc dcmtk iproute2 python3-hl7 python3-openpyxl
)
PACKAGING_PACKAGES=(dpkg-dev)
CONSUMER_PACKAGES=(cmake make git)
LINT_PACKAGES=(clang-format clang-tidy shellcheck flake8 mypy)
SANITIZER_PACKAGES=(clang libclang-rt-14-dev)
EMBEDDED_PACKAGES=(
  gcc-arm-none-eabi libstdc++-arm-none-eabi-dev libnewlib-arm-none-eabi
  qemu-system-arm
)
BENCHMARK_PACKAGES=(python3-simpy3 valgrind)

# Installs those of the named packages that are missing. Writes only to
# standard error and leaves standard input unread, for the caller's program.
need() {
  if ! command -v apt-get >/dev/null; then
    echo "There is no apt here, so nothing is installed for you." \
      "This needs your system's equivalents of Debian 12's: $*" >&2
    command -v bazel >/dev/null
    return
  fi
  local installed package missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q)
  installed=$(dpkg-query -W -f='${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
  for package in "$@"; do
    grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || apt=(sudo "${apt[@]}")
  echo "Installing: ${missing[*]}" >&2
  "${apt[@]}" update </dev/null >&2 ||
    echo "Going on with the package lists that are here." >&2
  "${apt[@]}" -o DPkg::Lock::Timeout=300 install -y --no-remove \
    --no-install-recommends "${missing[@]}" </dev/null >&2
}

# shellcheck shell=bash
# What the scripts share. Installing and building write to standard error only.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
build=$root/build
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}
# Checkouts share compiled objects. Not one with a blank in its path, which ccache would leave in the others' lists of
# dependencies, so that they would miss their own edits.
[[ $root == *[[:space:]]* ]] || export CCACHE_BASEDIR=${CCACHE_BASEDIR:-$root}

# install_packages LIST...: installs those packages of packages/LIST.txt that are missing.
install_packages() {
  local list wanted=() missing sudo=()
  command -v dpkg-query >/dev/null || return 0 # Elsewhere than on Debian, CMake names what is missing.
  for list in "$@"; do
    mapfile -t -O "${#wanted[@]}" wanted < <(grep -v -E '^(#|$)' "$root/packages/$list.txt")
  done
  mapfile -t missing < <(printf '%s\n' "${wanted[@]}" | grep -v -x -F -f <(
    dpkg-query -W -f '${db:Status-Status} ${Package}\n' "${wanted[@]}" 2>/dev/null | sed -n 's/^installed //p'))
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || sudo=(sudo)
  echo "Installing ${missing[*]}"
  "${sudo[@]}" apt-get update -q || true # One stale source should not stop the rest.
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -q -y --no-install-recommends -o DPkg::Lock::Timeout=600 "${missing[@]}" ||
    echo "Could not install them. Some are optional, so the build is tried without."
} >&2 </dev/null

is_configured() { grep -q -s -x -F "$1" "$build/CMakeCache.txt"; }

# setting NAME: its value in the configuration of build/.
setting() { sed -n "s/^$1:[A-Z]*=//p" "$build/CMakeCache.txt"; }

# configure ON|OFF: makes build/ ready, with the tests, benchmarks and language packages if ON. Once on, they stay on.
configure() {
  local options=(-S "$root" -B "$build" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON "-DLAPWING_TESTS=$1" "-DLAPWING_BENCHMARKS=$1")
  [[ $1 == OFF ]] || options+=(-DLAPWING_PYTHON=/usr/bin/python3 -DLAPWING_R=R)
  if ! is_configured "CMAKE_HOME_DIRECTORY:INTERNAL=$root" || [[ ! -f $build/build.ninja && ! -f $build/Makefile ]]; then
    command -v ccache >/dev/null && options+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
    command -v ninja >/dev/null && options+=(-G Ninja)
    cmake --fresh --log-level=WARNING -DLAPWING_UNITY=ON "${options[@]}"
  elif [[ $1 == ON ]] && ! { is_configured LAPWING_TESTS:BOOL=ON && is_configured LAPWING_R:STRING=R &&
    [[ -f $build/compile_commands.json ]]; }; then
    cmake --log-level=WARNING "${options[@]}"
  fi
}

# build_targets ON|OFF TARGET...: configures and builds. Two runs at once take turns.
build_targets() {
  (
    flock 9
    configure "$1"
    cmake --build "$build" --parallel "$jobs" --target "${@:2}" |
      sed -u -e '/^ninja: no work to do/d' -e '/Re-checking globbed directories/d'
  ) 9<"$root/CMakeLists.txt"
} >&2 </dev/null

#!/bin/sh
# usage: build.sh python|r INTERPRETER FOLDER
# Compiles the library into that language's extension, and leaves it in FOLDER with the module for maps.
# If LAPWING_BUILD names a build folder that is configured for the language, its work is used. Otherwise CMAKE_ARGS
# may hold further options for CMake.
set -eu
source=$(cd "$(dirname "$0")/../.." && pwd)
build=${LAPWING_BUILD:-}
unset MAKEFLAGS # R's, which are not meant for this build.

if [ -z "$build" ]; then
  command -v cmake >/dev/null || { echo "Lapwing needs CMake, and the libraries in packages/build.txt" >&2; exit 1; }
  # One level below the sources, as build/ is, so that ccache knows the files again.
  build=$(mktemp -d "$source/build-XXXXXX" 2>/dev/null || mktemp -d)
  trap 'rm -rf "$build"' EXIT
  if command -v ninja >/dev/null; then export CMAKE_GENERATOR=Ninja; fi
  if command -v ccache >/dev/null; then
    export CMAKE_CXX_COMPILER_LAUNCHER="${CMAKE_CXX_COMPILER_LAUNCHER:-ccache}" CCACHE_BASEDIR="$source"
  fi
  # shellcheck disable=SC2086 # CMAKE_ARGS is a list of words.
  cmake -S "$source" -B "$build" --log-level=WARNING -DLAPWING_UNITY=ON -DLAPWING_PROGRAM=OFF -DLAPWING_TESTS=OFF \
    -DLAPWING_BENCHMARKS=OFF -DLAPWING_MPI=OFF "-DLAPWING_$(echo "$1" | tr '[:lower:]' '[:upper:]')=$2" ${CMAKE_ARGS:-}
fi
cmake --build "$build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" --target "lapwing_$1"
find -L "$build/$1" -name '*.so' -type f -exec cp {} "$3" \;

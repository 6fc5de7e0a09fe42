#!/bin/sh
# Lists what an archive needs in order to build the library and the packages' C++, relative to the top of the sources.
set -eu
cd "$(dirname "$0")/../.."
printf '%s\n' CMakeLists.txt LICENSE cmake include bindings/native
grep -l '^lapwing_room(' -- */CMakeLists.txt | sed 's|/.*||'

#!/bin/sh
# usage: compile.sh R, from src/. Finds the library's sources, which lie outside this package, and compiles them.
set -eu
field() { sed -n "s/^$1: *//p" ../DESCRIPTION; }
unpacked=$(mktemp -d)
trap 'rm -rf "$unpacked"' EXIT

if [ -f ../tools/library.tar.gz ]; then # An archive from scripts/package.
  tar -xzf ../tools/library.tar.gz -C "$unpacked"
  source=$unpacked
elif [ -f ../../native/build.sh ]; then # A checkout.
  source=../../..
elif [ "$(field RemoteType)" = xgit ] || [ "$(field RemoteType)" = git2r ]; then
  # remotes::install_git() ran R CMD build, which keeps this folder alone, but noted where it came from.
  git clone --quiet --no-checkout -- "$(field RemoteUrl)" "$unpacked"
  git -C "$unpacked" checkout --quiet "$(field RemoteSha)"
  source=$unpacked
else
  echo "This copy of the package lacks the library's sources, which R CMD build leaves behind. Install from a checkout" \
    "with R CMD INSTALL bindings/r, give remotes build = FALSE, or make the archive with scripts/package." >&2
  exit 1
fi
sh "$source/bindings/native/build.sh" "$1" .

# shellcheck shell=bash
# Each stage runs even if an earlier one failed.
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/../scripts/setup.sh"
cd "$root" || exit

failed=()
stage() {
  local start=$SECONDS
  echo "=== $*"
  "$@" || failed+=("$*")
  echo "=== $((SECONDS - start)) s"
}

finish() {
  if ((${#failed[@]} > 0)); then
    printf 'FAILED: %s\n' "${failed[@]}"
    exit 1
  fi
  echo "Every stage passed in $SECONDS s."
}

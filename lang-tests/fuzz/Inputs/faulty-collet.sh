#!/usr/bin/env bash
# Stands in for a compiler with the fault that $FAULT names. $REAL_COLLET does the work.
set -euo pipefail

case $FAULT in
  runs-defers-at-once) sed -i '/redeem/!s/\bdefer {/{/' "$2" ;;
  knows-no-redeem) sed -i '/^function redeem/!s/redeem(/unknown(/' "$2" ;;
  accepts-everything) exit 0 ;;
esac
exec "$REAL_COLLET" "$@"

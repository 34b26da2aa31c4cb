#!/bin/sh
# Runs the tests of every module and ends with the tests that were skipped, and
# why. Arguments go to `go test`.
set -u
cd "$(dirname "$0")/.."
log=$(mktemp)
trap 'rm -f "$log"' EXIT

status=0
for module in $(find . -name go.mod -not -path '*/node_modules/*' -not -path './out/*' -not -path './dist/*' | sort); do
	{ (cd "$(dirname "$module")" && "${GO:-go}" test -v -timeout 30m "$@" ./...) 2>&1 || echo 'FAIL'; } |
		awk -v skips="$log" '
			/^=== / { next }
			/^ *--- SKIP/ { sub(/^ *[a-z_]+\.go:[0-9]+: */, "", last); print "  " $3 ": " last >> skips; next }
			/^ *--- PASS|^PASS$|^\? / { next }
			/^ok / { print; fflush(); output = ""; next }
			/^FAIL/ { printf "%s", output; print; fflush(); output = ""; failed = 1; next }
			{ output = output $0 "\n"; last = $0 }
			END { exit failed }' || status=1
done
if [ -s "$log" ]; then
	echo 'Skipped:'
	cat "$log"
fi
exit $status

# shellcheck shell=bash
# Counts tests. A runner's exit status is believed over its output: a crash is always a failure.

PASSED=0
FAILED=0
FAILURES=()
TIMES=()
OUTPUT=$WORK/output
STATUS=0

# run_shown COMMAND...: shows the output, and leaves it in the file $OUTPUT, the status in $STATUS.
run_shown() {
	STATUS=0
	"$@" </dev/null 2>&1 | tee "$OUTPUT" || STATUS=$?
}

# count REGEX: how many lines of the last output match.
count() {
	grep -cP "$1" "$OUTPUT" || true
}

# total REGEX: the sum of the numbers that the expression matches in the last output.
total() {
	{ grep -oP "$1" "$OUTPUT" || true; } | awk '{ sum += $1 } END { print sum + 0 }'
}

# tally NAME PASSED FAILED: records the last run, and leaves $STATUS non-zero if it failed.
tally() {
	local name=$1 passed=$2 failed=$3
	((STATUS == 0 || failed > 0)) || failed=1
	PASSED=$((PASSED + passed))
	FAILED=$((FAILED + failed))
	((failed == 0)) || FAILURES+=("$name") STATUS=1
	say "$name: passed $passed, failed $failed (at ${SECONDS}s)"
}

# tally_own_count NAME: for a runner that ends as `finish` does. Any other counts as one test.
tally_own_count() {
	if [[ $(tail -n 1 "$OUTPUT") =~ ^([0-9]+)\ passed,\ ([0-9]+)\ failed$ ]]; then
		tally "$1" "${BASH_REMATCH[1]}" "${BASH_REMATCH[2]}"
	else
		tally "$1" $((STATUS == 0)) 0
	fi
}

# check NAME COMMAND...: one test, which passes if the command does.
check() {
	run_shown "${@:2}"
	tally "$1" $((STATUS == 0)) 0
}

# fail NAME: records a step without which a suite cannot run.
fail() {
	STATUS=1
	tally "$1" 0 1
}

# select_files NAME FILE...: sets FILES to those that ONLY lets through. False if there are none.
select_files() {
	local file
	FILES=()
	for file in "${@:2}"; do
		[[ ! -e $file || ! $file =~ ${ONLY:-.} ]] || FILES+=("$file")
	done
	((${#FILES[@]})) && return
	say "$1: skipped, nothing to run"
	return 1
}

# run_suites NAME...: notes the time of each, unless it is made of other suites.
run_suites() {
	local suite start noted
	for suite; do
		start=$SECONDS noted=${#TIMES[@]}
		"suite_${suite//-/_}"
		((${#TIMES[@]} > noted)) || TIMES+=("$(printf '%-15s %4d s' "$suite" $((SECONDS - start)))")
	done
}

finish() {
	local name
	((${#TIMES[@]} == 0)) || printf '%s\n' "${TIMES[@]}"
	for name in "${FAILURES[@]}"; do
		echo "FAILED: $name"
	done
	echo "$PASSED passed, $FAILED failed"
	exit $((FAILED > 0))
}

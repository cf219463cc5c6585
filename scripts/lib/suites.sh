# shellcheck shell=bash
# The test suites. To add one, write a function suite_NAME, and call it from suite_server or name
# it in scripts/test.

# unit_tests NAME CMAKE-OPTION...
unit_tests() {
	local name=$1 dir=build/$1
	ONLY='' select_files "$name" test/unit/*/*.cpp || return 0
	need_packages g++ cmake ninja-build libhwy-dev libgtest-dev librapidcheck-dev
	say "$name: building"
	if ! quietly cmake -S test -B "$dir" -G Ninja "${@:2}" ||
		! quietly cmake --build "$dir" --parallel "$JOBS"; then
		fail "$name build"
		return
	fi
	RC_PARAMS=${RC_PARAMS:-seed=1} run_shown ctest --test-dir "$dir" --parallel "$JOBS" \
		--tests-regex "${ONLY:-.}" --no-tests=error --timeout 300 --output-on-failure
	tally "$name" "$(count 'Test +#\d+: .* Passed +[\d.]+ sec$')" \
		"$(total '\d+(?= tests failed out of)')"
}

suite_unit_plain() {
	unit_tests unit-plain -DBVTREE_SANITIZE=OFF
}

suite_unit_sanitized() {
	unit_tests unit-sanitized -DBVTREE_SANITIZE=ON
}

suite_unit() {
	run_suites unit-plain unit-sanitized
}

# prepare SUITE: stages the extension if no suite has yet, and sets RESULTS to an empty folder.
prepare() {
	if [[ -z ${STAGED:-} ]]; then
		need_postgres
		need_postgis
		stage_extension "$WORK/stage" && STAGED=yes || STAGED=no
	fi
	if [[ $STAGED == no ]]; then
		fail "$1 build"
		return 1
	fi
	RESULTS=$ROOT/build/results/pg$(server_major)/$1
	rm -rf "$RESULTS"
	mkdir -p "$RESULTS"
}

# with_server SUITE COMMAND...: run_shown against a new server, whose log is kept.
with_server() {
	start_server "$1"
	run_shown "${@:2}"
	stop_server "$1"
	cp "$PGHOST/log" "$RESULTS/server.log"
	! grep -E -A 3 '^TRAP:|PANIC:|was terminated by signal (4|6|7|8|11):' "$PGHOST/log" || STATUS=1
}

# pg_regress prints "test NAME ... ok" in version 15, and TAP from 16 on.
tally_pg_regress() {
	[[ ! -s $RESULTS/regression.diffs ]] || head -n 200 "$RESULTS/regression.diffs"
	tally "$1" "$(count '^ok \d|\.\.\. ok ')" "$(count '^not ok \d|\.\.\. FAILED')"
}

suite_regress() {
	local chosen=()
	ONLY=${ONLY:+00_setup|$ONLY} select_files regress sql/test_*.sql && prepare regress || return 0
	[[ -z ${ONLY:-} ]] || chosen=(REGRESS="$(basename -s .sql "${FILES[@]}" | xargs)")
	with_server regress make_extension installcheck ISOLATION= TAP_TESTS= "${chosen[@]}" \
		EXTRA_REGRESS_OPTS="--outputdir=${RESULTS@Q}"
	tally_pg_regress regress
}

# The folder in which a server's installation keeps its test harnesses.
harnesses() {
	echo "$(dirname "$("$STAGED_BIN/pg_config" --pgxs)")/../test"
}

suite_isolation() {
	local names
	select_files isolation test/isolation/specs/*.spec && prepare isolation || return 0
	mapfile -t names < <(basename -s .spec "${FILES[@]}")
	with_server isolation "$(harnesses)/isolation/pg_isolation_regress" --bindir="$STAGED_BIN" \
		--inputdir=test/isolation --outputdir="$RESULTS" --load-extension=bvtree "${names[@]}"
	tally_pg_regress isolation
}

# These start their own servers, so they run as the server's user, in a copy of the checkout.
suite_tap() {
	local dir=$WORK/tap failed
	select_files tap test/tap/*.pl && prepare tap || return 0
	need_packages perl libipc-run-perl
	copy_sources "$dir"
	mkdir -p "$dir/tmp_check/log"
	give_to_server_user "$dir"
	run_shown as_server_user env --chdir="$dir" HOME="$dir" LC_ALL=C TESTDIR="$dir" \
		TESTDATADIR="$dir/tmp_check" TESTLOGDIR="$dir/tmp_check/log" \
		PG_CONFIG="$STAGED_BIN/pg_config" PG_REGRESS="$(harnesses)/regress/pg_regress" \
		prove --timer --jobs "$JOBS" -I "$(harnesses)/perl" -I test/tap "${FILES[@]}"
	cp -r "$dir/tmp_check/log/." "$RESULTS"
	((STATUS == 0)) || say "the logs are in $RESULTS"
	failed=$(total 'Wstat: .* Failed: \K\d+')
	tally tap $(($(total '^Files=\d+, Tests=\K\d+') - failed)) "$failed"
}

suite_stress() {
	select_files stress test/stress/run && prepare stress || return 0
	with_server stress env PG_CONFIG="$STAGED_BIN/pg_config" test/stress/run
	tally_own_count stress
}

suite_server() {
	run_suites regress isolation tap stress
}

# What most changes can break, without the crashes, the standbys and the slow linters.
suite_quick() {
	run_suites style unit-plain regress isolation
	ONLY=${ONLY:-/(install|manual|random_queries).pl} run_suites tap
}

suite_lab() {
	select_files lab bench/lab/run || return 0
	run_shown bench/lab/run --test
	tally lab "$(count '^\[ +OK \]')" "$(total '\d+(?= FAILED TESTS?$)')"
	check "lab, quick run" quietly bench/lab/run --quick
	check "lab, figures in the manual" "$PYTHON" -B bench/lab/figures.py --check docs/comparison.md
}

# shellcheck shell=bash
# The packages suite: each way to get bvtree, tried away from the checkout on a server without it.
# It compiles the extension three times, so it runs only when named.

# plain_make ARGUMENT...: make, as a user would run it on the staged server.
plain_make() {
	quietly env -u COPT make -j"$JOBS" PG_CONFIG="$STAGED_BIN/pg_config" "$@"
}

install_from_clone() {
	quietly git clone "file://$ROOT" "$1/bvtree" && plain_make -C "$1/bvtree" install
}

# A VPATH build, which must leave the sources as they were.
install_from_archive() {
	local sources
	quietly make -C "$1" -f "$ROOT/Makefile" dist && unzip -q "$1"/bvtree-*.zip -d "$1" || return
	sources=$(realpath "$1"/bvtree-*/)
	"$PYTHON" -B "$ROOT/test/metadata.py" "$sources" && mkdir "$1/objects" &&
		plain_make -C "$1/objects" -f "$sources/Makefile" install &&
		[[ -z $(find "$sources" -name '*.[od]') ]]
}

install_from_deb() {
	quietly env -u COPT make -C "$1" -f "$ROOT/Makefile" deb || return
	local package=("$1"/postgresql-*-bvtree_*.deb)
	dpkg-deb --field "${package[@]}" Depends | grep postgresql- &&
		dpkg-deb --extract "${package[@]}" "$1/server"
}

first_query() {
	psql --no-psqlrc --quiet --no-align --tuples-only <<-'SQL' | paste -s | grep 'Scan using t_p_idx.*(7,3)$'
		CREATE EXTENSION bvtree_cube CASCADE;
		CREATE TABLE t AS SELECT point(n % 100, n / 100) AS p FROM generate_series(0, 9999) n;
		CREATE INDEX ON t USING bvtree (p);
		EXPLAIN SELECT p FROM t ORDER BY p <-> point(7.1, 2.9) LIMIT 1;
		SELECT p FROM t ORDER BY p <-> point(7.1, 2.9) LIMIT 1;
	SQL
}

# try_package WAY: leaves the server running.
try_package() {
	stage_server "$WORK/from-$1/server"
	check "$1: install" "install_from_$1" "$WORK/from-$1"
	start_server "$1"
	check "$1: first query" first_query
	! has_postgis "$PG_CONFIG" || check "$1: PostGIS" psql --no-psqlrc --quiet --command \
		'CREATE EXTENSION bvtree_postgis CASCADE; CREATE TABLE g (g geometry); CREATE INDEX ON g USING bvtree (g)'
}

# names_package PACKAGE MAKE-ARGUMENT...: the build fails, and says what to install.
names_package() {
	local output
	! output=$(make -C "$WORK/bare" -f "$ROOT/Makefile" PG_CONFIG="$PG_CONFIG" "${@:2}" 2>&1) &&
		grep -F "Install the package $1" <<<"$output"
}

missing_dependencies() {
	mkdir -p "$WORK/bare/no/hwy"
	echo '#error' >"$WORK/bare/no/hwy/base.h"
	check "no compiler" names_package g++ CXX=no-such-compiler
	check "no Highway" names_package libhwy-dev PG_CPPFLAGS=-Ino
	check "no pg_config" names_package postgresql-server-dev-N PG_CONFIG=no-such-pg_config
	check "no server headers" names_package "postgresql-server-dev-$(server_major)" \
		includedir_server=nowhere
}

suite_packages() {
	need_postgres
	need_postgis
	need_packages git zip unzip python3 debhelper postgresql-server-dev-all
	[[ ! missing =~ ${ONLY:-.} ]] || missing_dependencies
	[[ ! clone =~ ${ONLY:-.} ]] || try_package clone
	if [[ archive =~ ${ONLY:-.} ]]; then
		try_package archive
		check "archive: installcheck" plain_make -C "$WORK/from-archive/objects" \
			-f "$WORK"/from-archive/bvtree-*/Makefile installcheck
	fi
	[[ ! deb =~ ${ONLY:-.} || $PG_CONFIG != /usr/lib/postgresql/* ]] || try_package deb
}

# shellcheck shell=bash
# The lint suite. Each linter counts as one test.

# source_files NAME-REGEX [INTERPRETER-REGEX]: the project's files with such a name or #! line.
source_files() {
	local file first
	find . \( -path ./build -o -name .git -o -name '.*_cache' -o -name __pycache__ \) -prune -o \
		-type f -printf '%P\n' | sort | while read -r file; do
		first=
		[[ $# == 1 || ! -x $file ]] || read -r -n 80 first <"$file" || true
		if [[ $file =~ $1 || ($# == 2 && $first =~ ^#!.*$2) ]]; then
			echo "$file"
		fi
	done
}

# lint NAME FILE-LIST COMMAND...: runs the command on the files, if there are any.
lint() {
	local listed
	mapfile -t listed <<<"$2"
	select_files "$1" "${listed[@]}" || return 0
	check "$1" "${@:3}" "${FILES[@]}"
}

# clang_tidy FLAGS FILE...
clang_tidy() {
	local flags
	read -ra flags <<<"$1"
	printf '%s\n' "${@:2}" | xargs -P "$JOBS" -I{} clang-tidy --quiet {} -- "${flags[@]}" \
		-fno-caret-diagnostics -D_GNU_SOURCE -Isrc -Itest -Ibench/lab \
		-isystem "$("$PG_CONFIG" --includedir-server)" -isystem "$("$PG_CONFIG" --includedir)"
}

# Each folder is a program of its own, and two may use the same module name.
mypy_by_folder() {
	local folder file group status=0
	for folder in $(dirname "$@" | sort -u); do
		group=()
		for file; do
			[[ $(dirname "$file") != "$folder" ]] || group+=("$file")
		done
		"$PYTHON" -m mypy "${group[@]}" || status=1
	done
	return $status
}

# Each of these may include only itself and those before it. docs/contributing.md has the map.
LAYERS=(core/base core/keys core/pages core/search core/change core/build core/inspect core/api
	types pg/index pg/scan pg/write pg/build pg/cost pg/rules pg/plan pg/aggregate pg/skip pg/inspect pg)

# layer_of PATH: sets LAYER to the place in LAYERS of a path within src.
layer_of() {
	for LAYER in "${!LAYERS[@]}"; do
		[[ $1 != "${LAYERS[LAYER]}"/* || (${LAYERS[LAYER]} == pg && $1 == pg/*/*) ]] || return 0
	done
	echo "src/$1 lies in no known folder"
	return 1
}

includes_run_one_way() {
	local file included own status=0
	while IFS=: read -r file included; do
		layer_of "${file#src/}" && own=$LAYER && layer_of "$included" || return
		((LAYER > own)) || continue
		echo "$file must not include $included"
		status=1
	done < <(grep -HoP '^#include "\K(core|types|pg)/[^"]+' "$@")
	return $status
}

# An object depends on another if it uses a symbol that the other defines. tsort fails on a loop.
calls_run_one_way() {
	make_extension all || return
	(cd "$(build_dir)" && nm --extern-only --print-file-name "${@/%.c/.o}") | awk '
		{ sub(/:.*/, "", $1) }
		$2 == "U" { users[$3] = users[$3] " " $1; next }
		{ owner[$3] = $1 }
		END {
			for (symbol in users)
				for (i = split(users[symbol], list, " "); i > 0 && symbol in owner; i--)
					print list[i], owner[symbol]
		}' | tsort >/dev/null
}

# The linters that take seconds.
suite_style() {
	need_postgres
	need_packages clang-format shellcheck flake8
	lint clang-format "$(source_files '\.(c|cpp|h)$')" clang-format --dry-run --Werror
	lint "direction of includes" "$(source_files '^src/.*\.(c|cpp|h)$')" includes_run_one_way
	COPT=-Werror lint "direction of calls" "$(source_files '^src/pg/.*\.c$')" calls_run_one_way
	lint shellcheck "$(source_files '\.sh$' 'sh$')" shellcheck --external-sources
	lint flake8 "$(source_files '\.py$' python)" "$PYTHON" -m flake8
}

suite_lint() {
	local modules benchmark=()
	[[ ! -d bench/kernels ]] || benchmark=(libbenchmark-dev)
	suite_style
	need_packages clang-tidy mypy python3-numpy python3-matplotlib python3-typeshed \
		libgtest-dev librapidcheck-dev libspatialindex-dev "${benchmark[@]}"
	modules=$(source_files '\.py$' python)

	lint mypy "$(grep -v ^test/ <<<"$modules")" mypy_by_folder
	lint "clang-tidy, C" "$(source_files '\.c$')" clang_tidy -std=gnu11
	lint "clang-tidy, C++" "$(source_files '\.cpp$')" clang_tidy -std=c++20
	if select_files "compiler warnings" Makefile; then
		COPT=-Werror check "compiler warnings" make_extension all
	fi
}

# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Shared by every script: where things live, and how progress and errors look.

set -euo pipefail

# A shell may leave the tilde in "make KDIR=~/linux".
for name in CACHE DTB DUMP FACTORY FLASH KDIR OUT SHARE UBI; do
	[[ ! ${!name:-} =~ ^~(/|$) ]] || export "$name=$HOME${!name#\~}"
done

TOP=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
CACHE=${CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/spinand-rust}
mkdir -p "$CACHE/logs"
CACHE=$(cd "$CACHE" && pwd)
LLVM_VERSION=22
# shellcheck disable=SC2034 # for the scripts
SPI=drivers/mtd/nand/spi
export TOP CACHE

# Debian's tools go first: a rustup toolchain often lacks rust-src.
PATH=$CACHE/tools/bin:/usr/lib/llvm-$LLVM_VERSION/bin:/usr/bin:/usr/sbin:$PATH
export LIBCLANG_PATH=/usr/lib/llvm-$LLVM_VERSION/lib

# The scripts run from our Makefile, whose variables must not reach kbuild.
unset MAKEFLAGS MAKELEVEL MFLAGS

build_systems() { find "$TOP/build-systems" -mindepth 1 -maxdepth 1 -type d -printf '%f\n' | sort; }

say() { printf '==> %s\n' "$*" >&2; }

die() {
	printf 'error: %s\n' "$*" >&2
	exit 1
}

# need_tools NAME...: ends the script unless these commands are there.
need_tools() {
	local name
	for name; do hash "$name" 2>/dev/null || die "this needs $name; install it, and run this again"; done
}

# in_parallel FUNCTION: calls it with the quoted words of each line of standard input, on all CPUs.
# The calls have this shell's functions, and those of its variables that are not bash's own.
in_parallel() (
	state=$(mktemp)
	trap 'rm -f "$state"' EXIT
	{ declare -f && declare -p | grep -vE '^declare -[a-zA-Z]*r|^declare \S+ (BASH|SECONDS|RANDOM|_=|PIPESTATUS|FUNCNAME)'; } >"$state"
	# shellcheck disable=SC2016 # the new shell expands them
	xargs -rd'\n' -n1 -P"$(nproc)" bash -euo pipefail -c '. "$0" && eval "$1 $2"' "$state" "$1"
)

# step TITLE COMMAND...: runs a long command into a log, with a progress line
# every 20 seconds. If it fails, the end of the log is shown and the script ends;
# with optional=1, only the status tells.
step() {
	local title=$1 log pid start=$SECONDS shown=$SECONDS
	shift
	log=$CACHE/logs/${title//[^A-Za-z0-9]/-}.log
	say "$title"
	("$@") >"$log" 2>&1 </dev/null &
	pid=$!
	while kill -0 "$pid" 2>/dev/null; do
		sleep 0.1
		if ((SECONDS - shown >= 20)); then
			shown=$SECONDS
			printf '    %4d s  %.68s\n' $((SECONDS - start)) "$(tail -n 1 "$log")" >&2
		fi
	done
	wait "$pid" && return
	[ -z "${optional:-}" ] || { say "$title: failed; the log is $log" && return 1; }
	tail -n 60 "$log" >&2
	die "$title: failed; the whole log is $log"
}

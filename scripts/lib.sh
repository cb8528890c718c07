# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Shared by every script: where things live, and how progress and errors look.

set -euo pipefail

TOP=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
CACHE=${CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/spinand-rust}
mkdir -p "$CACHE/logs"
CACHE=$(cd "$CACHE" && pwd)
SERIES=7.3
LLVM_VERSION=22
SPI=drivers/mtd/nand/spi
# Where a kernel tree records the patches that it has, for the next upgrade.
APPLIED=$SPI/rust/.applied
export TOP CACHE SERIES

# Debian's tools go first: a rustup toolchain often lacks rust-src.
PATH=$CACHE/tools/bin:/usr/lib/llvm-$LLVM_VERSION/bin:/usr/bin:/usr/sbin:$PATH
export LIBCLANG_PATH=/usr/lib/llvm-$LLVM_VERSION/lib

# The scripts run from our Makefile, whose variables must not reach kbuild.
unset MAKEFLAGS MAKELEVEL MFLAGS

say() { printf '==> %s\n' "$*" >&2; }

die() {
	printf 'error: %s\n' "$*" >&2
	exit 1
}

# step TITLE COMMAND...: runs a long command into a log, with a progress line
# every 20 seconds. The end of the log is shown if it fails.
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
	tail -n 60 "$log" >&2
	die "$title: failed; the whole log is $log"
}

# need_packages PACKAGE...: installs those that the host lacks.
need_packages() {
	local package missing=() sudo=()
	command -v apt-get >/dev/null || die "the set-up needs Debian's apt-get"
	for package; do
		[ "$(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
			missing+=("$package")
	done
	if ((${#missing[@]})); then
		say "Missing Debian packages: ${missing[*]}"
		if ((EUID)); then
			sudo=(sudo)
			sudo -v || die "installing them needs root"
		fi
		step "Updating the package lists" "${sudo[@]}" apt-get update
		step "Installing Debian packages" "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
			apt-get install -y --no-install-recommends -o Acquire::Retries=3 "${missing[@]}"
	fi
}

# need_tools NAME...: the same for commands, which any distribution may have.
need_tools() { hash "$@" 2>/dev/null || need_packages "$@"; }

# shellcheck disable=SC2016 # apt expands it
debian_mirror() { apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p; }

# debian SUITE ARCH COMMAND...: runs apt-get or apt-cache on another Debian
# suite, from the host's mirror, with lists of its own in the cache.
debian() {
	local suite=$1 arch=$2 tool=$3 state=$CACHE/apt/$1-$2 mirror options
	shift 3
	options=(-o "Dir::State=$state" -o "Dir::State::status=$state/status"
		-o "Dir::Cache=$state" -o "Dir::Etc::SourceList=$state/sources.list"
		-o "Dir::Etc::SourceParts=$state/none" -o "Dir::Etc::PreferencesParts=$state/none"
		-o "APT::Architecture=$arch" -o "APT::Architectures=$arch"
		-o "APT::Sandbox::User=$(id -un)" -o Acquire::Languages=none
		-o Acquire::Retries=3)
	# Lists older than a day may name packages that the mirror has dropped.
	if [ -z "$(find "$state/updated" -mtime 0 2>/dev/null)" ]; then
		mirror=$(debian_mirror)
		[ -n "$mirror" ] || { apt-get update >&2 && mirror=$(debian_mirror); }
		[ -n "$mirror" ] || die "apt knows no Debian mirror; run 'apt-get update'"
		mkdir -p "$state"/{lists/partial,archives/partial,none}
		touch "$state/status"
		printf '%s [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] %s %s main\n' \
			deb "$mirror" "$suite" deb-src "$mirror" "$suite" >"$state/sources.list"
		apt-get "${options[@]}" --error-on=any update >&2
		touch "$state/updated"
	fi
	"$tool" "${options[@]}" "$@"
}

# unpack SUITE ARCH DIR PACKAGE...: unpacks packages into DIR without installing.
unpack() {
	local suite=$1 arch=$2 dir=$3 debs deb
	shift 3
	debs=$(mktemp -d "$CACHE/debs.XXXXXX")
	(cd "$debs" && debian "$suite" "$arch" apt-get download "$@")
	mkdir -p "$dir"
	for deb in "$debs"/*.deb; do
		dpkg-deb -x "$deb" "$dir"
	done
	rm -r "$debs"
}

# new_files DIR: copies into DIR the files that we add to a kernel tree.
new_files() {
	rsync -r "$TOP"/{Documentation,drivers,include,rust} "$1"
	cp "$TOP/Kconfig" "$1/$SPI/rust"
	rsync -r --exclude={target,Cargo.lock} \
		"$TOP"/tests/{.kunitconfig,Kbuild,Kconfig,sim,unit} "$1/$SPI/tests"
}

# unpatch TREE DIR: copies into DIR the files of TREE that our patches touch, as
# they are without the patches.
unpatch() {
	local tree=$1 dir=$2 patches=("$TOP"/patches/*.patch) file undo i
	[ ! -d "$tree/$APPLIED" ] || patches=("$tree/$APPLIED"/*.patch)
	while read -r file; do
		[ -f "$tree/$file" ] || die "$tree lacks $file"
		install -D -m "$(stat -c %a "$tree/$file")" "$tree/$file" "$dir/$file"
	done < <(sed -n 's|^--- a/||p' "$TOP"/patches/*.patch "${patches[@]}" | sort -u)
	for ((i = ${#patches[@]} - 1; i >= 0; i--)); do
		undo=(patch -d "$dir" -p1 -F0 -f -R --no-backup-if-mismatch)
		if "${undo[@]}" --dry-run <"${patches[i]}" >/dev/null; then
			"${undo[@]}" -s <"${patches[i]}"
		fi
	done
}

# The model names, from the simulator's table of parts.
all_chips() {
	sed '/^pub const LOOKALIKES/,$d' "$TOP/tests/sim/chip/src/model/parts.rs" |
		grep -oE '"(EM|F|ZD)[0-9][0-9A-Z-]+"' | tr -d '"' | sort -u
}

# resolve_chip NAME: the model name for NAME in any case, suffix optional.
resolve_chip() {
	local chip wanted=${1^^}
	for chip in $(all_chips); do
		case $wanted in
		"$chip" | "${chip%-*}" | "${chip%044*}044" | "${chip%044*}")
			[ "$(all_chips | grep -c "^$wanted")" = 1 ] && echo "$chip" && return
			;;
		esac
	done
	die "CHIP=$1 does not name one of these parts:"$'\n'"$(all_chips | sed 's/^/  /')"
}

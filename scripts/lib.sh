# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Shared by every script: where things live, and how progress and errors look.

set -euo pipefail

# A shell may leave the tilde in "make KDIR=~/linux".
for name in CACHE FLASH KDIR OUT UBI; do
	[[ ! ${!name:-} =~ ^~(/|$) ]] || export "$name=$HOME${!name#\~}"
done

TOP=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
CACHE=${CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/spinand-rust}
mkdir -p "$CACHE/logs"
CACHE=$(cd "$CACHE" && pwd)
LLVM_VERSION=22
SPI=drivers/mtd/nand/spi
# Where a kernel tree records our patches and files, for the next upgrade.
APPLIED=$SPI/rust/.applied
# The oldest commit whose users we keep promises to.
# shellcheck disable=SC2034 # for the tests
FIRST_RELEASE=972fa13
export TOP CACHE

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

# untar TARBALL DIR: makes DIR the tarball's top folder.
untar() {
	rm -rf "$2"
	mkdir -p "$2"
	tar -C "$2" --strip-components=1 -xf "$1"
}

# unpack_linux_source SUITE SERIES DIR: makes DIR Debian's kernel tree.
unpack_linux_source() {
	local package=$CACHE/src/linux-source-$2
	if [ ! -d "$package" ]; then
		unpack "$1" "$(dpkg --print-architecture)" "$package.new" "linux-source-$2"
		mv "$package.new" "$package"
	fi
	untar "$package/usr/src/linux-source-$2.tar.xz" "$3"
}

# The supported kernel series, newest first.
all_series() { find "$TOP/kernels" -maxdepth 1 -name '*.*[0-9]' -printf '%f\n' | sort -rV; }

newest_series() { all_series | sed -n 1p; }

is_supported() { grep -qxF -- "$1" <(all_series); }

# nearest_series VERSION: the newer one of two that are as near. A major version
# has about twenty releases.
nearest_series() {
	all_series | awk -F. -v to=$((${1%.*} * 20 + ${1#*.})) '
		{ far = ($1 * 20 + $2 - to) ^ 2 }
		NR == 1 || far < least { least = far; series = $0 }
		END { print series }'
}

# choose_series [TREE]: sets SERIES for that kernel tree, or else from LINUX, or
# else to the newest.
choose_series() {
	local version
	SERIES=$(cut -d. -f1,2 <<<"${LINUX:-}")
	[ -z "$SERIES" ] || is_supported "$SERIES" ||
		die "LINUX=$LINUX is not one of $(all_series | xargs); for another series, name a tree with KDIR="
	if [ -z "${1:-}" ]; then
		SERIES=${SERIES:-$(newest_series)}
		return
	fi
	[[ -f $1/Makefile && -d $1/drivers/mtd ]] || die "$1 is not a Linux source tree"
	version=$(sed -n 's/^\(VERSION\|PATCHLEVEL\) = //p' "$1/Makefile" | paste -sd.)
	[[ $version =~ ^[0-9]+\.[0-9]+$ ]] || die "$1 is not a Linux source tree"
	if is_supported "$version"; then
		[ "${SERIES:=$version}" = "$version" ] || die "$1 is Linux $version, but LINUX=$LINUX"
	else
		SERIES=${SERIES:-$(nearest_series "$version")}
		say "Linux $version is untested (tested: $(all_series | xargs)); trying the patches for $SERIES"
	fi
}

# layered PATH...: prints what exists of these paths or patterns in the project's
# top folder, then in kernels/6.x or the like, then in the folder of SERIES.
layered() {
	local layer path
	for layer in "$TOP" "$TOP"/kernels/{"${SERIES%.*}.x","$SERIES"}; do
		# shellcheck disable=SC2086 # a pattern
		for path; do find "$layer"/$path -maxdepth 0 2>/dev/null || :; done
	done
}

# The patches of SERIES in order. Of those with one number, the last layer's counts.
series_patches() {
	layered 'patches/*.patch' |
		awk -F/ '{ last[substr($NF, 1, 4)] = $0 } END { for (n in last) print n, last[n] }' |
		sort | cut -c6-
}

# new_files DIR: copies into DIR the files that we add to a tree of SERIES.
new_files() {
	layered Documentation drivers include rust | xargs -d'\n' -I{} rsync -rI {} "$1/"
	cp "$TOP/Kconfig" "$1/$SPI/rust"
	layered tests/{.kunitconfig,Kbuild,Kconfig,sim,unit} |
		xargs -d'\n' -I{} rsync -rI --exclude={target,Cargo.lock} {} "$1/$SPI/tests/"
}

has_driver() { [ -e "$1/$SPI/rust/spinand_rust.rs" ]; }

# unpatch TREE DIR: copies into DIR the files of TREE that our patches touch, as
# they are without the patches, be those of this release or of an earlier one.
unpatch() {
	local tree=$1 dir=$2 ours applied file undo i
	mapfile -t ours < <(series_patches)
	applied=("${ours[@]}")
	if [ -d "$tree/$APPLIED" ]; then
		applied=("$tree/$APPLIED"/*.patch)
	elif has_driver "$tree"; then
		mapfile -t -O ${#ours[@]} applied < <(layered 'earlier/*.patch')
	fi
	while read -r file; do
		[ -f "$tree/$file" ] || die "$tree lacks $file, and is unchanged"
		install -D -m "$(stat -c %a "$tree/$file")" "$tree/$file" "$dir/$file"
	done < <(sed -n 's|^--- a/||p' "${ours[@]}" "${applied[@]}" | sort -u)
	for ((i = ${#applied[@]} - 1; i >= 0; i--)); do
		# With fuzz: an update may have changed the lines beside ours.
		undo=(patch -d "$dir" -p1 -f -R --no-backup-if-mismatch)
		if "${undo[@]}" --dry-run <"${applied[i]}" >/dev/null; then
			"${undo[@]}" -s <"${applied[i]}"
		fi
	done
}

# stage_patches TREE DIR: the same, and then applies the patches of SERIES in DIR.
stage_patches() {
	local file log word release
	while read -r file word release; do
		grep -qsw "$word" "$1/$file" ||
			die "$1 is too old, and is unchanged: it lacks $word, which came with $release"
	done < <(layered requires | xargs -rd'\n' sed '/^#/d')
	unpatch "$1" "$2"
	while read -r file; do
		log=$(patch -d "$2" -p1 -F0 -f --no-backup-if-mismatch <"$file") ||
			die "${file##*/} does not fit $1, which is unchanged:"$'\n'"$log"
	done < <(series_patches)
}

# The model names, from the simulator's table of parts.
all_chips() {
	sed '/^pub const LOOKALIKES/,$d' "$TOP/tests/sim/chip/src/model/parts.rs" |
		grep -oE '"(EM|F|ZD)[0-9][0-9A-Z-]+"' | tr -d '"' | sort -u
}

# resolve_chip NAME: the one model name that begins with NAME, in any case.
resolve_chip() {
	local chips
	chips=$(all_chips | awk -v name="${1^^}" 'index($0, name) == 1')
	[[ -n $chips && $chips != *$'\n'* ]] && echo "$chips" && return
	die "CHIP=$1 does not name one of these parts:"$'\n'"$(all_chips | sed 's/^/  /')"
}

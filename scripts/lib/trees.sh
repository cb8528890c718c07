# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Chooses a kernel series, and patches its trees. Source this file.

# shellcheck source=scripts/lib/common.sh
. "$(dirname "${BASH_SOURCE[0]}")/common.sh"

# Where a kernel tree records our patches and files, for the next upgrade.
APPLIED=$SPI/rust/.applied
# The oldest commit whose users we keep promises to.
# shellcheck disable=SC2034 # for the tests
FIRST_RELEASE=972fa13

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

# The list for check-kernel.sh.
requirements() {
	echo "$SERIES"
	all_series | xargs
	layered requires | xargs -rd'\n' sed '/^#/d'
}

# new_files DIR: copies into DIR the files that we add to a tree of SERIES.
new_files() {
	layered Documentation drivers include rust | xargs -d'\n' -I{} rsync -rI {} "$1/"
	cp "$TOP"/{Kconfig,scripts/deliver/check-kernel.sh} "$1/$SPI/rust"
	requirements >"$1/$SPI/rust/requires"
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
	local file log
	log=$("$TOP/scripts/deliver/check-kernel.sh" "$1" /dev/stdin <<<"$(requirements)") || die "$log"$'\n'"$1 is unchanged."
	unpatch "$1" "$2"
	while read -r file; do
		log=$(patch -d "$2" -p1 -F0 -f --no-backup-if-mismatch <"$file") ||
			die "${file##*/} does not fit $1, which is unchanged:"$'\n'"$log"
	done < <(series_patches)
}

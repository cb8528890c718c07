# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Chooses a kernel series, and patches its trees. Source this file.

# shellcheck source=scripts/lib/output.sh
. "$(dirname "${BASH_SOURCE[0]}")/output.sh"

# Where a kernel tree records our patches and files, for the next upgrade. The kernel's
# .gitignore hides no name there.
PORT=$SPI/rust/port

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

# Sets SERIES from LINUX, which is empty, a series or one of its releases.
parse_linux() {
	local least
	SERIES=
	[ -n "${LINUX:-}" ] || return 0
	[[ $LINUX =~ ^([0-9]+\.[0-9]+)(\.[xy]|\.([0-9]+)([-+].*)?)?$ ]] && SERIES=${BASH_REMATCH[1]}
	is_supported "$SERIES" ||
		die "LINUX=$LINUX is not one of $(all_series | xargs); for another series, name a tree with KDIR="
	least=$(requirements | awk 'NF == 3 { print $3 }' | sort -V | tail -n 1)
	[ -z "${BASH_REMATCH[3]}" ] || printf '%s\n' "$least" "$LINUX" | sort -CV ||
		die "LINUX=$LINUX is too old; the driver needs $least or later"
}

# choose_series [TREE]: sets SERIES for that kernel tree, or else from LINUX, or
# else to the newest.
choose_series() {
	local version
	parse_linux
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

# The numbers of the patches whose fix a tree has already; see stage_patches.
DROPPED=

# The patches of SERIES in order. Of those with one number, the last layer's counts.
series_patches() {
	layered 'patches/*.patch' |
		awk -F/ -v dropped="$DROPPED" '
			{ last[substr($NF, 1, 4)] = $0 }
			END { for (n in last) if (!index(dropped, n)) print n, last[n] }' |
		sort | cut -c6-
}

# has_fix DIR PATCH: whether the patch says "Stands-alone:", and DIR has either its changes,
# or a line that matches the pattern after those words.
has_fix() {
	local line
	line=$(grep '^Stands-alone:' "$2") || return 1
	patch -d "$1" -p1 -F0 -f -R --dry-run <"$2" >/dev/null ||
		{ [[ $line = *': '* ]] && grep -qE -- "${line#*: }" "$1/$(sed -n 's|^--- a/||p' "$2")"; }
}

# Prints a line for each thing that the patches need of a kernel: a file, a word that it
# has to hold, and perhaps the release of SERIES that brought the word. After a "!" comes
# a word that the patches add.
requirements() { layered requires | xargs -rd'\n' sed '/^#/d'; }

# Prints a line for each way in which a kernel can be wrong for the patches: a command that
# succeeds if it is, a "|", and the message. The commands use kbuild's variables.
# shellcheck disable=SC2016 # which are not ours to expand
kernel_checks() {
	local other file word release lacks this='$VERSION.$PATCHLEVEL'
	local wrong="The SPI NAND patches are for Linux $SERIES, but this" choices
	choices="LINUX= takes one of $(all_series | xargs)."
	for other in $(all_series | grep -vxF "$SERIES"); do
		echo "test $this = $other|$wrong is $other. Make them again with LINUX=$other."
	done
	requirements | while read -r file word release; do
		# A copy for building modules has the Kconfig files, and few of the sources.
		lacks="test -e \"\$srctree/$SPI/core.c\" && ! grep -qsw $word \"\$srctree/$file\""
		if [[ $word = !* ]]; then
			echo "test $this != $SERIES && grep -qsw ${word#!} \"\$srctree/$file\"|$wrong kernel has its own ${word#!}. $choices"
		else
			echo "test $this != $SERIES && $lacks|$wrong kernel lacks $word in $file. $choices"
		fi
		[ -z "$release" ] || echo "$lacks|$wrong one is too old: it lacks $word. LINUX=$SERIES takes $release or later."
	done
}

# check_kernel TREE: prints what is wrong with it.
check_kernel() {
	local command message numbers
	mapfile -t numbers < <(sed -n 's/^\(VERSION\|PATCHLEVEL\) = /\1=/p' "$1/Makefile")
	kernel_checks | while IFS='|' read -r command message; do
		! env srctree="$1" "${numbers[@]}" sh -c "$command" || echo "$message"
	done
}

# write_port DIR: adds the folder PORT to the new files in DIR.
write_port() {
	local file sums
	mkdir "$1/$PORT"
	{
		printf '%s\n' '# SPDX-License-Identifier: GPL-2.0' \
			'# Build systems apply patches with fuzz, and so do not notice another kernel.'
		# shellcheck disable=SC2016 # Kconfig expands them
		kernel_checks | sed 's/,/$(comma)/g; s/\(.*\)|\(.*\)/$(error-if,$(success,\1),\2)/'
	} >"$1/$PORT/Kconfig"
	# The bars keep "git am --whitespace=fix" away from the hunks.
	while read -r file; do
		sed -n '/^diff /,$s/.*/|&|/p' "$file" >"$1/$PORT/$(basename "$file" | cut -c-4).hunks"
	done < <(series_patches)
	sums=$(folder_record "$1")
	echo "$sums" >"$1/$PORT/files"
}

# new_files DIR: copies into DIR the files that we add to a tree of SERIES.
new_files() {
	local path
	mkdir -p "$1/$SPI/tests"
	layered Documentation drivers include rust | xargs -d'\n' -n1 cp -rt "$1"
	cp "$TOP/Kconfig" "$1/$SPI/rust"
	while read -r path; do
		tar -C "${path%/*}" -c --exclude={target,Cargo.lock} "${path##*/}" | tar -C "$1/$SPI/tests" -xm
	done < <(layered tests/{.kunitconfig,Kbuild,Kconfig,sim,unit})
	write_port "$1"
}

has_driver() { [ -d "$1/$SPI/rust" ]; }

# applied_patches TREE: the patches that TREE may have, in order.
applied_patches() {
	if [ -d "$1/$PORT" ]; then
		find "$1/$PORT" -name '*.hunks' | sort
	else
		# The others may be the kernel's own.
		series_patches | xargs -d'\n' grep -L '^Stands-alone:' || :
	fi
}

# hunks FILE...: of patches, or of their records in a tree.
hunks() { sed 's/^|\(.*\)|$/\1/' "$@"; }

# has_remains DIR RECORD: whether the longest line that the patch has added is still in DIR.
has_remains() {
	grep -rqF -- "$(hunks "$2" | sed -n '/^+++ /d; s/^+[[:space:]]*//p' |
		awk 'length > length(longest) { longest = $0 } END { print longest }')" "$1"
}

# unpatch TREE DIR: copies into DIR the files of TREE that our patches touch, as
# they are without the patches, be those of this release or of an earlier one.
unpatch() {
	local tree=$1 dir=$2 ours applied file undo i log undone=0 stuck=
	mapfile -t ours < <(series_patches)
	mapfile -t applied < <(applied_patches "$tree")
	while read -r file; do
		[ ! -f "$tree/$file" ] || install -D -m "$(stat -Lc %a "$tree/$file")" "$tree/$file" "$dir/$file"
	done < <(hunks "${ours[@]}" "${applied[@]}" | sed -n 's|^--- a/||p' | sort -u)
	for ((i = ${#applied[@]} - 1; i >= 0; i--)); do
		# With fuzz: an update may have changed the lines beside ours.
		undo=(patch -d "$dir" -p1 -f -R --no-backup-if-mismatch)
		if log=$("${undo[@]}" --dry-run <<<"$(hunks "${applied[i]}")"); then
			"${undo[@]}" -s <<<"$(hunks "${applied[i]}")"
			undone=1
		# An update that brought the same fix may have replaced ours.
		elif [[ ${applied[i]} = *.hunks ]] && has_remains "$dir" "${applied[i]}"; then
			stuck+=$(awk '/^checking file/ { file = $3 } /FAILED at/ { print file }' <<<"$log")$'\n'
		fi
	done
	# If none comes out, the user has restored all the kernel's own files.
	((!undone)) || refuse_to_replace "$tree" "$(sed '/^$/d' <<<"$stuck" | sort -u)" \
		"Take back your changes to the lines that our patches have added, and run this again."
}

# stage_patches TREE DIR: the same, and then applies the patches of SERIES in DIR. Those
# that it has no need of drop out of the series.
stage_patches() {
	local file log
	log=$(check_kernel "$1")
	[ -z "$log" ] || die "$log"$'\n'"$1 is unchanged."
	! has_driver "$1" || [ -f "$1/$PORT/files" ] ||
		die "$1 has the driver without its record, $PORT, and is unchanged. Upgrade it with release 9afec3a first."
	unpatch "$1" "$2"
	while read -r file; do
		if has_fix "$2" "$file"; then
			say "Leaving out ${file##*/????-}: the kernel has that fix"
			DROPPED+=" $(basename "$file" | cut -c-4)"
			continue
		fi
		log=$(patch -d "$2" -p1 -F0 -f -r - --no-backup-if-mismatch <"$file") ||
			die "${file##*/} does not fit $1, which is unchanged:"$'\n'"$log"
	done < <(series_patches)
}

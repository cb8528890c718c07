# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Makes the kernel's patch series. Source this file.

# shellcheck source=scripts/lib/trees.sh
. "$(dirname "${BASH_SOURCE[0]}")/trees.sh"

# files_of PATCH: the new files that join this file of patches/, as git's pathspecs.
files_of() {
	case ${1##*/} in
	0002-*) echo Documentation/devicetree ;;
	0006-*) echo include "$SPI/debugfs.c" "$SPI/driver*" ;;
	0007-*) echo "$SPI/sysfs*" Documentation/ABI ;;
	0008-*) echo rust/helpers rust/macros 'rust/kernel/spinand_backports*' ;;
	0009-*) echo rust "$SPI/rust/Kconfig" ;;
	0010-*) echo "$SPI/rust" ":!$PORT" ;;
	0011-*) echo Documentation ;;
	0012-*) echo "$SPI/tests" ;;
	0021-*) echo drivers/mtd/ubi ;;
	0099-*) echo "$PORT" ;;
	esac
}

# write_series DIR WORK: writes the series for SERIES to DIR. WORK is for temporary files.
write_series() (
	need_tools git patch
	[ -z "${KDIR:-}" ] || stage_patches "$KDIR" "$2/fit"
	mkdir -p "$1"
	new_files "$2/tree"

	cd "$2/tree"
	unset "${!GIT_@}"
	export GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1
	git init -q -b series
	last=$(git write-tree) number=0
	while read -r file; do
		read -ra paths <<<"$(files_of "$file")"
		((!${#paths[@]})) || git ls-files -z --others -- "${paths[@]}" | git update-index -z --add --stdin
		{ sed -n '/^diff /,$p' "$file" && git diff "$last" --cached; } >"$2/diff"
		last=$(git write-tree)
		printf -v name '%04d-%s' $((++number)) "${file##*/????-}"
		{ sed '/^---$/q' "$file" && git apply --stat --summary "$2/diff" && echo && cat "$2/diff"; } >"$1/$name"
	done < <(series_patches)
	[ -z "$(git ls-files --others)" ] || die "no patch takes these files:"$'\n'"$(git ls-files --others)"

	# Not called .patch, or "git am *.patch" would stop at it.
	{
		sed "/SPDX/d; s/@SERIES@/$SERIES/; s/@COUNT@/$number/" "$TOP/patches/cover-letter.txt"
		for file in "$1"/*.patch; do
			git mailinfo /dev/null /dev/null <"$file" | sed -n 's/^Subject: //p'
		done | nl -w4 -s'  '
	} >"$1/0000-cover-letter.txt"
)

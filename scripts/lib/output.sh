# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Writes outside the cache: all or nothing, and only over files that we wrote and nobody
# has changed. Source this file.
#
# Whatever we write gets a record, in the format of sha256sum. The first releases left
# none, so releases/ has one for all that they could write.

# shellcheck source=scripts/lib/common.sh
. "$(dirname "${BASH_SOURCE[0]}")/common.sh"

OUT=$(realpath -m -- "${OUT:-$TOP/out}")
FOLDER_RECORD=.spinand-rust.sha256
TARBALL=spinand-rust.tar.gz

# list_files DIR: all but folders. A user may keep our output under git.
list_files() {
	[ ! -e "$1" ] || find -H "$1" -path "$1/.git" -prune -o ! -type d -printf '%P\n' | LC_ALL=C sort
}

# checksums DIR: of the regular files among the paths on standard input.
checksums() (
	cd "$1" 2>/dev/null || exit 0
	while IFS= read -r file; do
		[[ -L $file || ! -f $file || ! -r $file ]] || printf '%s\0' "$file"
	done | xargs -r0 sha256sum --
)

# recorded RECORD...: prints the paths of the checksums on standard input that a record has.
# A record may shorten its sums, and give BOARD and SUBTARGET for an OpenWrt target.
recorded() {
	awk '
		function key(sum, path) { return substr(sum, 1, 16) path }
		{ path = substr($0, length($1) + 3) }
		FILENAME != "/dev/stdin" { known[key($1, path)]; next }
		{
			any = path
			sub(/^target\/linux\/[^\/]+\//, "target/linux/BOARD/", any)
			sub(/BOARD\/[^\/]+\/spinand/, "BOARD/SUBTARGET/spinand", any)
			if (key($1, path) in known || key($1, any) in known) print path
		}' <(cat "$@" 2>/dev/null) /dev/stdin
}

# not_ours DIR RECORD...: prints those of the paths on standard input that exist in DIR,
# and are not as a record has them.
not_ours() {
	local file present
	present=$(while IFS= read -r file; do
		[[ ! -e $1/$file && ! -L $1/$file ]] || printf '%s\n' "$file"
	done | sort -u)
	comm -23 - <(checksums "$1" <<<"$present" | recorded "${@:2}" | sort) <<<"$present" | sed '/^$/d'
}

# refuse_to_replace DIR FILES ADVICE: ends the script, unless FILES is empty.
refuse_to_replace() {
	local count
	[ -n "$2" ] || return 0
	count=$(wc -l <<<"$2")
	die "$1 has files of its own, or with changes of yours:
$(sed -n '1,20s/^/  /p' <<<"$2" && { ((count <= 20)) || echo "  and $((count - 20)) more"; })
Nothing was changed. $3"
}

# transfer FROM TO: copies the files of FROM that differ in TO. Of the paths on standard
# input, it deletes from TO those that FROM lacks. After a failure TO is as it was.
transfer() (
	from=$1 to=$2 undo=() set_aside=() gone=()
	# shellcheck disable=SC2317 # the trap calls it
	roll_back() {
		for ((i = ${#undo[@]} - 1; i >= 0; i--)); do
			eval "${undo[i]}" || say "Could not take a change back; run this by hand: ${undo[i]}"
		done
	}
	trap roll_back EXIT
	trap 'exit 1' HUP INT TERM

	fail() { die "cannot write $1, so $to is unchanged"; }
	make_folder() {
		[ ! -d "$1" ] || return 0
		make_folder "$(dirname "$1")"
		mkdir "$1" || fail "$1"
		undo+=("rmdir ${1@Q}")
	}
	move_aside() {
		local old=$1.$$.old
		[[ -e $1 || -L $1 ]] || return 0
		[[ -f $1 && ! -L $1 && -w $1 && ! -e $old ]] || fail "$1"
		undo+=("[ ! -e ${old@Q} ] || mv -f ${old@Q} ${1@Q}")
		mv "$1" "$old" || fail "$1"
		set_aside+=("$old")
	}

	while IFS= read -r file; do
		[[ -n $file && ! -e $from/$file && -e $to/$file ]] || continue
		move_aside "$to/$file"
		gone+=("$(dirname "$file")")
	done
	while IFS= read -r file; do
		! cmp -s "$from/$file" "$to/$file" || continue
		file=$to/$file
		make_folder "${file%/*}"
		move_aside "$file"
		undo+=("[ ! -e ${file@Q} ] || rm -f ${file@Q}")
		cp "$from/${file#"$to"/}" "$file" || fail "$file"
	done < <(list_files "$from")

	trap '' HUP INT TERM
	undo=()
	rm -f "${set_aside[@]}"
	((!${#gone[@]})) || (cd "$to" && rmdir -p "${gone[@]}") 2>/dev/null || :
)

# check_folder NAME: ends the script unless all in OUT/NAME is ours.
check_folder() {
	local folder=$OUT/$1 files
	[[ ! -e $folder || -d $folder ]] || die "$folder is not a folder, and is unchanged"
	files=$(list_files "$folder" | sed "/^$FOLDER_RECORD\$/d" |
		not_ours "$folder" "$folder/$FOLDER_RECORD" "$TOP/releases/output.sha256")
	refuse_to_replace "$folder" "$files" "Move them away, or name another folder with OUT=."
}

# has_our_files NAME: whether we have ever written to OUT/NAME.
has_our_files() {
	[[ -e $OUT/$1/$FOLDER_RECORD ||
		-n $(list_files "$OUT/$1" | checksums "$OUT/$1" | recorded "$TOP/releases/output.sha256") ]]
}

# replace_folder FROM NAME: makes OUT/NAME a copy of FROM.
replace_folder() {
	local sums
	check_folder "$2"
	sums=$(list_files "$1" | checksums "$1")
	echo "$sums" >"$1/$FOLDER_RECORD"
	transfer "$1" "$OUT/$2" <<<"$(list_files "$OUT/$2")"
}

# tarball_checksum DIR: of what the tarball holds, since its times differ from run to run.
tarball_checksum() { tar -xzOf "$1/$TARBALL" 2>/dev/null | sha256sum | sed "s/-\$/$TARBALL/"; }

# Ends the script if OUT has a tarball that is not ours.
check_tarball() {
	[[ -e $OUT/$TARBALL || -L $OUT/$TARBALL ]] || return 0
	[ -n "$(tarball_checksum "$OUT" | recorded "$OUT/.$TARBALL.sha256" "$TOP/releases/output.sha256")" ] ||
		refuse_to_replace "$OUT" "$TARBALL" "Move it away, or name another folder with OUT=."
}

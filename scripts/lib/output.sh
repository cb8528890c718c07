# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Writes outside the cache: all or nothing, and only over files that we wrote and nobody
# has changed. Source this file.
#
# Whatever we write gets a record, in the format of sha256sum.

# shellcheck source=scripts/lib/common.sh
. "$(dirname "${BASH_SOURCE[0]}")/common.sh"

OUT=$(realpath -m -- "${OUT:-$TOP/out}")
FOLDER_RECORD=.spinand-rust.sha256
FOLDER_LIST=.spinand-rust.folders
TARBALL=spinand-rust.tar.gz

# list_files DIR: all but folders. A user may keep our output under git.
list_files() {
	[ ! -e "$1" ] || find -H "$1" -path "$1/.git" -prune -o ! -type d -printf '%P\n' | LC_ALL=C sort
}

# not_ours DIR RECORD...: prints those of the paths on standard input that exist in DIR,
# and are not as a record has them.
not_ours() {
	local file intact
	intact=$(cat "${@:2}" 2>/dev/null | env -C "$1" LC_ALL=C sha256sum -c 2>/dev/null | sed -n 's/: OK$//p') || :
	while IFS= read -r file; do
		[[ -n $file && (-e $1/$file || -L $1/$file) ]] || continue
		{ [ ! -L "$1/$file" ] && grep -qxF -- "$file" <<<"$intact"; } || printf '%s\n' "$file"
	done | sort -u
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

# Git, without the user's settings, and blind to any repository around its folder.
plain_git() {
	need_tools git
	GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1 GIT_DIR=/nonexistent git "$@"
}

# check_writable TO: ends the script unless each path on standard input can be replaced or made there.
check_writable() {
	local file folder
	while IFS= read -r file; do
		file=$1/$file folder=${file%/*}
		while [ ! -e "$folder" ]; do folder=$(dirname "$folder"); done
		if [[ ! -d $folder || ! -w $folder || ! -x $folder || -L $file ]] || [[ -e $file && ! (-f $file && -w $file) ]]; then
			die "cannot write $file, so $1 is unchanged"
		fi
	done
}

# transfer FROM TO: copies the files of FROM that differ in TO. Of the paths on standard
# input, it deletes from TO those that FROM lacks. It changes all of them or none.
transfer() (
	stage=$(mktemp -d)
	trap 'rm -rf "$stage"' EXIT
	mkdir "$stage/a"
	cp -r "$1" "$stage/b"
	{ cat && list_files "$1"; } | sed '/^$/d' | sort -u | while IFS= read -r file; do
		if cmp -s "$1/$file" "$2/$file"; then
			rm "$stage/b/$file"
		elif [[ -e $1/$file || -e $2/$file ]]; then
			check_writable "$2" <<<"$file"
			[ ! -e "$2/$file" ] || env -C "$2" cp --parents -- "$file" "$stage/a"
		fi
	done
	# The status says that the folders differ.
	plain_git -C "$stage" diff --no-index --no-prefix --no-renames --binary a b >"$stage/diff" || (($? == 1))
	[ -s "$stage/diff" ] || exit 0
	mkdir -p "$2"
	trap '' HUP INT TERM
	plain_git -C "$2" apply --whitespace=nowarn "$stage/diff" && exit

	# A full disk stops git halfway.
	trap - EXIT
	{ list_files "$stage/b" | env -C "$2" xargs -rd'\n' rm -f -- && cp -r "$stage/a/." "$2"; } ||
		die "cannot write to $2, nor put its files back; they are in $stage/a"
	rm -r "$stage"
	die "cannot write to $2, whose files are as they were"
)

# find_in FOLDER TEST...: runs find in it, on all but its record and the user's repository.
find_in() { env -C "$1" find . -path ./.git -prune -o ! -path "./$FOLDER_RECORD" "${@:2}"; }

# folder_record FOLDER: sha256sum keeps to one line whatever a name holds.
folder_record() { find_in "$1" -type f -readable -printf '%P\0' | LC_ALL=C sort -z | env -C "$1" xargs -r0 sha256sum --; }

# check_folder NAME [PATHS]: ends the script unless all in OUT/NAME is ours. PATHS are known not to be.
check_folder() {
	local folder=$OUT/$1 files
	[[ -e $folder || -L $folder ]] || return 0
	[ -d "$folder" ] || die "$folder is not a folder, and is unchanged"
	files=$(
		[ -z "${2:-}" ] || printf '%s\n' "$2"
		find_in "$folder" \( ! -type f ! -type d -o ! -readable \) -printf '%P\n'
		export LC_ALL=C
		comm -23 <(folder_record "$folder" | sort) <(sort "$folder/$FOLDER_RECORD" 2>/dev/null) | cut -d ' ' -f 3-
	)
	refuse_to_replace "$folder" "$(LC_ALL=C sort <<<"$files" | tr '\0-\11\13-\37' '?')" \
		"Move them away, or name another folder with OUT=."
}

# replace_folder FROM NAME: makes OUT/NAME a copy of FROM.
replace_folder() {
	check_folder "$2"
	folder_record "$1" >"$1/$FOLDER_RECORD"
	transfer "$1" "$OUT/$2" <<<"$(list_files "$OUT/$2")"
}

# list_folders FOLDER [TEST...]
list_folders() { [ ! -d "$1" ] || find_in "$1" -type d ! -name . "${@:2}" -printf '%P/\0' | LC_ALL=C sort -z; }

# check_moved_folder NAME: the same as check_folder, for move_folder, which also deletes empty folders.
check_moved_folder() {
	check_folder "$1" "$(LC_ALL=C comm -z -23 <(list_folders "$OUT/$1" -empty) <(cat "$OUT/$1/$FOLDER_LIST" 2>/dev/null) | tr '\0' '\n')"
}

# move_folder FROM NAME: as replace_folder, for files of any size and name. FROM is used up.
move_folder() (
	folder=$OUT/$2
	check_moved_folder "$2"
	list_folders "$1" >"$1/$FOLDER_LIST"
	folder_record "$1" >"$1/$FOLDER_RECORD"
	mkdir -p "$folder"
	stage=$(mktemp -d "$OUT/.$2.XXXXXX")
	trap 'rm -rf "$stage"' EXIT
	mv "$1" "$stage/new" || die "cannot write to $OUT, whose files are as they were"
	[ -z "$(find_in "$folder" -type d ! -writable -print)" ] || die "cannot write to $folder, whose files are as they were"
	trap '' HUP INT TERM
	find_in "$folder" -type f -exec rm -- {} +
	env -C "$folder" find . -mindepth 1 ! -path './.git/*' -type d -empty -delete
	find "$stage/new" -mindepth 1 -maxdepth 1 -exec mv -t "$folder" -- {} +
)

# Ends the script if OUT has a tarball that is not ours. Its record is of what it holds, which
# does not depend on gzip.
check_tarball() {
	[[ -e $OUT/$TARBALL || -L $OUT/$TARBALL ]] || return 0
	tarball_checksum "$OUT" | cmp -s - "$OUT/.$TARBALL.sha256" ||
		refuse_to_replace "$OUT" "$TARBALL" "Move it away, or name another folder with OUT=."
}

tarball_checksum() { tar -xzOf "$1/$TARBALL" 2>/dev/null | sha256sum | sed "s/-\$/$TARBALL/"; }

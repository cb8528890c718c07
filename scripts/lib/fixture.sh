# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# A small kernel tree for each check of the tools. Source this file.

# shellcheck source=scripts/lib/kernel.sh
. "$(dirname "${BASH_SOURCE[0]}")/kernel.sh"
# shellcheck source=scripts/lib/checks.sh
. "$(dirname "${BASH_SOURCE[0]}")/checks.sh"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export OUT=$work/out
tree=$work/tree
BEFORE_CHECK=new_tree

# Each check starts with a $tree that has no driver.
new_tree() {
	rm -rf "$tree" "$work/before" "$OUT"
	cp -a "$work/clean" "$tree"
}

# clean_tree DIR: as much of a kernel without the driver as patching it takes.
clean_tree() {
	unpatch "$TREE" "$1"
	{
		printf '%s\n' .gitignore Makefile include/linux/{mtd/spinand,spi/spi-mem}.h
		requirements | sed '/!/d; s/ .*//'
	} | rsync --ignore-existing --ignore-missing-args --files-from=- "$TREE" "$1"
	# Debian's hides the whole tree.
	sed -i '\|^/\*$|d' "$1/.gitignore"
}

# shellcheck disable=SC2120 # the checks name other trees
integrate() { make -C "$TOP" integrate KDIR="${1:-$tree}" LINUX=; }

tree_git() { git -C "$tree" -c user.name=test -c user.email=test@invalid "$@"; }

commit_tree() { tree_git init -q && tree_git add . && tree_git add -f .gitignore && tree_git commit -qm tree; }

is_integrated() { diff -r -x .git "$work/integrated" "$tree"; }

apply_series() { cat "$OUT"/patches/*.patch | patch -d "$tree" -p1 -F0 -f --no-backup-if-mismatch; }

# refusing CAUSE COMMAND...: after the command, the tree is refused and stays as it is.
refusing() {
	"${@:2}"
	cp -a "$tree" "$work/before"
	if integrate 2>"$work/log"; then return 1; fi
	grep "$1" "$work/log"
	diff -r "$tree" "$work/before"
}

# edit FILE SCRIPT: with sed, which has to change something.
edit() {
	cp "$tree/$1" "$work/unedited"
	sed -i -E "$2" "$tree/$1"
	! cmp "$tree/$1" "$work/unedited"
}

prepare_fixture() {
	prepare_tree
	clean_tree "$work/clean"
	cp -a "$work/clean" "$work/integrated"
	step "Integrating" integrate "$work/integrated"
}

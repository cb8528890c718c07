#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Points the user's make targets at trees and folders that hold the user's own work, and
# at what each release has written. ONLY=<pattern> picks checks by title.

# shellcheck source=scripts/lib/fixture.sh
. "$(dirname "$0")/../lib/fixture.sh"

RELEASES=(9afec3a)

# ours TARGET [VARIABLE=VALUE...]: keeps what it says in $work/said. FROM names another project.
ours() {
	local status=0
	make -s -C "${FROM:-$TOP}" LINUX="$SERIES" KDIR= ARCH= ONLY= "$@" >"$work/said" 2>&1 || status=$?
	cat "$work/said"
	return $status
}

said() { grep -q -- "$1" "$work/said"; }

# refused PATTERN TARGET [VARIABLE=VALUE...]: it fails with those words, and OUT stays as it is.
refused() {
	mkdir -p "$OUT"
	rm -rf "$work/before"
	cp -a "$OUT" "$work/before"
	if ours "${@:2}"; then return 1; fi
	said "$1"
	diff -r --no-dereference "$work/before" "$OUT"
}

# target_for NAME: sets words to the target and the variables that write OUT/NAME.
target_for() {
	case $1 in
	patches) words=(patches) ;;
	u-boot) words=(patches FOR=u-boot LINUX=) ;;
	openwrt) words=(patches FOR=openwrt LINUX=6.18 TARGET=mediatek/filogic) ;;
	*) words=(patches "FOR=$1" UBOOT=2025.10) ;;
	esac
}

a_checkout_stays() {
	target_for "$1"
	git init -q "$OUT/$1"
	echo mine >"$OUT/$1/0001-mine.patch"
	refused 0001-mine.patch "${words[@]}"
	ours clean LINUX=
	diff -r "$work/before" "$OUT"
}

edits_stay() {
	local file
	target_for "$1"
	ours "${words[@]}"
	ours "${words[@]}"
	file=$(find "$OUT/$1" -name 'spinand*.cfg' -o -name '0001-*' | sort | tail -n 1)
	cp "$file" "$work/unedited"
	echo '# mine' >>"$file"
	refused "${file##*/}" "${words[@]}"
	refused "${file##*/}" clean
	cp "$work/unedited" "$file"
	echo mine >"$OUT/notes"
	ours clean LINUX=
	[ "$(ls -A "$OUT")" = notes ]
}

the_project_stays() {
	mkdir "$OUT"
	cp -r "$TOP"/{patches,u-boot} "$OUT"
	refused 0006-mtd-spinand patches
	refused etron.c patches FOR=u-boot LINUX=
}

another_series_replaces_ours() {
	ours patches LINUX=6.12
	mv "$OUT/patches" "$work/expected"
	ours patches LINUX=7.3
	ours patches LINUX=6.12
	diff -r "$work/expected" "$OUT/patches"
	grep -q 'PATCH 0/23' "$OUT/patches/0000-cover-letter.txt"
}

a_tarball_stays() {
	ours dist LINUX=
	touch "$TOP/LICENSE"
	ours dist LINUX=
	tar -C "$TOP" -czf "$OUT/spinand-rust.tar.gz" README.md
	refused spinand-rust.tar.gz dist LINUX=
}

add_a_part() { integrate && echo '// Mine.' >>"$tree/$SPI/rust/parts/etron.rs"; }

comment_out_our_line() { integrate && edit "$SPI/Makefile" 's|^obj.* rust/$|# &|'; }

# A file that the record lists and we no longer have goes; the user's own stays.
dropping() {
	integrate
	mkdir "$tree/$SPI/rust/gone"
	touch "$tree/$SPI"/rust/{gone/old.rs,own.rs}
	(cd "$tree" && sha256sum "$SPI/rust/gone/old.rs" >>"$PORT/files")
	integrate
	rm "$tree/$SPI/rust/own.rs"
	is_integrated
}

# an_unwritable_folder MODE
an_unwritable_folder() {
	local as_user=()
	((EUID)) || as_user=(setpriv --{bounding-set,inh-caps}'=-dac_override,-dac_read_search')
	mkdir "$tree/rust/kernel/mtd"
	cp -a "$tree" "$work/before"
	chmod "$1" "$tree/rust/kernel/mtd"
	if "${as_user[@]}" make -C "$TOP" integrate KDIR="$tree" LINUX= 2>"$work/said"; then return 1; fi
	chmod 755 "$tree/rust/kernel/mtd"
	said 'cannot write .*/rust/kernel/'
	diff -r "$tree" "$work/before"
	integrate
	is_integrated
}

# Git gets only as far as the first large file.
a_full_disk() {
	cp -a "$tree" "$work/before"
	mkdir -p "$work/cache/tools/bin"
	# shellcheck disable=SC2016 # the new script expands it
	printf '%s\n' '#!/bin/sh' '[ "$3" != apply ] || ulimit -f 64' "exec $(command -v git) \"\$@\"" >"$work/cache/tools/bin/git"
	chmod +x "$work/cache/tools/bin/git"
	if ours integrate KDIR="$tree" CACHE="$work/cache"; then return 1; fi
	rm -r "$work/cache"
	said 'as they were'
	find "$tree" -type d -empty -delete
	diff -r "$tree" "$work/before"
}

# installed_by integrate|clone|git-am|patch: as the project FROM does it.
installed_by() {
	case $1 in
	integrate) ours integrate KDIR="$tree" ;;
	clone)
		ours integrate KDIR="$tree"
		commit_tree
		mv "$tree" "$work/before"
		git clone -q "$work/before" "$tree"
		rm -r "$work/before"
		;;
	git-am) ours patches && commit_tree && tree_git am "$OUT"/patches/*.patch ;;
	patch) ours patches && apply_series ;;
	esac
	has_driver "$tree"
}

# upgrading RELEASE WAY: an edit stops the upgrade, and without one the tree ends as a new one.
upgrading() {
	local file=$SPI/rust/spinand_rust.rs
	FROM=$work/$1 installed_by "$2"
	cp "$tree/$file" "$work/original"
	refusing "$file" edit "$file" '1a // Mine.'
	cp "$work/original" "$tree/$file"
	integrate
	is_integrated
}

# rewriting RELEASE NAME...: what it wrote is ours to replace.
rewriting() {
	local name
	for name in "${@:2}"; do
		target_for "$name"
		FROM=$work/$1 ours "${words[@]}"
		ours "${words[@]}"
		ours "${words[@]}" OUT="$work/new"
	done
	diff -r "$OUT" "$work/new"
	rm -r "$work/new"
	FROM=$work/$1 ours dist
	ours dist LINUX=
}

unpack_release() {
	git clone -q --no-checkout "$TOP" "$work/$1"
	git -C "$work/$1" checkout -q "$1"
}

wrong_values() {
	refused 'too old.*6\.12\.61' patches LINUX=6.12.20
	refused 'LINUX=6.12.banana is not' patches LINUX=6.12.banana
	refused "no target 'tests'" tests
	refused "no target 'u-boot'" u-boot
	ours patches LINUX=6.12.61
	ours patches LINUX=6.12.y
	ours help LINUX=
	said OUT=
}

unused_variables() {
	local name
	ours patches LINUS=6.12 KDIRR=linux O=build UBOOT=2026.01
	for name in LINUS KDIRR O UBOOT; do said "does not use $name="; done
	ours patches FOR=yocto UBOOT=2026.01 OUT="$OUT" CACHE="$CACHE"
	! said warning
}

spaces_in_paths() {
	mkdir "$work/a space"
	mv "$tree" "$work/a space/tree"
	TMPDIR="$work/a space" ours patches FOR=buildroot UBOOT=2026.01 OUT="$work/a space/out"
	TMPDIR="$work/a space" integrate "$work/a space/tree"
	mv "$work/a space/tree" "$tree"
	is_integrated
}

# On a host that seems to lack git.
a_missing_tool_is_named() {
	# shellcheck disable=SC2016 # the scripts expand it
	echo 'hash() { [ "$1" != git ]; }' >"$work/environment"
	BASH_ENV=$work/environment refused 'this needs git' patches FOR=yocto
}

drop_the_record() { integrate && rm -r "${tree:?}/$PORT"; }

# Runs the check of OpenWrt's makefile beside a stand-in for OpenWrt's own.
openwrt_checks() {
	local board=$OUT/openwrt/target/linux/mediatek
	# shellcheck disable=SC2016 # make expands it
	printf '%s\n' PLATFORM_SUBDIR=filogic LINUX_DIR=. KERNEL_MAKE=true 'ERROR_MESSAGE=echo "$(1)"' FORCE: \
		>"$board/Makefile"
	echo "$1" >"$board/.config"
	make -C "$board" spinand-check
}

openwrt_takes_a_module() {
	target_for openwrt
	ours "${words[@]}"
	openwrt_checks CONFIG_MTD_SPI_NAND_RUST=y
	openwrt_checks CONFIG_MTD_SPI_NAND_RUST=m
	! openwrt_checks CONFIG_MTD_SPI_NAND=y
}

prepare_fixture
release_tree
folders=(patches u-boot buildroot openwrt yocto)
for name in "${folders[@]}"; do
	check "Keeping a checkout at OUT/$name" a_checkout_stays "$name"
	check "Keeping edits to OUT/$name" edits_stay "$name"
done
check "Keeping the project's own patches" the_project_stays
check "Keeping another tarball" a_tarball_stays
check "Keeping a part that the user has added" refusing parts/etron.rs add_a_part
check "Keeping an edit to a patched line" refusing "$SPI/Makefile" comment_out_our_line
check "Replacing our own series" another_series_replaces_ours
check "Removing a stale file" dropping
check "Changing nothing beside a read-only folder" an_unwritable_folder 555
check "Changing nothing beside a closed folder" an_unwritable_folder 600
check "Changing nothing on a full disk" a_full_disk
check "Refusing wrong values and targets" wrong_values
check "Warning of unused variables" unused_variables
check "Taking spaces in paths" spaces_in_paths
check "Naming a missing tool" a_missing_tool_is_named
check "Refusing a driver without its record" refusing 'release 9afec3a first' drop_the_record
check "Letting OpenWrt build a module" openwrt_takes_a_module

ln -s "$TOP" "$work/today"
for release in "${RELEASES[@]}" today; do
	if [ "$release" != today ] && ! git -C "$TOP" cat-file -e "$release" 2>/dev/null; then
		say "Skipping the upgrades from $release: they need that commit"
		skipped=$((skipped + 5))
		continue
	fi
	[ "$release" = today ] || unpack_release "$release"
	for way in integrate clone git-am patch; do
		check "Upgrading from $release, by $way" upgrading "$release" "$way"
	done
	[ "$release" = today ] || check "Replacing what $release wrote" rewriting "$release" "${folders[@]}"
done
report

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Checks the ways in which users get and configure the driver.

# shellcheck source=scripts/kernel.sh
. "$(dirname "$0")/kernel.sh"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export OUT=$work/out
passed=0

check() {
	step "$@"
	passed=$((passed + 1))
}

# clean_tree DIR: as much of a kernel without the driver as patching it takes.
clean_tree() {
	unpatch "$TREE" "$1"
	cp "$TREE/Makefile" "$1"
}

is_integrated() { diff -r -x .git -x .applied "$work/integrated" "$1"; }

integrating() {
	clean_tree "$work/integrated"
	make -C "$TOP" integrate KDIR="$work/integrated"
	cp -a "$work/integrated" "$work/twice"
	make -C "$TOP" integrate KDIR="$work/twice"
	is_integrated "$work/twice"
}

# refusing FILE EDIT CAUSE: a tree with that edit is refused and stays as it is.
refusing() {
	rm -rf "$work"/unfit*
	clean_tree "$work/unfit"
	sed -i "$2" "$work/unfit/$1"
	cp -a "$work/unfit" "$work/unfit.before"
	if make -C "$TOP" integrate KDIR="$work/unfit" 2>"$work/unfit.log"; then return 1; fi
	grep "$3" "$work/unfit.log"
	diff -r "$work"/unfit{,.before}
}

series() {
	make -C "$TOP" patches
	clean_tree "$work/patched"
	cp -a "$work/patched" "$work/am"
	cat "$OUT"/patches/*.patch | patch -d "$work/patched" -p1 -F0 --no-backup-if-mismatch
	is_integrated "$work/patched"
	make -C "$TOP" integrate KDIR="$work/patched"
	is_integrated "$work/patched"

	local git=(git -C "$work/am" -c user.name=test -c user.email=test@invalid)
	"${git[@]}" init && "${git[@]}" add . && "${git[@]}" commit -m clean
	"${git[@]}" am "$OUT"/patches/*.patch
	is_integrated "$work/am"
}

# building HAS LACKS SETTING...: the kernel links, and has one string but not the other.
building() {
	local setting
	BUILD=$CACHE/build/${TREE##*/}-$ARCH-variants
	[ -d "$BUILD" ] || cp -a "${BUILD%-variants}" "$BUILD"
	for setting in "${@:3}"; do
		echo "CONFIG_$setting" | sed 's/\(.*\)=n$/# \1 is not set/'
	done >"$work/variant.config"
	configure "$TOP"/tests/configs/{guest,"$ARCH"}.config "$work/variant.config"
	kmake vmlinux modules 2>"$work/warnings" || { cat "$work/warnings" && false; }
	if grep . "$work/warnings"; then return 1; fi
	(cd "$BUILD" && sed 's/\.o$/.ko/' modules.order | xargs cat vmlinux) >"$work/code"
	grep -aq "$1" "$work/code" && ! grep -aq "$2" "$work/code"
}

running_from() {
	make -C "$1" run | tee /dev/stderr | grep 'files verified after a power cycle'
}

tarball() {
	make -C "$TOP" dist
	tar -C "$work" -xf "$OUT/spinand-rust.tar.gz"
	running_from "$work/spinand-rust"
}

prepare_tree
build_kernel
check "Integrating, twice" integrating
check "Refusing another version" refusing Makefile 's/^PATCHLEVEL = .*/PATCHLEVEL = 1/' "needs $SERIES"
check "Refusing a changed core" refusing "$SPI/core.c" 's/spinand_id_detect/detect/' 'does not fit'
check "Applying the series with patch and git am" series
R=MTD_SPI_NAND_RUST
check "Building Etron alone" building EM78C044 'F50D2G41XA\|ZD35Q1GC' $R=y ${R}_{ESMT,ZETTA}=n
check "Building ESMT alone, as a module" building F50D2G41XA 'EM78C044V\|ZD35Q1GC' $R=m ${R}_{ETRON,ZETTA}=n
check "Building Zetta alone, without CASN" building ZD35Q1GC 'EM78C044V\|CASN page rej' $R=y ${R}_{ETRON,ESMT,CASN}=n
check "Building without the driver" building MT29F2G01 spinand_register_driver $R=n
check "Building with MTD_SPI_NAND=m" building MT29F2G01 spinand_register_driver MTD_SPI_NAND=m
check "Building with RUST=n" building MT29F2G01 rust_helper RUST=n RUST_OVERFLOW_CHECKS=n
release_tree
check "Running from the tarball" tarball
if [ -e "$TOP/.git" ]; then
	git clone -q "$TOP" "$work/clone"
	check "Running from a clone" running_from "$work/clone"
fi
echo "$passed passed, 0 failed"

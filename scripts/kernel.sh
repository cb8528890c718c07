# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Gets a kernel tree with the driver in it, and builds it. Source this file.

# shellcheck source=scripts/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

ARCH=${ARCH:-arm64}
case $ARCH in
arm64 | riscv) IMAGE=Image ;;
arm) IMAGE=zImage ;;
*) die "ARCH=$ARCH is not supported; use arm64, arm or riscv" ;;
esac

# download_kernel DIR: unpacks a pristine kernel into DIR.
download_kernel() {
	local package=$CACHE/src/linux-source-$SERIES
	if [ ! -d "$package" ]; then
		unpack trixie-backports "$(dpkg --print-architecture)" "$package.new" "linux-source-$SERIES"
		mv "$package.new" "$package"
	fi
	rm -rf "$1"
	mkdir -p "$1"
	tar -C "$1" --strip-components=1 -xf "$package/usr/src/linux-source-$SERIES.tar.xz"
}

# Sets TREE to a tree in the cache that has the driver: Debian's, or a mirror
# of KDIR, which is never written to.
prepare_tree() {
	"$TOP/scripts/toolchain.sh"
	exec 9>"$CACHE/lock"
	flock -n 9 || { say "Waiting for another build in $CACHE" && flock 9; }
	if [ -n "${KDIR:-}" ]; then
		[ -d "$KDIR" ] || die "KDIR=$KDIR is not a directory"
		TREE=$CACHE/src/own-$(realpath "$KDIR" | sha1sum | cut -c-8)
		step "Mirroring $KDIR and adding the driver" "$TOP/scripts/integrate.sh" "$KDIR" "$TREE"
		if [[ -e $TREE/.config || -e $TREE/include/config ]]; then
			step "Cleaning the mirror" make -C "$TREE" ARCH="$ARCH" mrproper
		fi
	else
		TREE=$CACHE/src/linux
		if [ ! -e "$TREE/.series-$SERIES" ]; then
			step "Downloading Linux $SERIES" download_kernel "$TREE"
			touch "$TREE/.series-$SERIES"
		fi
		"$TOP/scripts/integrate.sh" "$TREE"
	fi
}

# Lets other builds use the cache again.
release_tree() { exec 9>&-; }

kmake() { make -C "$TREE" O="$BUILD" ARCH="$ARCH" LLVM=1 -j"$(nproc)" "$@"; }

# configure FRAGMENT...: tinyconfig and the fragments; a later line wins.
configure() {
	local wanted lacking
	wanted=$(cat "$@" | grep -E '^(# )?CONFIG_' |
		awk '{ name = $0; gsub(/^# |[= ].*/, "", name); last[name] = $0 }
			END { for (name in last) print last[name] }' | sort)
	[ "$wanted" != "$(cat "$BUILD/wanted.config" 2>/dev/null)" ] || { kmake olddefconfig && return; }
	rm -f "$BUILD/wanted.config"
	kmake tinyconfig
	echo "$wanted" >>"$BUILD/.config"
	kmake olddefconfig 2>/dev/null
	lacking=$(grep '^CONFIG_' <<<"$wanted" | grep -Fxvf "$BUILD/.config" || :)
	[ -z "$lacking" ] || die "the kernel's configuration does not allow:"$'\n'"$lacking"
	echo "$wanted" >"$BUILD/wanted.config"
}

# The kernel's own SPI NAND core as a module, without our patches and with plain
# C table entries for our parts: what the tests and benchmarks compare with.
build_stock_core() {
	local dir=$BUILD/stock stage
	stage=$(mktemp -d)
	cp "$TREE/$SPI"/*.c "$stage"
	unpatch "$TREE" "$stage/plain"
	cp "$stage/plain/$SPI"/{core.c,Makefile} "$TOP"/tests/{stock,bench}/* "$stage"
	sed -i -e '/^\t&xtx_spinand_manufacturer,/a\\t\&plain_etron, \&plain_zetta,' \
		-e '/^#include <linux\/spi\/spi-mem.h>/a extern const struct spinand_manufacturer plain_etron, plain_zetta;' \
		-e 's/^\(\t\t\t.name = "spi-nand\)"/\1-stock"/' "$stage/core.c"
	mkdir -p "$dir"
	rsync -rc "$stage"/{*.c,Kbuild,Makefile,plain} "$dir"
	rm -r "$stage"
	kmake M="$dir" modules
}

compile() {
	# A variant starts from a copy of its parent's objects, and keeps its own.
	if [[ ! -d $BUILD && -d $parent ]]; then
		cp -a "$parent" "$BUILD.new"
		mv "$BUILD.new" "$BUILD"
	fi
	configure "${fragments[@]}"
	kmake "$IMAGE" modules
	build_stock_core
	rm -rf "$KERNEL"
	mkdir -p "$KERNEL/modules"
	cp "$BUILD/arch/$ARCH/boot/$IMAGE" "$KERNEL/image"
	sed "s|^|$BUILD/|; s/\.o$/.ko/" "$BUILD/modules.order" |
		xargs cp -t "$KERNEL/modules" "$BUILD"/stock/*.ko
}

# build_kernel [debug] [module]: builds with these fragments of tests/configs on
# top of the usual ones, unless nothing has changed. Sets KERNEL to the result.
build_kernel() {
	local name fragments stamp parent=
	fragments=("$TOP"/tests/{configs/guest.config,"configs/$ARCH.config",.kunitconfig})
	BUILD=$CACHE/build/${TREE##*/}-$ARCH
	for name in "$@"; do
		fragments+=("$TOP/tests/configs/$name.config")
		parent=$BUILD
		BUILD+=-$name
	done
	KERNEL=$CACHE/kernels/${BUILD##*/}
	stamp=$({
		rustc --version && clang --version && stat -c %Y "$TREE/Makefile"
		cat "${fragments[@]}" "$TOP"/tests/{stock,bench}/* "${BASH_SOURCE[0]}"
		find "$TREE"/{"$SPI",rust/kernel,include/linux/mtd} -type f -print0 | sort -z | xargs -0 cat
	} | sha1sum)
	if [[ -n ${KDIR:-} || $(cat "$KERNEL/stamp" 2>/dev/null) != "$stamp" ]]; then
		step "Building ${KERNEL##*/} (about ten minutes the first time)" compile
		echo "$stamp" >"$KERNEL/stamp"
	fi
}

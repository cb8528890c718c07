# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Gets a kernel tree with the driver in it, and builds it. Source this file.

# shellcheck source=scripts/lib/trees.sh
. "$(dirname "${BASH_SOURCE[0]}")/trees.sh"
# shellcheck source=scripts/lib/debian.sh
. "$(dirname "${BASH_SOURCE[0]}")/debian.sh"

ARCH=${ARCH:-arm64}
case $ARCH in
arm64 | aarch64) ARCH=arm64 IMAGE=Image ;;
riscv | riscv64) ARCH=riscv IMAGE=Image ;;
arm | armhf) ARCH=arm IMAGE=zImage ;;
*) die "ARCH=$ARCH is not supported; use arm64, arm or riscv" ;;
esac

# The kernel is built with Clang, or with the GCC that CROSS_COMPILE names.
if [[ -n ${CROSS_COMPILE:-} && -z ${LLVM:-} ]]; then
	COMPILER=${CROSS_COMPILE}gcc TOOLS=CROSS_COMPILE=$CROSS_COMPILE
else
	COMPILER=clang TOOLS=LLVM=1
fi

# Installs that GCC if it is Debian's, and checks that it is for ARCH.
need_gcc() {
	local machine
	[ "$ARCH" != riscv ] || die "on riscv64, Rust needs Clang; leave out CROSS_COMPILE="
	case $CROSS_COMPILE in
	aarch64-linux-gnu- | arm-linux-gnueabi- | arm-linux-gnueabihf-)
		hash "$COMPILER" 2>/dev/null || need_packages "gcc-${CROSS_COMPILE%-}"
		;;
	esac
	machine=$("$COMPILER" -dumpmachine 2>/dev/null) || die "CROSS_COMPILE=$CROSS_COMPILE: cannot run $COMPILER"
	[[ $machine = "${ARCH/arm64/aarch64}"* ]] || die "$COMPILER is for $machine, but the kernel is for ARCH=$ARCH"
}

# Sets TREE to Debian's tree of SERIES, which it downloads unless the cache has it.
download_tree() {
	TREE=$CACHE/src/linux
	[ "$SERIES" = "$(newest_series)" ] || TREE+=-$SERIES
	[ ! -e "$TREE/.series-$SERIES" ] || return 0
	optional=1 step "Downloading Linux $SERIES" "$TOP/kernels/$SERIES/download.sh" "$TREE" &&
		touch "$TREE/.series-$SERIES"
}

# Sets SERIES and TREE to what LINUX names, or else to the newest that can be had.
debian_tree() {
	local wanted
	choose_series
	if [ -n "${LINUX:-}" ]; then wanted=$SERIES; else wanted=$(all_series); fi
	for SERIES in $wanted; do
		download_tree || continue
		say "Using Linux $SERIES (LINUX= takes one of $(all_series | xargs))"
		return
	done
	die "cannot get Linux ${wanted//$'\n'/ or } from Debian; KDIR= takes a tree of your own"
}

# Sets TREE to a tree in the cache that has the driver: Debian's, or a mirror
# of KDIR, which is never written to.
prepare_tree() {
	choose_series "${KDIR:-}"
	"$TOP/scripts/setup/toolchain.sh"
	[ "$COMPILER" = clang ] || need_gcc
	exec 9>"$CACHE/lock"
	flock -n 9 || { say "Waiting for another build in $CACHE" && flock 9; }
	if [ -n "${KDIR:-}" ]; then
		TREE=$CACHE/src/own-$(realpath "$KDIR" | sha1sum | cut -c-8)
		step "Mirroring $KDIR and adding the driver" "$TOP/scripts/deliver/integrate.sh" "$KDIR" "$TREE"
		if [[ -e $TREE/.config || -e $TREE/include/config ]]; then
			step "Cleaning the mirror" make -C "$TREE" ARCH="$ARCH" mrproper
		fi
	else
		debian_tree
		"$TOP/scripts/deliver/integrate.sh" "$TREE"
	fi
	grep -qw HAVE_RUST "$TREE/arch/$ARCH/Kconfig" || die "this kernel has no Rust for ARCH=$ARCH"
}

# Lets other builds use the cache again.
release_tree() { exec 9>&-; }

kmake() { make -C "$TREE" O="$BUILD" ARCH="$ARCH" "$TOOLS" -j"$(nproc)" "$@"; }

# clippy OBJECT [FLAG]: repeats the command with which kbuild compiled a crate, with clippy.
clippy() {
	local command
	cd "$BUILD"
	command=$(make -sf "${1%/*}/.${1##*/}.cmd" --eval="show: ; \$(info \$(savedcmd_$1))" show)
	command=$(sed -E 's/ ?;.*//; s/--emit=[^ ]+//g; s/--out-dir[= ][^ ]+//
		s/(^| )rustc /\1clippy-driver --emit=metadata --out-dir=clippy /' <<<"$command")
	[[ $command = *clippy-driver* ]] || die "cannot find the command for $1"
	RUSTC_BOOTSTRAP=1 CLIPPY_CONF_DIR=$TREE bash -c "$command ${2:-}"
}

# The crates that hold our code.
our_crates() { echo rust/kernel.o "$SPI"/{rust/spinand_rust,tests/sim/spinand_sim}.o; }

# configure FRAGMENT...: tinyconfig and the fragments; a later line wins.
configure() {
	local wanted=$BUILD/wanted.config lacking
	! cat "$@" | cmp -s - "$BUILD/fragments" || { kmake olddefconfig && return; }
	rm -f "$BUILD/fragments"
	kmake tinyconfig
	merge() { env -C "$BUILD" KCONFIG_CONFIG="$1" "$TREE/scripts/kconfig/merge_config.sh" -m "${@:2}" >/dev/null; }
	merge "$wanted" /dev/null "$@"
	merge "$BUILD/.config" "$BUILD/.config" "$wanted"
	kmake olddefconfig
	lacking=$(grep '^CONFIG_' "$wanted" | grep -Fxvf "$BUILD/.config" || :)
	[ -z "$lacking" ] || die "the kernel's configuration does not allow:"$'\n'"$lacking"
	cat "$@" >"$BUILD/fragments"
}

# The kernel's own SPI NAND core as a module, without our patches and with plain
# C table entries for our parts: what the tests and benchmarks compare with.
build_stock_core() {
	local dir=$BUILD/stock stage
	stage=$(mktemp -d)
	cp "$TREE/$SPI"/*.[ch] "$stage"
	unpatch "$TREE" "$stage/plain"
	cp "$stage/plain/$SPI"/{core.c,Makefile} "$stage"
	layered tests/{stock,bench}/'*' | xargs -d'\n' cp -t "$stage"
	sed -i -e '/^\t&xtx_spinand_manufacturer,/a\\t\&plain_etron, \&plain_zetta,' \
		-e '/^#include <linux\/spi\/spi-mem.h>/a extern const struct spinand_manufacturer plain_etron, plain_zetta;' \
		-e 's/^\(\t\t\t.name = "spi-nand\)"/\1-stock"/' "$stage/core.c"
	mkdir -p "$dir"
	rsync -rc "$stage"/{*.[ch],Kbuild,Makefile} "$dir"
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

# choose_build [debug] [module]: sets BUILD, KERNEL, fragments and parent for a
# kernel with these fragments of tests/configs on top of the usual ones.
choose_build() {
	local name
	parent=
	fragments=("$TOP"/tests/{configs/guest.config,"configs/$ARCH.config",.kunitconfig})
	! grep -qw broadcast_uevent "$TREE/lib/kobject_uevent.c" || fragments+=("$TOP/tests/configs/net.config")
	[ ! -e "$TREE/drivers/mtd/mtd_virt_concat.c" ] || fragments+=("$TOP/tests/configs/concat.config")
	BUILD=$CACHE/build/${TREE##*/}-$ARCH
	[ "$COMPILER" = clang ] || BUILD+=-gcc
	for name in "$@"; do
		fragments+=("$TOP/tests/configs/$name.config")
		parent=$BUILD
		BUILD+=-$name
	done
	KERNEL=$CACHE/kernels/${BUILD##*/}
}

# build_kernel [debug] [module]: builds that kernel, unless nothing has changed.
build_kernel() {
	local fragments stamp parent
	choose_build "$@"
	stamp=$({
		rustc --version && "$COMPILER" --version && stat -c %Y "$TREE/Makefile"
		layered tests/{stock,bench}/'*' | xargs -d'\n' cat "${fragments[@]}" "${BASH_SOURCE[0]}"
		find "$TREE"/{"$SPI",rust/{kernel,macros},include/linux/mtd} -type f -print0 | sort -z | xargs -0 cat
	} | sha1sum)
	if [[ -n ${KDIR:-} || $(cat "$KERNEL/stamp" 2>/dev/null) != "$stamp" ]]; then
		step "Building ${KERNEL##*/} (about 15 minutes the first time)" compile
		echo "$stamp" >"$KERNEL/stamp"
	fi
}

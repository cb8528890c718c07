#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Checks each step of the patch series, other configurations of the driver, kunit.py and
# the tarball. ONLY=<pattern> picks checks by title.

# shellcheck source=scripts/lib/kernel.sh
. "$(dirname "$0")/../lib/kernel.sh"
# shellcheck source=scripts/lib/checks.sh
. "$(dirname "$0")/../lib/checks.sh"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export OUT=$work/out

# quietly TARGET...: builds without a warning.
quietly() {
	kmake "$@" 2>"$work/warnings" || { cat "$work/warnings" && false; }
	! grep . "$work/warnings"
}

# Makes TREE a linked copy without the driver, and BUILD a folder for it.
plain_copy() {
	local copy=$TREE-steps
	usual=$BUILD/.config BUILD=$BUILD-steps
	rm -rf "$copy"
	cp -al "$TREE" "$copy"
	unpatch "$TREE" "$work/plain"
	cp -r --remove-destination "$work/plain/." "$copy"
	TREE=$copy
	(cd "$TREE" && cut -c67- "$PORT/files" | xargs rm && rm -r "$SPI/rust")
	# A step's hidden options have no user yet.
	sed -i '$a config STEPS\n\tdef_bool y\n\tselect MTD_SPI_NAND_DRIVERS\n\tselect RUST_SPI_NAND_ABSTRACTIONS' \
		"$TREE/Kconfig"
	mkdir -p "$BUILD"
}

# Each patch compiles, and uses all the source files that it adds.
each_step() {
	local patch file usual
	make -C "$TOP" patches LINUX="$SERIES" KDIR=
	plain_copy
	for patch in "$OUT"/patches/*.patch; do
		echo "${patch##*/}"
		patch -d "$TREE" -p1 -F0 -f --no-backup-if-mismatch <"$patch"
		cp "$usual" "$BUILD"
		kmake olddefconfig
		quietly drivers/mtd/
		find "$BUILD"/{rust,"$SPI"} -name '.*.cmd' -exec cat {} + >"$work/used"
		while read -r file; do
			grep -qF "$file" "$work/used" || die "nothing compiles $file"
		done < <(sed -nE '\,/sim/chip/,d; s,^ create mode .*/([^/]+/[^/]+\.(c|h|rs))$,\1,p' "$patch")
	done
}

# building HAS LACKS SETTING...: the kernel links, and has one string but not the other.
building() {
	local setting
	BUILD+=-variants
	[ -d "$BUILD" ] || cp -a "${BUILD%-variants}" "$BUILD"
	for setting in "${@:3}"; do
		echo "CONFIG_$setting" | sed 's/\(.*\)=n$/# \1 is not set/'
	done >"$work/variant.config"
	configure "$TOP"/tests/configs/{guest,"$ARCH"}.config "$work/variant.config"
	quietly vmlinux modules
	(cd "$BUILD" && sed 's/\.o$/.ko/' modules.order | xargs cat vmlinux) >"$work/code"
	grep -aq "$1" "$work/code" && ! grep -aq "$2" "$work/code"
}

# Debian 13 has the oldest rustc that the manual claims. It runs on that release's libraries.
oldest_rustc() {
	local dir=$CACHE/tools/rustc-1.85 usual=$BUILD/.config tools libraries
	if [ ! -x "$dir/rustc" ]; then
		unpack trixie "$(dpkg --print-architecture)" "$dir" rustc rust-src libstd-rust-{1.85,dev} \
			libllvm19 libc6 libgcc-s1 libstdc++6 libedit2 libffi8 libxml2 libz3-4 libzstd1 zlib1g \
			liblzma5 libtinfo6 libbsd0 libmd0
		libraries=$dir/usr/lib/$(gcc -print-multiarch)
		cat >"$dir/rustc" <<-END
			#!/bin/sh
			# rustc refuses a second --sysroot, and kbuild gives one for the target's crates.
			case "\$*" in *--sysroot*) ;; *) set -- --sysroot '$dir/usr' "\$@" ;; esac
			exec '$(echo "$libraries"/ld-linux-*.so.?)' --library-path '$libraries' '$dir/usr/bin/rustc' "\$@"
		END
		chmod +x "$dir/rustc"
	fi
	tools=({,HOST}RUSTC="$dir/rustc" RUST_LIB_SRC="$(echo "$dir"/usr/src/rustc-1.85*/library)")
	BUILD+=-rustc-1.85
	install -D "$usual" "$BUILD/.config"
	kmake "${tools[@]}" olddefconfig
	grep '^CONFIG_RUSTC_VERSION=1085' "$BUILD/.config"
	kmake "${tools[@]}" "$SPI/"
	(cd "$BUILD" && our_crates | xargs ls)
}

# The very command that the manual gives.
kunit_run() {
	local command
	command=$(grep -A 1 'kunit.py run' "$TOP/Documentation/driver-api/mtd/spi-nand-rust/testing.rst")
	env -C "$TREE" -u CROSS_COMPILE PYTHONDONTWRITEBYTECODE=1 bash -c "$command"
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
check "Compiling each patch of the series" each_step
check "Compiling with rustc 1.85" oldest_rustc
check "Running kunit.py" kunit_run
R=MTD_SPI_NAND_RUST
check "Building Etron alone" building EM78C044 'F50D2G41XA\|ZD35Q1GC' $R=y ${R}_{ESMT,ZETTA}=n
check "Building ESMT alone, as a module" building F50D2G41XA 'EM78C044V\|ZD35Q1GC' $R=m ${R}_{ETRON,ZETTA}=n
check "Building Zetta alone, without CASN" building ZD35Q1GC 'EM78C044V\|CASN page rej' $R=y ${R}_{ETRON,ESMT,CASN}=n
check "Building without the driver" building MT29F2G01 spinand_register_driver $R=n
check "Building with MTD_SPI_NAND=m" building MT29F2G01 spinand_register_driver MTD_SPI_NAND=m
check "Building with RUST=n" building MT29F2G01 rust_helper RUST=n RUST_OVERFLOW_CHECKS=n
check "Each verdict of make doctor" "$TOP/scripts/test/doctor.sh" "$TREE"
release_tree
check "Running from the tarball" tarball
if [ -e "$TOP/.git" ]; then
	git clone -q "$TOP" "$work/clone"
	check "Running from a clone" running_from "$work/clone"
fi
report

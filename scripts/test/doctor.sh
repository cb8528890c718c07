#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# doctor.sh TREE: draws each of "make doctor"'s verdicts from a kernel tree
# that has the driver. A run takes seconds, so each has several faults.

# shellcheck source=scripts/lib/common.sh
. "$(dirname "$0")/../lib/common.sh"

unset ARCH CONFIG KBUILD_OUTPUT O
work=$(mktemp -d "$CACHE/doctor.XXXXXX")
trap 'rm -rf "$work"' EXIT
tree=$work/linux
R=MTD_SPI_NAND_RUST
GOOD=("MODULES=y" "HIGH_RES_TIMERS=y" "RUST=y" "SPI=y" "MTD=y" "MTD_SPI_NAND=y" "$R=y")

# configuration ARCH SETTING...: writes the build folder's .config; a later setting wins.
configuration() {
	echo "# Linux/$1 0.0.0 Kernel Configuration"
	printf 'CONFIG_%s\n' "${@:2}" | sed 's/\(.*\)=n$/# \1 is not set/'
} >"$work/build/.config"

# doctor [VARIABLE=VALUE...] -- PATTERN...: it prints those lines in that order, and
# no other problem or warning. It succeeds only if the driver will be built.
doctor() {
	local variables=() status=0 lines i
	while [ "$1" != -- ]; do variables+=("$1") && shift; done
	shift
	make -s -C "$TOP" doctor KDIR="$tree" O="$work/build" LLVM=1 "${variables[@]}" >"$work/said" 2>&1 || status=$?
	cat "$work/said" && echo
	mapfile -t lines < <(grep -E '^(Problem:|Warning:|error:|The driver will)' "$work/said")
	((${#lines[@]} == $#)) || die "expected $# lines: $*"
	for i in "${!lines[@]}"; do
		[[ ${lines[i]} =~ $1 ]] || die "expected '$1'"
		shift
	done
	if [[ ${lines[-1]} = *"will be built"* ]]; then ((status == 0)); else ((status != 0)); fi ||
		die "the status is $status"
}

# aged TOOL VERSION: puts into $work/bin a TOOL that claims that version.
aged() {
	# shellcheck disable=SC2016 # the new script expands it
	printf '#!/bin/sh\n[ "$1" != --version ] || exec echo %s\nexec %s "$@"\n' \
		"$1 $2" "$(command -v "$1")" >"$work/bin/$1"
	chmod +x "$work/bin/$1"
}

snapshot() { find "$tree" "$work/build" -printf '%p %s %T@\n' | sha1sum; }

mkdir "$work"/{bin,build}
# Links, so edit only with tools that replace the file.
cp -al "$1" "$tree"
aged rustc 1.84.0
aged bindgen 0.60.0

doctor KDIR= -- 'name the kernel tree'
doctor KDIR="$work" -- 'not a Linux source tree'
doctor -- 'there is no .*/build/.config'
configuration arm64 "${GOOD[@]}"
doctor ARCH=z80 -- 'no architecture called z80'
doctor LLVM= CROSS_COMPILE=missing- -- 'cannot be configured'
sed 1d "$work/build/.config" >"$work/defconfig"
doctor CONFIG="$work/defconfig" -- 'add ARCH='

sed 's/$/\r/' "$work/build/.config" >"$work/crlf"
doctor CONFIG="$work/crlf" -- 'will be built into the kernel'
gzip <"$work/build/.config" >"$work/config.gz"
doctor CONFIG="$work/config.gz" -- 'will be built into the kernel'
head -c 40 "$work/config.gz" >"$work/cut.gz"
doctor CONFIG="$work/cut.gz" -- 'cannot read'

# A tree with a build in it, named with a tilde.
cp "$work/build/.config" "$tree"
mkdir -p "$tree/include/config"
before=$(snapshot)
# shellcheck disable=SC2088 # as some shells leave it
HOME=$work doctor KDIR='~/linux' O= -- 'will be built into the kernel'
doctor CONFIG="$work/defconfig" ARCH=aarch64 RUSTC=/missing -- 'could not be found.*RUSTC=' NOT
[ "$(snapshot)" = "$before" ] || die "the tree or the build folder has changed"

mkdir "$work/a space"
TMPDIR="$work/a space" doctor -- 'will be built into the kernel'
mv "$tree" "$work/a space"
doctor KDIR="$work/a space/linux" -- 'refuses a tree with a space' NOT
mv "$work/a space/linux" "$tree"

doctor BINDGEN="$work/bin/bindgen" -- 'bindgen.* too old.*0\.60\.0.*BINDGEN=' NOT
configuration arm64 "${GOOD[@]}" MTD=m MODVERSIONS=y
doctor RUST_LIB_SRC="$work" -- "'core' standard library.*RUST_LIB_SRC=" 'MODVERSIONS=y' 'core is a module' NOT
configuration arm64 "${GOOD[@]}" RANDSTRUCT_FULL=y MODULES=n
doctor -- 'RANDSTRUCT=y.*RANDSTRUCT_NONE' NOT
configuration arm64 "${GOOD[@]}" "$R=m" "$R"_{ETRON,ESMT,ZETTA}=n HIGH_RES_TIMERS=n 'CC_VERSION_TEXT="tcc 1"'
doctor -- 'another compiler, tcc 1' 'No vendor' 'high-resolution timers' 'will be built as a module'
configuration mips HIGH_RES_TIMERS=y
doctor -- 'no Rust on mips' "add them: CONFIG_RUST=y CONFIG_SPI=y CONFIG_MTD=y CONFIG_MTD_SPI_NAND=y CONFIG_$R=y" NOT
configuration arm "${GOOD[@]}" "$R=m" THUMB2_KERNEL=y
if grep -q HAVE_RUST "$tree/arch/arm/Kconfig"; then
	doctor -- 'Thumb-2' 'will be built as a module'
	configuration arm "${GOOD[@]}" ARCH_MULTI_V7=n ARCH_MULTI_V5=y
	doctor -- 'needs ARMv7' NOT
else
	doctor -- 'no Rust on arm.*6\.18' NOT
fi

configuration arm64 "${GOOD[@]}"
sed -i "/^config $R\$/a\\\\tdepends on BROKEN" "$tree/$SPI/rust/Kconfig"
doctor -- "Kconfig drops CONFIG_$R" NOT

sed -i 's/,test [^ ]* = [0-9.]*)/,true)/' "$tree/$SPI/rust/port/Kconfig"
doctor -- 'patches are for Linux .*again with LINUX=' NOT

# A tree without the driver, whose kernel is content with the rustc that is first in PATH.
rm -r "${tree:?}/$SPI/rust" "$work/bin/bindgen"
sed -i '\|spi/rust/|d' "$tree/$SPI/Kconfig"
sed -i 's/echo 1\.8[0-9]\.0/echo 1.78.0/' "$tree/scripts/min-tool-version.sh"
PATH=$work/bin:$PATH doctor -- 'too old for the driver' 'not in this tree.*make integrate' NOT

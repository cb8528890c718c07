#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Says whether the kernel in KDIR will be built with the driver, and if not, why.
# The kernel's own Kconfig gives the answers, in a temporary folder.
#
# It does without lib/common.sh, which would put our tools in the place of the user's.

set -euo pipefail

DRIVER=MTD_SPI_NAND_RUST
MIN_RUSTC=85
problems=0

die() { echo "error: $*" >&2 && exit 2; }
warn() { echo "Warning: $*"; }
problem() { echo "Problem: $*" && problems=$((problems + 1)); }

tree=${KDIR:-} output=${O:-${KBUILD_OUTPUT:-${KDIR:-}}}
tree=${tree/#\~/$HOME} output=${output/#\~/$HOME}
config=${CONFIG:-$output/.config}
config=${config/#\~/$HOME}
[ -n "$tree" ] || die "name the kernel tree: make doctor KDIR=<tree>"
[[ -f $tree/Makefile && -f $tree/init/Kconfig ]] || die "$tree is not a Linux source tree"
[ -f "$config" ] || die "there is no $config; name the build folder with O=, or the file with CONFIG="
tree=$(realpath "$tree")
version=$(sed -n 's/^\(VERSION\|PATCHLEVEL\|SUBLEVEL\) = //p' "$tree/Makefile" | paste -sd.)
grep -q '^config RUST$' "$tree/init/Kconfig" || die "Linux $version has no Rust; the driver needs 6.12 or later"

# The kernel is configured there, and kbuild takes no space or colon in a path.
[[ ${TMPDIR:-} != *[[:space:]:]* ]] || export TMPDIR=/tmp
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# A board's /proc/config.gz will do, and so will CRLF line ends.
gzip -cdf <"$config" | tr -d '\r' >"$work/given" || die "cannot read $config"

arch=${ARCH:-$(sed -n 's|^# Linux/\([^ ]*\) .* Kernel Configuration$|\1|p' "$work/given")}
case $arch in
'') die "$config does not name its architecture; add ARCH=" ;;
aarch64) arch=arm64 ;;
riscv64) arch=riscv ;;
esac
case $arch in
x86_64 | i386) arch_kconfig=$tree/arch/x86/Kconfig ;;
*) arch_kconfig=$tree/arch/$arch/Kconfig ;;
esac
[ -f "$arch_kconfig" ] || die "Linux $version has no architecture called $arch"

# rustup chooses a toolchain by the folder of the build, and would fetch a missing one.
export RUSTUP_AUTO_INSTALL=0
if toolchain=$(cd "$output" 2>/dev/null && rustup show active-toolchain 2>/dev/null); then
	export RUSTUP_TOOLCHAIN=${toolchain%%[[:space:]]*}
fi

# Variables on make's command line, such as LLVM= and RUSTC=, reach kbuild in MAKEFLAGS.
kmake() { make -s -C "$work" ARCH="$arch" O= KBUILD_OUTPUT= KCONFIG_CONFIG=.config HOSTCFLAGS=-O0 "$@"; }

# value SYMBOL [FILE]: in the configuration that a build would end up with, or in FILE.
value() { sed -n "s/^CONFIG_$1=//p" "${2:-$work/.config}" | tr -d '"' | tail -n 1 | grep . || echo n; }

# dependencies SYMBOL FILE: its "depends on" lines.
dependencies() {
	sed -e :a -e '/\\$/ { N; s/\\\n\s*//; ba }' "$2" |
		sed -n "/^config $1\$/,/^\$/ s/^\sdepends on \([^#]*\).*/\1/p"
}

# Sets $conditions to what CONFIG_RUST needs in this tree, besides the tools.
find_conditions() {
	mapfile -t conditions < <(
		dependencies RUST "$tree/init/Kconfig" | grep -vx 'HAVE_RUST\|RUST_IS_AVAILABLE'
		dependencies 'RUSTC_SUPPORTS_[A-Z0-9]*' "$arch_kconfig"
		sed -n 's/RUSTC_SUPPORTS_[A-Z0-9]* && //; /RUSTC_SUPPORTS_/d; s/^\sselect HAVE_RUST\s*if //p' \
			"$arch_kconfig" | paste -sd'|' | sed 's/|/ || /g; /^$/d'
	)
}

# Runs Kconfig with a symbol for each condition. The tree may hold a build, which
# rules out O=, so it runs among links to the tree, with copies of what it writes to.
configure() {
	local i report
	find "$tree" -mindepth 1 -maxdepth 1 ! -name '.*' ! -name include ! -name scripts ! -name Kconfig \
		-exec ln -s -t "$work" {} +
	tar -C "$tree" -c --mode=u+w --exclude='.*.cmd' scripts/. | tar -C "$work" -x
	mkdir "$work/include"
	ln -s "$tree/include/linux" "$work/include"
	cp "$work/given" "$work/.config"
	{
		cat "$tree/Kconfig"
		for i in RUSTC BINDGEN; do
			# shellcheck disable=SC2016 # Kconfig expands it
			printf 'config DOCTOR_%s\n\tstring\n\tdefault "$(shell,$(%s) --version 2>/dev/null)"\n' "$i" "$i"
		done
		for i in "${!conditions[@]}"; do
			printf 'config DOCTOR_%s\n\tdef_bool y\n\tdepends on %s\n' "$i" "${conditions[i]}"
		done
	} >"$work/Kconfig"
	kmake olddefconfig >"$work/.log" 2>&1 && return
	# Patches for another kernel make Kconfig stop, so nothing else can be checked.
	if report=$(grep -o -m 1 'The SPI NAND patches are for.*' "$work/.log"); then
		problem "$report"
		echo "The driver will NOT be built."
		exit 1
	fi
	die "the kernel cannot be configured with these tools; give the LLVM= or CROSS_COMPILE=" \
		"of your build, and install gcc, flex and bison:"$'\n'"$(grep -v '^make' "$work/.log" | tail -n 5)"
}

check_paths() {
	[[ $tree != *[[:space:]:]* ]] ||
		problem "kbuild refuses a tree with a space or a colon in its path. Move '$tree'."
	[[ $(realpath -m "$output") = "$tree" || $(realpath -m "$output") != *[[:space:]:]* ]] ||
		problem "kbuild refuses a build folder with a space or a colon in its path. Move '$output'."
}

check_tools() {
	local report advice made_with
	made_with=$(value CC_VERSION_TEXT "$work/given")
	[[ $made_with = n || $made_with = "$(value CC_VERSION_TEXT)" ]] ||
		warn "The configuration was made with another compiler, $made_with." \
			"Give the LLVM= or CROSS_COMPILE= of your build."

	report=$({ kmake rustavailable 2>&1 >/dev/null || :; } | sed '/Please see Doc/,$d; /^make/d; s/^\*\*\*//' |
		tr -s ' \n' ' ' | sed 's/^ //; s/ $//')
	case $report in
	*"'core' standard library"*) advice="Install rust-src, or name its library folder with RUST_LIB_SRC=." ;;
	*libclang*) advice="Install a newer bindgen or libclang, or name libclang's folder with LIBCLANG_PATH=." ;;
	*bindgen* | *bindings*) advice="Run 'cargo install --locked bindgen-cli', or name one with BINDGEN=." ;;
	*) advice="Install rustc 1.$MIN_RUSTC or later, or name one with RUSTC=." ;;
	esac
	if [ "$(value RUST_IS_AVAILABLE)" != y ]; then
		problem "$report $advice"
	elif (($(value RUSTC_VERSION) < 100000 + 100 * MIN_RUSTC)); then
		problem "This rustc will do for the kernel, but is too old for the driver." \
			"Install 1.$MIN_RUSTC or later, or name one with RUSTC=."
	elif [ -n "$report" ]; then
		warn "$report"
	fi
}

check_conditions() {
	local i symbol values advice
	if ! grep -q 'select HAVE_RUST\b' "$arch_kconfig"; then
		advice="The driver cannot be used there."
		[ "$arch" != arm ] || advice="ARMv7 has it in 6.18."
		problem "Linux $version has no Rust on $arch. $advice"
	fi
	for i in "${!conditions[@]}"; do
		[ "$(value "DOCTOR_$i")" != y ] || continue
		values=
		while read -r symbol; do
			values+=" $symbol=$(value "$symbol")"
		done < <(grep -oE '\b[0-9]*[A-Z]\w*' <<<"${conditions[i]}")
		case $values in
		*RANDSTRUCT=y*) advice="Set CONFIG_RANDSTRUCT_NONE=y." ;;
		*MODVERSIONS=y*GENDWARFKSYMS*) advice="Turn on CONFIG_GENDWARFKSYMS, or turn off CONFIG_MODVERSIONS." ;;
		*MODVERSIONS=y*) advice="Turn off CONFIG_MODVERSIONS." ;;
		*CC_IS_CLANG=n*) advice="Build with LLVM=1." ;;
		*CPU_32v7=n*) advice="On 32-bit ARM, Rust needs ARMv7." ;;
		*) advice="Change the configuration to meet that." ;;
		esac
		problem "Rust needs '${conditions[i]}', but here$values. $advice"
	done
}

check_options() {
	local symbol lacking=
	[ -f "$tree/drivers/mtd/nand/spi/rust/Kconfig" ] ||
		problem "The driver is not in this tree. Run 'make integrate KDIR=$tree'."
	[ "$(value MTD_SPI_NAND)" != m ] ||
		problem "The SPI NAND core is a module. Set CONFIG_MTD=y and CONFIG_MTD_SPI_NAND=y."
	# An option that was asked for and dropped has its cause among the other problems.
	for symbol in RUST SPI MTD MTD_SPI_NAND $DRIVER; do
		[[ $(value "$symbol") != n || $(value "$symbol" "$work/given") != n ]] || lacking+=" CONFIG_$symbol=y"
	done
	[ -z "$lacking" ] || problem "The configuration lacks these; add them:$lacking"
	[[ $(value $DRIVER) = n ]] || grep -qE "^CONFIG_${DRIVER}_(ETRON|ESMT|ZETTA)=y" "$work/.config" ||
		warn "No vendor is chosen, so the driver knows no chip. Set CONFIG_${DRIVER}_ETRON, _ESMT or _ZETTA."
	[[ $(value THUMB2_KERNEL) != y || $(value $DRIVER) != m ]] ||
		warn "A Thumb-2 kernel cannot load a Rust module. Set CONFIG_$DRIVER=y."
	[ "$(value HIGH_RES_TIMERS)" = y ] ||
		warn "Without high-resolution timers, most waits for the chip cost a tick. Set CONFIG_HIGH_RES_TIMERS=y."
}

find_conditions
configure
echo "Linux $version for $arch, with $(value CC_VERSION_TEXT)"
echo "$(value DOCTOR_RUSTC | sed 's/^n$/no rustc/'); $(value DOCTOR_BINDGEN | sed 's/^n$/no bindgen/')"
check_paths
check_tools
check_conditions
check_options
case $problems$(value $DRIVER) in
0y) echo "The driver will be built into the kernel." && exit ;;
0m) echo "The driver will be built as a module." && exit ;;
0n) problem "Kconfig drops CONFIG_$DRIVER. Search for it in menuconfig to see what it lacks." ;;
esac
echo "The driver will NOT be built."
exit 1

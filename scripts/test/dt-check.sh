#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# dt-check.sh TREE: checks the binding and dts/ against the schemas of a kernel
# tree that has the driver in it. The tree is only read.
#
# The kernel's checkers complain without failing, so their output is the verdict.

# shellcheck source=scripts/lib/common.sh
. "$(dirname "$0")/../lib/common.sh"

BINDINGS=Documentation/devicetree/bindings
BINDING=mtd/spi-nand-parts.yaml

[ $# = 1 ] || die "usage: dt-check.sh <patched kernel tree>"
cmp -s {"$TOP","$1"}/$BINDINGS/$BINDING ||
	die "$1 lacks the current $BINDING; run 'make integrate KDIR=$1'"
version=$(dt-validate --version) || die "no dtschema; run 'scripts/setup/toolchain.sh lint'"
tree=$(realpath "$1")
out=$CACHE/dt/$version-$(cksum <<<"$tree" | cut -d' ' -f1)
# The kernel's style checker imports a module that comes with dtschema.
python=$CACHE/venv/bin/python3
kbuild=(make -s -C "$tree" O="$out" PYTHON3="$python" DT_SCHEMA_FILES="$BINDING:mtd/spi-nand.yaml")
export PYTHONDONTWRITEBYTECODE=1

# silent COMMAND...: fails if the command fails or prints anything.
silent() { "$@" 2>&1 | awk '{ print } END { exit NR > 0 }'; }

# complaints: prints what dtbs_check says about the source on standard input.
complaints() {
	local prefixes=$tree/scripts/dtc/include-prefixes
	gcc -E -nostdinc -I "$prefixes" -iquote "$TOP/dts" -undef -D__DTS__ \
		-x assembler-with-cpp -o "$out/test.dts" -
	# The warnings are those of scripts/Makefile.dtbs.
	"$out/scripts/dtc/dtc" -b 0 -o "$out/test.dtb" -Wno-{unique_unit_address,alias_paths} \
		-Wno-{unit_address_vs_reg,avoid_unnecessary_addr_size,interrupt_map,simple_bus_reg} \
		"$out/test.dts" 2>"$out/dtc.log" || die "$(<"$out/dtc.log")"
	cat "$out/dtc.log"
	dt-validate -m --cache-dir "$out/verdicts" \
		-s "$out/$BINDINGS/processed-schema.json" "$out/test.dtb" 2>&1
}

check_bindings() {
	# Kbuild reports on a file only when it rebuilds it.
	rm -f "$out/$BINDINGS"/{.*.checked,mtd/*.example.dtb}
	silent "${kbuild[@]}" dt_binding_check
	silent "$python" "$tree/scripts/dtc/dt-check-style" --mode=strict \
		"$TOP/$BINDINGS/$BINDING" "$TOP"/dts/*.dts*
}

# What the kernel's .dtsi files draw on their own is not held against a board.
check_board() {
	{ grep -E '^(/dts-v1/|#include <)' "$1" && echo '/ { };'; } | complaints >"$out/soc.log"
	complaints <<<"#include \"$1\"" >"$out/board.log"
	silent comm -13 <(sort "$out/soc.log") <(sort "$out/board.log")
}

# rejected PROPERTY VALUE: the Zetta example must not pass with this in its flash.
rejected() {
	printf '#include "mt7986a-spi.dts"\n&spi0 { flash@0 { %s = %s; }; };\n' "$@" |
		complaints | grep "flash@0 .*: $1" || die "$1 = $2 is accepted"
}

check_mistakes() {
	rejected compatible '"spi-nand", "zetta,zd35q1gc"'
	rejected compatible '"zetta,zd35q1gc"'
	rejected compatible '"zetta,unknown", "spi-nand"'
	rejected spi-max-frequency '<91000000>'
}

step "Processing the device-tree schemas" "${kbuild[@]}" dt_binding_check
step "Checking the device-tree bindings and style" check_bindings
for board in "$TOP"/dts/*.dts; do
	step "Checking dts/${board##*/}" check_board "$board"
done
step "Checking that wrong flash nodes are rejected" check_mistakes

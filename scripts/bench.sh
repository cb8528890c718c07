#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Measures our driver beside plain C table entries on the unpatched core.
# ONLY=<pattern> picks guests by name, and then leaves the chart alone.

# shellcheck source=scripts/guest.sh
. "$(dirname "$0")/guest.sh"

prepare_tree
build_kernel module
size=$(llvm-size "$KERNEL/modules/spinand_rust.ko" | awk 'END { print $4 }')
build_kernel
prepare_rootfs
release_tree

logs=$CACHE/logs/bench
rm -rf "$logs"
mkdir -p "$logs"

# measure NAME CHIP WORD...
measure() {
	[[ $2-$1 =~ ${ONLY:-.} ]] || return 0
	while (($(jobs -rp | wc -l) >= $(nproc))); do sleep 0.2; done
	say "Measuring $2 ($1)"
	boot "$KERNEL" bench "$2" drivers=spi-nand-stock,spi-nand timing=typical timeout=3600 "${@:3}" \
		</dev/null >"$logs/$2-$1.log" &
}

for chip in EM78{F044VCC,E044VCE,D044VCG,C044VCG}-H EM73C044VCG-H F50D2G41XA ZD35Q1GC; do
	measure x4 "$chip" ubi=1
	measure x1 "$chip" ubi=1 -DLINES=1
done
# The C entry returns garbage at this clock.
measure 83MHz F50D2G41XA ubi=1 -DHZ=83000000 drivers=spi-nand
for chip in EM78C044VCG-H EM73C044VCG-H F50D2G41XA ZD35Q1GC; do
	measure half "$chip" timing=half
	measure max "$chip" timing=max
	measure coarse "$chip" timers=coarse highres=off
done
wait

for log in "$logs"/*.log; do
	grep -q '^scenario ended: 0' "$log" || die "a measurement failed; see $log"
done
chart=$TOP/Documentation/driver-api/mtd/spi-nand-rust/bench.svg
[ -z "${ONLY:-}" ] || chart=$logs/bench.svg
python3 "$TOP/scripts/bench_report.py" "$chart" "$logs"/*.log
echo "The module has $size bytes of code and data on $ARCH."

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# guests.sh test|soak|test-debug: runs guests side by side, and counts what they
# report. ONLY=<pattern> picks the guests whose names match.

# shellcheck source=scripts/lib/guest.sh
. "$(dirname "$0")/../lib/guest.sh"
# shellcheck source=scripts/lib/chips.sh
. "$(dirname "$0")/../lib/chips.sh"
# shellcheck source=scripts/lib/images.sh
. "$(dirname "$0")/../lib/images.sh"

mapfile -t FAMILIES < <(tested_chips FAMILIES)
mapfile -t REPRESENTATIVES < <(tested_chips REPRESENTATIVES)
# The faults of tests/stock/canary.c, and what the checker for each says.
declare -A CANARIES=(
	[overflow]='KASAN: slab-out-of-bounds'
	[deadlock]='possible circular locking dependency'
	[sleep]='sleeping function called from invalid context'
	[leak]='unreferenced object'
)
target=$1
logs=$CACHE/logs/$target-$ARCH${LINUX:+-$LINUX}
jobs=() skips=0
# With $clean, the scratch partition has no bad block.
clean=-DBAD=71

# job NAME KERNEL SCENARIO CHIP [WORD...]: plans a guest; see boot().
job() { [[ ! $1 =~ ${ONLY:-.} ]] || jobs+=("$(printf '%q ' "$@")"); }

# job_with FILE NAME ...: the same, for a guest that needs a file which not every kernel has.
job_with() {
	if [ -e "$TREE/$1" ]; then
		job "${@:2}"
	elif [[ $2 =~ ${ONLY:-.} ]]; then
		say "Skipping $2: this kernel has no ${1##*/}"
		skips=$((skips + 1))
	fi
}

# For a guest that needs the C entry for the EM73C's twin.
skyhigh_job() { job_with "$SPI/skyhigh.c" "$@"; }

kunit_jobs() {
	local suite
	while read -r suite; do
		job "kunit-${suite#spinand_}" "$1" kunit EM78C044VCG-H loglevel=7 kunit.enable=1 \
			"kunit.filter_glob=$suite" "${@:2}"
	done < <(grep -rhoP 'kunit_tests\(\K\w+' "$TOP/tests")
}

# removal_jobs KERNEL [WORD...]: the chip goes away under its users, or the system does.
removal_jobs() {
	job unbind "$1" unbind F50D2G41XA -DOTP_CELL -DPARTITION_CELL "${@:2}"
	job_with drivers/mtd/mtd_virt_concat.c concat "$1" concat F50D2G41XA -DCONCATENATED "$clean" "${@:2}"
	job fetch-ahead "$1" fetch-ahead F50D2G41XA "${@:2}"
	job shutdown-poweroff "$1" shutdown EM78E044VCE-H controller=stay "${@:2}"
	job shutdown-reboot "$1" shutdown F50D2G41XA controller=stay ending=reboot "${@:2}"
	job shutdown-unregister-poweroff "$1" shutdown EM73C044VCG-H controller=unregister "${@:2}"
	job shutdown-unregister-reboot "$1" shutdown ZD35Q1GC controller=unregister ending=reboot "${@:2}"
}

plan_test() {
	local chip ending play
	kunit_jobs ""
	for chip in "${REPRESENTATIVES[@]}"; do
		job "ubifs-$chip" "" ubifs "$chip" ubi.mtd=0 "$UBI_LIMIT"
		job "mtd-tests-$chip" "" mtd-tests "$chip" mtd=2
	done
	# These two are found by their ONFI pages.
	for chip in ZD35Q1GA EM78D044VCF; do
		job "ubifs-$chip" "" ubifs "$chip" ubi.mtd=0 "$UBI_LIMIT"
	done
	for chip in "${FAMILIES[@]}"; do
		job "power-cuts-$chip" "" power-cuts "$chip" cuts=9 seed=1
	done
	for chip in EM78{C044VCG,D044VCG,E044VCE,F044VCC}-H EM73C044VCG-H F50D2G41XA ZD35Q1GC; do
		job "provision-$chip" "" provision "$chip" -DLINES=1 -DOTP_CELL -DLOCK_BOOT
	done
	for chip in "${FAMILIES[@]}"; do
		job "mishaps-$chip" "" mishaps "$chip" -DOTP_CELL -DPARTITION_CELL "$clean"
		job "glitches-$chip" "" glitches "$chip"
	done
	skyhigh_job jffs2-EM73C044VCG-H "" jffs2 EM73C044VCG-H spoil=core
	job jffs2-EM78C044VCG-H "" jffs2 EM78C044VCG-H spoil=2
	job jffs2-F50L2G41KA "" jffs2 F50L2G41KA spoil=4
	for chip in EM78{E044VCE-H,D044VCF} EM73C044SNB F50L1G41A ZD35Q1GC ZD35Q2GA/hidden-parity; do
		job "jffs2-${chip%/*}" "" jffs2 "$chip"
	done
	job jffs2-F50D2G41XA "" jffs2 F50D2G41XA "$clean" markers=kept spoil=core
	job jffs2-F50L1G41LB "" jffs2 F50L1G41LB markers=kept
	job odd-writes "" odd-writes EM78F044VCC-H
	job distrust "" distrust EM78E044VCE-H
	job swapped-chip "" swapped-chip F50L1G41A -DLOCK_BOOT -DOTP_CELL
	job weak-cells-ZD35Q1GA "" weak-cells ZD35Q1GA "$clean"
	job weak-cells-no-onfi "" weak-cells ZD35Q1GA/no-onfi "$clean"
	job updaters-EM73C044VCG-H "" updaters EM73C044VCG-H -DLOCK_BOOT
	job updaters-ZD35Q1GC "" updaters ZD35Q1GC -DLOCK_BOOT
	job markers-on-die "" markers EM73C044VCG-H "$clean" engine=on-die
	job markers-software "" markers EM73D044VCO "$clean" -DSOFT_ECC engine=software
	job markers-mt7986 "" markers EM73C044VCG-H "$clean" -DHOST_ECC engine=mt7986
	job markers-mt7622 "" markers EM73D044VCO "$clean" -DHOST_ECC engine=mt7622
	job markers-qpic "" markers EM73D044VCO "$clean" -DHOST_ECC engine=qpic
	job markers-mxic "" markers F50D2G41XA "$clean" -DHOST_ECC engine=mxic
	# MTD warns of the mode that this takes.
	job markers-clear "" markers ZD35Q1GC "$clean" engine=on-die clear=yes panic_on_warn=0 panic_on_taint=0x20
	removal_jobs ""
	for ending in poweroff reboot; do
		job "shutdown-c-table-$ending" "" shutdown F50D2G41XA controller=unregister "ending=$ending" id=0x9f
	done
	job cache "" cache ZD35Q1GC pages=16
	job cache-small "" cache EM78E044VCE-H pages=2 spinand.cache_pages=2
	job cache-off "" cache F50D2G41XA pages=0 spinand.cache_pages=0
	job kunit-property-cache-off "" kunit EM78C044VCG-H loglevel=7 kunit.enable=1 \
		kunit.filter_glob=spinand_property spinand.cache_pages=0
	job walk-through "" walk-through F50D2G41XA -DPRODUCT
	job walk-through-no-master "module parser" walk-through F50D2G41XA -DPRODUCT
	skyhigh_job twins-EM73C044VCG-H "" twins EM73C044VCG-H
	for chip in F50D2G41XA $(chips_in mainline); do
		job "twins-$chip" "" twins "$chip"
	done
	# GigaDevice's parts at ESMT's IDs. Then, without CONFIG_MTD_SPI_NAND_RUST_TAKE_OVER, ESMT's.
	job c-entries-gigadevice "" c-entries F50D2G41XA ids=c8-21,c8-41,c8-51
	job c-entries-esmt module c-entries F50D2G41XA \
		ids=c8-01-7f-7f-7f,c8-11-7f-7f-7f,c8-51-7f-7f-7f,8c-2c,2c-24,2c-34
	skyhigh_job c-entries-skyhigh "" c-entries EM73C044VCG-H ids=01-14
	job mistaken-F50L1G41A "" mistaken F50L1G41A -DWHOLE -DLINES=1
	job mistaken-F50L2G41KA "" mistaken F50L2G41KA -DWHOLE -DLINES=1 scrub=yes
	job mistaken-casn-fastmap "" mistaken F50L2G41KA/casn -DWHOLE ubi.fm_autoconvert=1
	job mistaken-short-id "" mistaken F50D2G41KA -DWHOLE -DHOST_ECC engine=host
	job mistaken-casn-host "" mistaken F50L2G41KA/casn -DWHOLE -DHOST_ECC engine=host
	job mistaken-casn-remapped "" mistaken F50L2G41KA/casn -DWHOLE -DREMAPPED remapped=yes
	job mistaken-named "" mistaken F50L2G41KA/casn -DWHOLE '-DNAMED="esmt,f50l2g41ka"' size=all
	job mistaken-upper-partition "" mistaken F50L2G41KA -DUPPER_HALF size=all
	for chip in F50L1G41A F50L2G41KA; do
		job "mistaken-module-$chip" module mistaken-module "$chip" -DWHOLE
	done
	skyhigh_job host-layout "" host-layout EM73C044VCG-H -DHOST_ECC strength=core
	skyhigh_job host-layout-named "" host-layout EM73C044VCG-H -DHOST_ECC '-DNAMED="etron,em73c044vcg"' strength=4
	job host-layout-stated "" host-layout F50L2G41KA/casn -DHOST_ECC -DSTRENGTH=8 strength=8
	job messages-EM78C044VCG-H "" messages EM78C044VCG-H '-DNAMED="zetta,zd35q1gc"' -DHZ=100000000
	job messages-EM73C044VCG-H "" messages EM73C044VCG-H '-DNAMED="etron,em73c044vcg"' -DMAX_TRANSFER=1024
	job messages-F50D2G41XA "" messages F50D2G41XA
	job messages-soft-ecc "" messages EM73C044VCG-H -DSOFT_ECC
	job messages-ZD35Q1GC "" messages ZD35Q1GC
	job messages-ZD35Q1GA "" messages ZD35Q1GA
	job messages-ZD35Q1GA-as-GC "" messages ZD35Q1GA '-DNAMED="zetta,zd35q1gc"'
	job messages-ZD35Q1GA-named "" messages ZD35Q1GA '-DNAMED="zetta,zd35q1ga"'
	job messages-EM78D044VCF "" messages EM78D044VCF
	job soft-ecc "" files EM78C044VCG-H -DSOFT_ECC -DMAX_TRANSFER=1024 engine=software
	job soft-ecc-failure "" soft-ecc-failure EM78C044VCG-H -DSOFT_ECC
	skyhigh_job host-ecc-mt7986 "" host-ecc EM73C044VCG-H -DHOST_ECC "$clean" play=mt7986
	for play in mt7622 qpic mxic; do
		job "host-ecc-$play" "" host-ecc F50D2G41XA -DHOST_ECC "$clean" "play=$play"
	done
	for play in qpic mxic; do
		job "host-mishaps-$play" "" host-mishaps F50D2G41XA -DHOST_ECC "$clean" "play=$play"
	done
	job odd-requests "" odd-requests F50D2G41XA "$clean"
	job bad-block-count "" bad-block-count F50D2G41XA -DNESTED board=plain
	job bad-block-count-remapped "" bad-block-count F50D2G41XA -DNESTED -DREMAPPED board=remapped
	job suspend "" suspend EM78C044VCG-H
	job bad-block-limit "" bad-block-limit ZD35Q1GC
	job remapping-on-die "" remapping F50D2G41XA -DREMAPPED -DLOCK_BOOT engine=on-die
	job remapping-host "" remapping F50D2G41XA -DREMAPPED -DLOCK_BOOT -DHOST_ECC engine=host
	job lock-partitions "" lock-partitions EM73C044VCG-H -DLOCK_BOOT -DLOCK_TOP
	job coarse-timers "" files ZD35Q1GC highres=off engine=on-die
	job dips "" dips EM73C044VCF
	job bystanders "" bystanders EM73C044VCG-H
	job bystanders-coarse-timers "" bystanders EM78C044VCG-H highres=off timers=coarse
	job report "" report EM78C044VCG-H -DNESTED -DINNER_SIZE=0xc0000
	for chip in "${FAMILIES[@]}"; do
		job "verdicts-$chip" "" verdicts "$chip"
	done
	job verdicts-one-line "" verdicts F50D2G41XA -DLINES=1
	job health-c-table "" health F50D2G41XA -DPRODUCT engine=c-table
	job health "" health EM78C044VCG-H -DPRODUCT
	job health-host "" health F50D2G41XA -DPRODUCT -DHOST_ECC engine=host
	job module-EM78C044VCG-H module module EM78C044VCG-H '-DNAMED="etron,em78c044vcg"'
	job module-F50D2G41XA module module F50D2G41XA
	job module-vendor-compatible module vendor-compatible EM78C044VCG-H -DVENDOR_COMPATIBLE
	job hand-over-plain module hand-over F50D2G41XA table=plain
	job hand-over-nested module hand-over F50D2G41XA -DNESTED table=nested
	job hand-over-whole module hand-over F50D2G41XA -DWHOLE table=none
	job hand-over-late-parser "module parser" hand-over F50D2G41XA table=late
	job unbind-whole module unbind-whole ZD35Q1GC -DWHOLE
	skyhigh_job module-EM73C044VCG-H module module EM73C044VCG-H -DOTP_CELL

	product_files "$logs/product"
	tar -C "$logs/product" -cf "$logs/releases.tar" old new
	ubi_image "$logs/factory" -F
	job first-mount "" first-mount EM78C044VCG-H "@$logs/factory.ubi"
	job field-2k module field EM73B044VCA -DPRODUCT "@$logs/releases.tar" cuts=yes \
		"$(grep -o -m 1 'ubi\.block=[^ ]*' "$TOP/Documentation/driver-api/mtd/spi-nand-rust/field.rst")"
	job field-4k "" field EM78E044VCE-H -DPRODUCT "@$logs/releases.tar"
	job read-disturb "" read-disturb EM78C044VCG-H "@$logs/releases.tar"
}

plan_soak() {
	local chip seed=0
	for chip in "${REPRESENTATIVES[@]}"; do
		job "power-cuts-$chip" "" power-cuts "$chip" cuts=85 "seed=$((++seed))" timeout=3600
	done
	for chip in "${REPRESENTATIVES[@]}"; do
		job "mtd-tests-$chip" "" mtd-tests "$chip" mtd=0 memory=2048 timeout=14400
	done
}

plan_test-debug() {
	local chip fault slow=(checkers=on memory=1024 timeout=3600 kunit.timeout=3600)
	# Any debug flag turns off the slab's sheaves, whose stale pointers hide leaks from kmemleak.
	slow+=('slab_debug=Z,kmalloc-*')
	for fault in "${!CANARIES[@]}"; do
		job "canary-$fault" debug canary ZD35Q1GC "fault=$fault" "${slow[@]}"
	done
	for chip in "${FAMILIES[@]}"; do
		job "stress-$chip" "debug module" stress "$chip" cpus=2 "${slow[@]}"
		job "ubifs-$chip" debug ubifs "$chip" ubi.mtd=0 "$UBI_LIMIT" "${slow[@]}"
		job "provision-$chip" debug provision "$chip" -DLINES=1 -DOTP_CELL -DLOCK_BOOT "${slow[@]}"
	done
	job module-F50D2G41XA "debug module" module F50D2G41XA "${slow[@]}"
	job unbind-whole "debug module" unbind-whole ZD35Q1GC -DWHOLE "${slow[@]}"
	job host-mishaps debug host-mishaps F50D2G41XA -DHOST_ECC "$clean" play=mxic "${slow[@]}"
	removal_jobs debug "${slow[@]}"
	job suspend debug suspend EM78C044VCG-H "${slow[@]}"
	job power-cuts debug power-cuts F50D2G41XA cuts=3 seed=1 "${slow[@]}"
	job mtd-tests debug mtd-tests F50D2G41XA mtd=2 "${slow[@]}"
	kunit_jobs debug "${slow[@]}"
}

# run NAME KERNEL SCENARIO CHIP [WORD...]: boots, and writes NAME.count.
run() {
	local log=$logs/$1 start=$SECONDS passed failed skipped line
	# shellcheck disable=SC2086 # a list of fragments
	choose_build $2
	boot "$KERNEL" "${@:3}" </dev/null 2>&1 | stdbuf -oL tr -d '\r' >"$log.log" || :
	python3 -B "$TREE/tools/testing/kunit/kunit.py" parse "$log.log" >"$log.parsed" && failed=0 || failed=1
	count() { grep -oP "Testing complete.*\b$1: \K\d+" "$log.parsed" || echo 0; }
	passed=$(count passed) skipped=$(count skipped)
	# A crash, a warning and a hang all keep the guest from getting to its end.
	if ((passed == 0)) || ! grep -q '^scenario ended: 0' "$log.log"; then failed=1; fi
	# What a scenario expects of the shutdown, which comes after its end.
	while read -r line; do
		grep -q "^$line" "$log.log" || failed=1
	done < <(sed -n 's/^# expected: //p' "$log.log")
	failed=$((failed > $(count failed) ? failed : $(count failed)))
	# A canary passes by failing, for its own reason.
	if [ "$3" = canary ]; then
		((failed)) && grep -q "${CANARIES[${1#canary-}]}" "$log.log" && failed=0 || failed=1
		passed=$((!failed))
	fi
	echo "$passed $failed $skipped" >"$log.count"
	{
		printf '%-32s %3d passed, %d failed, %d skipped (%d s)\n' \
			"$1" "$passed" "$failed" "$skipped" $((SECONDS - start))
		((failed == 0)) || grep -vE 'SPI NAND was found|MiB, block size|MTD partitions' "$log.log" |
			{ grep -B 12 -m 2 -E '^ *not ok|Kernel panic' || tail -n 25 "$log.log"; } |
			sed "s/^/    /; \$a\\    The whole log is $log.log"
	} | cat
}

# The chip model's own tests, which run on the host.
test_model() {
	CARGO_TARGET_DIR=$CACHE/cargo cargo test --manifest-path "$TOP/tests/sim/chip/Cargo.toml" |
		tee /dev/stderr | awk '/^test result/ { print $4, $6, $8 }' >"$logs/model.count"
}

# sweep [--soak]: the sweeps of "make check", which need no kernel.
sweep() {
	ONLY='' "$TOP/scripts/test/check.sh" "$@" | tee /dev/stderr | awk 'END { print $1, $3, 0 }' >"$logs/check.count"
}

# The tests of "make run", which starts guests of its own. One that stops early counts as a failure.
rehearse() {
	{ "$TOP/scripts/test/rehearsals.sh" || :; } |
		awk '/^[0-9]+ passed, / { count = $1 " " $3 } END { print count ? count : "0 1", 0 }' >"$logs/rehearsals.count"
}

rm -rf "$logs"
mkdir -p "$logs"
if [[ $target = test && -z ${ONLY:-} ]]; then
	step "Trying each mishap at each transfer" sweep
	step "Testing the chip model" test_model
elif [[ $target = test && $ONLY = rehearsal* ]]; then
	exec "$TOP/scripts/test/rehearsals.sh"
elif [[ $target = soak && sweeps =~ ${ONLY:-.} ]]; then
	step "Trying every outage, pairs of mishaps and random work" sweep --soak
	[ "${ONLY:-}" != sweeps ] || exec tail -n 2 "$CACHE"/logs/Trying-every-outage*.log
fi
prepare_tree
"plan_$target"
((${#jobs[@]})) || die "ONLY=$ONLY matches no test"
# In this order a variant comes after the one whose objects it starts from.
mapfile -t variants < <(for words in "${jobs[@]}"; do eval "set -- $words" && echo "$2"; done | sort -u)
for variant in "${variants[@]}"; do
	# shellcheck disable=SC2086 # a list of fragments
	build_kernel $variant
done
prepare_rootfs
release_tree

say "Running ${#jobs[@]} guests on $ARCH, $(nproc) at a time"
if [[ $target = test && -z ${ONLY:-} ]]; then
	rehearse &
	# With KDIR, each of its runs builds the kernel again that the other guests boot.
	[ -z "${KDIR:-}" ] || wait
fi
printf '%s\n' "${jobs[@]}" | in_parallel run
wait

(($(find "$logs" -name '*.count' ! -name model.count ! -name check.count ! -name rehearsals.count | wc -l) == ${#jobs[@]})) || die "a guest left no result"
awk -v skipped="$skips" '{ passed += $1; failed += $2; skipped += $3 }
	END { print passed " passed, " failed " failed" (skipped ? ", " skipped " skipped" : ""); exit failed > 0 }' \
	"$logs"/*.count

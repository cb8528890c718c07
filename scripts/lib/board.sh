# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Makes a chip for a board, and boots that board under QEMU. Source this file.
# The caller sets part, flash and log.
# shellcheck disable=SC2034,SC2154

# shellcheck source=scripts/lib/chips.sh
. "$(dirname "${BASH_SOURCE[0]}")/chips.sh"
# shellcheck source=scripts/lib/images.sh
. "$(dirname "${BASH_SOURCE[0]}")/images.sh"

QEMU=$CACHE/qemu
IMAGE_TOOL=$QEMU/cargo/release/spinand-image
# Every new chip has these from the factory; the first lies inside the UBI image.
BAD_BLOCKS=(9 700)
# Seconds after which a boot counts as hung.
PATIENCE=300
# U-Boot's commands to fetch the kernel, and to start it with a copy of its own device tree.
# shellcheck disable=SC2016 # U-Boot expands them
U_BOOT_LOAD='ubi part nand && ubi read $kernel_addr_r kernel && setenv kernel_comp_size $filesize' \
	U_BOOT_START='fdt move $fdtcontroladdr $fdt_addr_r 10000 && booti $kernel_addr_r - $fdt_addr_r'

work=$(mktemp -d)
pid=
trap '[ -z "$pid" ] || { kill -KILL "$pid" && wait "$pid"; } 2>/dev/null || :; rm -rf "$work"' EXIT

# reference_clock MHZ
reference_clock() { echo "driver=$controller,property=ref-clk-hz,value=${1}000000"; }

# choose BOARD [BOOTLOADER]
choose() {
	board=$1 bootloader=${2:-}
	# The controller whose clock the chip is told, and the ways that use four lines.
	controller='' quad=()
	case $board in
	sifive-u)
		ARCH=riscv target=riscv64
		machine=(-M sifive_u -smp 2
			-bios "$QEMU/tools/usr/lib/riscv64-linux-gnu/opensbi/generic/fw_dynamic.bin")
		;;
	zcu102)
		ARCH=arm64 target=aarch64 controller=xlnx.usmp-gqspi quad=(read written)
		machine=(-M xlnx-zcu102 -smp 4)
		;;
	versal)
		ARCH=arm64 target=aarch64 controller=xlnx.versal-ospi quad=(read)
		# The other chip selects get a NOR flash that takes little memory.
		machine=(-M 'xlnx-versal-virt,ospi-flash=m25p05' -global spi-nand.load-clears-cache=on)
		;;
	*) die "BOARD=$board is not known; use sifive-u, zcu102 or versal" ;;
	esac
	[ -z "$controller" ] || machine+=(-global "$(reference_clock 160)")

	# The guest's clock counts instructions, so a busy host causes no timeouts in it.
	case $bootloader in
	'') machine+=(-kernel "$work/kernel" -icount 'shift=0,sleep=off') ;;
	u-boot)
		[ "$board" = sifive-u ] || die "BOOT=u-boot needs BOARD=sifive-u"
		# U-Boot polls where Linux sleeps, and a slower CPU polls less often.
		machine+=(-kernel "$work/u-boot.bin" -icount 'shift=4,sleep=off')
		;;
	*) die "BOOT=$bootloader is not known; use u-boot, or leave it out" ;;
	esac
}

# Compiles the board's device tree, with the files of the kernel in $TREE.
prepare_device_tree() {
	cpp -nostdinc -undef -x assembler-with-cpp -I "$TREE/scripts/dtc/include-prefixes" \
		"$TOP/dts/qemu-$board.dts" | dtc -q -o "$work/board.dtb"
}

# Puts the board's kernel, device tree and root file system in $work, where
# other builds cannot change them.
prepare() {
	# shellcheck source=scripts/lib/guest.sh
	. "$TOP/scripts/lib/guest.sh"
	prepare_tree
	# shellcheck disable=SC2119 # no further configuration
	build_kernel
	prepare_rootfs
	cp "$KERNEL/image" "$work/kernel"
	prepare_device_tree
	rm -rf "$work/root"
	cp -a "$ROOTFS" "$work/root"
	release_tree
	cp "$TOP/tests/boards/init" "$work/root"
	mkdir "$work/root/data"
	[ -z "$bootloader" ] || prepare_u_boot
}

prepare_u_boot() {
	"$TOP/scripts/setup/u-boot.sh"
	cp "$CACHE/u-boot/build/u-boot.bin" "$work"
	gzip -nc "$work/kernel" >"$work/kernel.gz"
}

# geometry: sets page, block and blocks for $part.
geometry() { read -r page block blocks < <("$IMAGE_TOOL" geometry "$part"); }

# partition LABEL FIRST_BLOCK BLOCKS: adds it to the device tree, before those already there.
# U-Boot finds UBI only by a partition's label.
partition() {
	local chip=/soc/spi@10040000/flash@0 table node
	table=$chip/partitions
	printf -v node '%s/partition@%x' $table $(($2 * block))
	fdtput -ts "$work/board.dtb" $chip label chip
	fdtput -pts "$work/board.dtb" $table compatible fixed-partitions
	fdtput "$work/board.dtb" $table '#address-cells' 1
	fdtput "$work/board.dtb" $table '#size-cells' 1
	fdtput -pts "$work/board.dtb" "$node" label "$1"
	fdtput "$work/board.dtb" "$node" reg $(($2 * block)) $(($3 * block))
}

# u_boot_runs COMMAND...: what U-Boot does at the next start, up to the first failure.
u_boot_runs() { fdtput -pts "$work/board.dtb" /config bootcmd "$(printf '%s && ' "$@")true; reset"; }

# volume NAME TYPE SETTING...: adds a volume to ubinize's file.
volume() {
	local id
	id=$(grep -c '^vol_id' "$work/ubi.ini") || :
	ubi_volume "$id" "$@" >>"$work/ubi.ini"
}

# manufacture [VOLUME...]: makes $flash, a new $part with the root file system on it, and
# these empty volumes of 1 MiB.
manufacture() {
	local name
	geometry
	mkfs.ubifs --squash-uids -r "$work/root" -m "$page" -e $((block - 2 * page)) -c "$blocks" \
		-o "$work/root.ubifs"
	: >"$work/ubi.ini"
	volume root dynamic "image=$work/root.ubifs" vol_flags=autoresize
	if [ -n "$bootloader" ]; then
		volume kernel static "image=$work/kernel.gz"
		volume env dynamic vol_size=16KiB
	fi
	for name; do
		volume "$name" dynamic vol_size=1MiB
	done
	ubinize -m "$page" -p "$block" -o "$work/root.ubi" "$work/ubi.ini" >/dev/null
	"$IMAGE_TOOL" create "$part" "$flash" "$work/root.ubi" "${BAD_BLOCKS[@]}"
}

# start FILES [QEMU OPTION...]: starts the board, with its console in $log.
start() {
	: >"$log"
	: >"$work/counters"
	# shellcheck disable=SC2046 # a word for each cell
	fdtput -tx "$work/board.dtb" /chosen rng-seed $(od -An -tx4 -N32 /dev/urandom)
	"$QEMU/build/qemu-system-$target" "${machine[@]}" "${@:2}" -m 256 \
		-display none -monitor none -nic none -serial stdio -no-reboot \
		-global "spi-nand.part=$part" -global "spi-nand.file=$flash" \
		-global "spi-nand.counters=$work/counters" -dtb "$work/board.dtb" \
		-append "ubi.mtd=nand root=ubi0:root rootfstype=ubifs rw init=/init panic=-1 \
hung_task_panic=1 console_msg_format=syslog printk.devkmsg=on kunit.enable=0 files=$1 ${guest_options:-}" \
		</dev/null >>"$log" 2>&1 &
	pid=$!
	deadline=$((SECONDS + PATIENCE))
}

running() { kill -0 "$pid" 2>/dev/null; }

# stop [CONDITION...]: kills QEMU as soon as the condition holds or time is up,
# unless it has exited. Sets status.
stop() {
	while running && ((SECONDS < deadline)) && ! "${@:-false}"; do
		sleep 0.05
	done
	kill -KILL "$pid" 2>/dev/null || :
	status=0
	wait "$pid" 2>/dev/null || status=$?
	pid=
	((SECONDS < deadline)) || fail "the board hangs"
}

# said WORD: the rest of each whole line that the guest's init began with WORD.
said() { sed -n "s/^<12>$1 \(.*\)\r\$/\1/p" "$log"; }

counter() { sed -n "s/^$1 //p" "$work/counters"; }

# fail MESSAGE: notes a fault. The checks go on, so that all faults are seen.
fail() { faults+=("$*"); }

# The search for a second plane reads the first one's cache after a page of the other.
excused_breach() { [ "$part" != ZD35M1GA/two-planes ] || echo plane; }

# What holds for every boot, however it ends.
check_boot() {
	local warnings expected='reboot: Restarting\|memory protection not selected' allowed
	allowed=$(excused_breach)
	# Linux 6.18 says this when it has no initramfs.
	expected+='\|check access for rdinit'
	# Only a command that its datasheet omits gets a page through that controller.
	if [[ $board = versal && $part = EM73C044VCG* ]]; then
		expected+='\|using command 84h, which the datasheet omits' allowed=random_load
	fi
	warnings=$(grep -a '^<[0-4]>\|^<12>error' "$log" | grep -av "$expected" | head -n 5) || :
	[ -z "$warnings" ] || fail "the guest complains:"$'\n'"$warnings"
	[ "$(said root)" = 'ubi0:root ubifs' ] || fail "the root file system is not UBIFS on the chip"
	check_breaches "$allowed"
}

# check_breaches [KIND]: the chip has counted none, or only those of that kind.
check_breaches() {
	local breaches
	breaches=$(counter "breach_${1:-none}")
	[ "$(counter breaches)" = "${breaches:-0}" ] ||
		fail "datasheet breaches: $(grep '^breach_' "$work/counters" | paste -sd' ')"
}

u_boot_has_halted() { [ -n "$bootloader" ] && grep -aq 'Please RESET the board' "$log"; }

# boot_once FILES: a boot that runs to its end.
boot_once() {
	start "$1"
	stop u_boot_has_halted
	check_boot
	if [[ $status != 0 || $(said ended) != 0 ]]; then
		fail "the guest did not finish: $(tail -n 1 "$log")"
	elif [ "$(said ecc_failures)" != 0 ]; then
		fail "some pages were uncorrectable"
	fi
}

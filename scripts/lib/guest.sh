# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Boots a kernel under QEMU with a simulated chip. Source this file.

# shellcheck source=scripts/lib/kernel.sh
. "$(dirname "${BASH_SOURCE[0]}")/kernel.sh"

ROOTFS=$CACHE/rootfs/$ARCH
# The word that gives a guest the reserve for bad blocks that we recommend.
# shellcheck disable=SC2034 # for the scripts
UBI_LIMIT=$(sed -n 's/^CONFIG_MTD_UBI_BEB_LIMIT=/limit=/p' "$TOP/build-systems/spinand.cfg")

archive() { (cd "$1" && find . | cpio -o -H newc -R 0:0 --quiet); }

prepare_rootfs() {
	if [ "$TOP/scripts/setup/rootfs.sh" -nt "$ROOTFS.cpio" ]; then
		step "Fetching BusyBox and mtd-utils for $ARCH" "$TOP/scripts/setup/rootfs.sh" "$ARCH" "$ROOTFS"
		archive "$ROOTFS" >"$ROOTFS.cpio.new"
		mv "$ROOTFS.cpio.new" "$ROOTFS.cpio"
	fi
}

# boot KERNEL SCENARIO CHIP [WORD...]: runs tests/guest/scenarios/SCENARIO.sh,
# with the console on standard input and output. Each WORD is one of:
#   -DNAME=VALUE  a setting of tests/guest/flash.dtsi
#   dts=FILE      device tree source that follows that file
#   @FILE         a file that the guest gets as /payload
#   share=TAG:DIR a folder that the guest can mount with 9p
#   memory=MIB    256 unless given
#   cpus=N        that many CPUs in real time. By default one CPU runs at one
#                 instruction a nanosecond and skips sleeps, so runs repeat.
#   timeout=S     600 unless given; 0 for none
#   anything else goes on the kernel's command line, and so to the scenario.
boot() (
	local kernel=$1 scenario=$2 chip=$3 word tag defines=() devices=() options=() sources=() memory=256 timeout=600 qemu
	local clock=(-icount 'shift=0,sleep=off')
	# Sleeping in atomic context and a corrupt slab only set TAINT_WARN and TAINT_BAD_PAGE.
	local taints=0x220
	shift 3
	dir=$(mktemp -d)
	trap 'rm -rf "$dir"' EXIT

	cp -r "$TOP/tests/guest" "$dir/root"
	cp -r "$kernel/modules" "$TOP"/Documentation/driver-api/mtd/spi-nand-rust/{field,provisioning,storage}.rst "$dir/root"
	install -D -t "$dir/root/bin" "$TOP/tools/spinand-report"
	for word; do
		case $word in
		-D*) defines+=("$word") ;;
		dts=*) sources+=("${word#*=}") ;;
		@*) cp "${word#@}" "$dir/root/payload" ;;
		share=*)
			word=${word#*=} tag=${word%%:*} word=${word#*:}
			devices+=(-fsdev "local,id=$tag,security_model=none,path=${word//,/,,}"
				-device "virtio-9p-device,fsdev=$tag,mount_tag=$tag")
			;;
		memory=*) memory=${word#*=} ;;
		timeout=*) timeout=${word#*=} ;;
		cpus=*) clock=(-smp "${word#*=}") ;;
		*) options+=("$word") ;;
		esac
	done
	{ cat "$ROOTFS.cpio" && archive "$dir/root"; } >"$dir/initrd"

	case $ARCH in
	arm64) qemu=(qemu-system-aarch64 -cpu cortex-a53) ;;
	arm) qemu=(qemu-system-arm -cpu cortex-a15) ;;
	*) die "ARCH=$ARCH runs only with BOARD=sifive-u" ;;
	esac
	qemu+=(-M 'virt,highmem=off' -m "$memory" "${clock[@]}" -nic none -nographic -no-reboot)

	"${qemu[@]}" -M "dumpdtb=$dir/base.dtb" </dev/null >/dev/null 2>&1
	{
		dtc -q -I dtb -O dts "$dir/base.dtb"
		cpp -nostdinc -undef -P -x assembler-with-cpp -I "$TOP/dts" \
			-DPART="\"$chip\"" "${defines[@]}" "$TOP/tests/guest/flash.dtsi"
		cat "${sources[@]}" </dev/null
	} | dtc -q -o "$dir/board.dtb"

	timeout --foreground "$timeout" "${qemu[@]}" "${devices[@]}" -kernel "$kernel/image" \
		-dtb "$dir/board.dtb" -initrd "$dir/initrd" -append "console=ttyAMA0 loglevel=1 \
panic=-1 panic_on_warn=1 panic_on_taint=$taints panic_print=0x20 hung_task_panic=1 \
log_buf_len=1M suspend.pm_test_delay=0 kunit.enable=0 scenario=$scenario ${options[*]}"
)

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Boots BOARD from UBIFS on a CHIP that is kept in the file FLASH. With BOOT=u-boot, the
# kernel is on the chip too.

# shellcheck source=scripts/lib/board.sh
. "$(dirname "$0")/../lib/board.sh"

choose "${BOARD:-}" "${BOOT:-}"
part=$(resolve_chip "${CHIP:-EM78C044VCG-H}")
flash=${FLASH:-$CACHE/flash/$board${bootloader:+-$bootloader}-$part.img}
log=$CACHE/logs/$board.log
mkdir -p "$CACHE/flash"
[ -d "$(dirname -- "$flash")" ] || die "the directory of FLASH=$flash does not exist"
"$TOP/scripts/setup/qemu.sh" "$target"
[ ! -e "$flash" ] || "$IMAGE_TOOL" check "$part" "$flash"
prepare
if [ ! -e "$flash" ]; then
	say "Making $flash with mkfs.ubifs and ubinize"
	manufacture
fi
if [ -n "$bootloader" ]; then
	geometry
	partition nand 0 "$blocks"
	u_boot_runs "$U_BOOT_LOAD" "$U_BOOT_START"
fi

say "Booting $board from the $part in $flash"
faults=()
boot_once 8
! grep -aq 'init /init failed (error -8)' "$log" || die "$flash holds another board's programs"
! grep -aq '^Volume kernel not found' "$log" || die "$flash holds no kernel: it was made without BOOT=u-boot"
sed -n 's/\r$//; /^U-Boot 20\|^Read .* volume kernel\|^Starting kernel/s/^/  /p; s/^<.>spi-nand spi[0-9.]*: /  /p' "$log"
((!${#faults[@]})) || die "$(printf '%s\n' "${faults[@]}" "The console's log is $log")"
cat <<-END
	Root file system: $(said root), with $(said bad_blocks) bad blocks on the chip
	Files: $(said found | wc -l) whole from earlier boots, $(said synced | wc -l) written and read back
	Chip: $(counter page_reads) page reads, $(counter programs) programs, $(counter erases) erases, $(counter breaches) datasheet breaches
	Bytes on 1/2/4 lines: $(counter 'read_x.' | paste -sd/) read, $(counter 'written_x.' | paste -sd/) written
	Cuts that the controller made in loads: $(counter load_cuts)
END

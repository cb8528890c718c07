#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Moves the templates to OpenWrt's TARGET, and adds the series and the configuration.

# shellcheck source=scripts/lib/common.sh
. "$(dirname "$0")/../../scripts/lib/common.sh"

# Prints the default of each option that the series adds to menuconfig.
default_answers() {
	awk '
		/^\+(menu)?config / { name = "CONFIG_" $2 }
		/^\+\t(bool|tristate|int) "/ { names[++count] = name }
		/^\+\tdefault (y|[0-9]+)$/ { value[name] = $3 }
		END {
			for (i = 1; i <= count; i++)
				print (names[i] in value) ? names[i] "=" value[names[i]] : "# " names[i] " is not set"
		}' "$PATCHES"/*.patch
}

[ -n "${TARGET:-}" ] || die "name OpenWrt's target and subtarget, as in TARGET=mediatek/filogic"
[[ $TARGET =~ ^[a-z0-9][a-z0-9_-]*/[a-z0-9][a-z0-9_-]*$ ]] ||
	die "TARGET=$TARGET is not a target and its subtarget, as in TARGET=mediatek/filogic"
[[ $SERIES = 6.1[28] ]] || die "the files for OpenWrt are for LINUX=6.18 (main) or 6.12 (25.12), not $SERIES"

# This project ignores folders called "target", which are Cargo's.
mkdir target
mv linux target
cd target/linux
board=${TARGET%/*}
mv BOARD "$board"
mv "$board/SUBTARGET" "$TARGET"

find "$board" -maxdepth 1 -name 'patches-*' ! -name "patches-$SERIES" -exec rm -r {} +
mkdir -p "$board/patches-$SERIES"
for file in "$PATCHES"/*.patch; do
	cp "$file" "$board/patches-$SERIES/999-spinand-${file##*/}"
done

cp "$CONFIG" "$TARGET/spinand-$SERIES.cfg"
{ printf '#\n# The driver\n' && default_answers; } >>"$TARGET/spinand.answers"

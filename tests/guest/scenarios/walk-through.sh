# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Runs the manual's provisioning page: each "# " command must print what follows it.

. /lib.sh

transcript_matches() {
	sed -n 's/^   \(.\)/\1/p' /provisioning.rst >/tmp/expected
	cd /tmp
	random bootloader.bin 300000
	while read -r line; do
		[ "${line#\# }" != "$line" ] || continue
		echo "$line"
		sh -c "${line#\# }" 2>&1 </dev/null || echo "exit status $?"
	done </tmp/expected >/tmp/actual
	grep . /tmp/actual | diff -b /tmp/expected -
	same "$(counter otp_locked) $(counter locked_blocks) $(counter permanently_locked_blocks)" '1 16 16'
}

check transcript_matches
check no_breaches

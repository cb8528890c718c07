# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# The kernel's MTD tests and nandtest, unmodified, on the device that $mtd names.

. /lib.sh

: "${mtd:?}"

# passes MODULE [PARAMETER...]: some of them load in spite of errors.
passes() {
	local module="$1"
	shift
	forget_log
	insmod "/modules/$module.ko" dev="$mtd" "$@"
	rmmod "$module"
	dmesg | grep -q "$module: finished"
	! dmesg | grep -v 'with 0 errors\|error occurred as expected\|an error is expected' | grep -i "$module: .*error"
}

# It adds flips until a read fails, and must get as far as the ECC strength.
corrects_up_to_its_strength() {
	forget_log
	# This module never stays loaded, whatever it finds.
	insmod /modules/mtd_nandbiterrs.ko dev="$mtd" mode=0 || :
	same "$(dmesg | sed -n 's/.*After \([0-9]*\) biterrors per subpage, read reported error -74/\1/p' | uniq)" \
		$(($(counter ecc_strength) + 1))
	dmesg | grep -q 'finished successfully'
}

nandtest_passes() {
	nandtest -p 1 -r 1 "/dev/mtd$mtd" | tr '\r' '\n' | grep -v '^[0-9a-f]*: [a-z]*ing\|^ *$' >/tmp/nandtest
	grep -q 'Finished pass 1 successfully' /tmp/nandtest
	! grep -i 'fail.*[1-9]\|corrected.*[1-9]' /tmp/nandtest
}

insmod /modules/mtd_test.ko
# A whole chip takes long enough without its busy times.
[ "$mtd" != 0 ] || sim timing instant

check passes mtd_oobtest
check passes mtd_pagetest
check passes mtd_subpagetest
check passes mtd_readtest
check passes mtd_stresstest count=$((mtd == 0 ? 3000 : 100))
check nandtest_passes
check no_breaches
if [ "$PART" = EM73C044VCG-H ]; then
	skip mtd_nandbiterrs "the part has no raw access"
else
	check corrects_up_to_its_strength
	# The test programs one page over and over, by design.
	check no_breaches partial_programs
fi

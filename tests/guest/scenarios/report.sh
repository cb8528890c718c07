# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# The script for real hardware, tools/spinand-report.

. /lib.sh

report() { spinand-report "$@"; }

without_a_partition_it_only_reads() {
	report >/tmp/report
	grep -q "partname: $PART" /tmp/report
	tail -n 1 /tmp/report | grep -q '^Verdict on spi0.0: sound so far'
	same "$(counter programs) $(counter erases)" '0 0'
}

refuses_what_is_not_confirmed() {
	echo yes | refused 'Nothing was written' report scratch
	refused 'no partition' report nonesuch
	echo 'erase spi0.0' | refused 'whole chip' report spi0.0
	same "$(counter programs) $(counter erases)" '0 0'
	attach_ubi 4
	echo 'erase small' | refused 'in use' report small
	ubidetach -d 0
}

# mtd3 lies inside mtd2. The mount's name for its device says nothing, as /dev/root does not.
refuses_what_is_mounted() {
	local name
	mknod /tmp/root b 31 3
	mount -t jffs2 -o ro /tmp/root /mnt
	for name in scratch kernel mtd2 /dev/mtd3; do
		echo "erase $name" | refused 'in use by a mount, through mtd3' report $name
	done
	echo no | refused "'mtd1' (mtd1, .*Nothing was written" report mtd1
	umount /mnt
}

exercises_that_partition_alone() {
	sim clear
	sim trace on
	echo 'erase /dev/mtd2' | report /dev/mtd2 >/tmp/report
	grep -q '^Result: passed' /tmp/report
	# The scratch partition is rows 400h to 5FFh.
	same "$(grep '^10 \|^d8 ' "$SIM/trace" | cut -c9-12 | sort -u | xargs)" '0004 0005'
	same "$(grep -c '^2c \|^1f addr=b0.*sum=000000[4-f]' "$SIM/trace")" 0
}

reports_a_failure() {
	sim fail-program next always
	local status=0
	echo 'erase scratch' | report scratch >/tmp/report || status=$?
	same "$status" 2
	grep -q '^Result: FAILED' /tmp/report
	grep -q '^Verdict on spi0.0: FAULTY' /tmp/report
}

# After the probe, nothing but the comparison shows this.
reports_wrong_data() {
	local status=0
	sim wipe
	power_cycle
	sim lost-byte 4
	echo 'erase scratch' | report scratch >/tmp/report || status=$?
	same "$status" 2
	grep -q 'compare failed' /tmp/report
	grep -q '^Result: FAILED' /tmp/report
}

# verdict_is STATUS PATTERN
verdict_is() {
	local status=0
	report >/tmp/report || status=$?
	sed -n '/^Verdict/,$p' /tmp/report | tr '\n' ' ' | grep -q "^Verdict on spi0.0: $2"
	same $status "$1"
}

verdicts_name_the_trouble() {
	sim wipe
	sim open-io2-io3 on
	power_cycle
	verdict_is 1 'works, but .*fewer lines.*read command'
	sim wrong-bit 0xa0 1 0
	dd if=/dev/mtd2 of=/dev/null count=1
	verdict_is 1 'works, but .*different the next time: 1'
	sim id absent 0
	refused 'No such device' dd if=/dev/mtd2 of=/dev/null count=1 skip=9
	verdict_is 2 FAULTY
}

help_is_no_partition() {
	report --help | grep -q '^Usage'
	refused 'unknown option' report --wealth
}

check help_is_no_partition
check without_a_partition_it_only_reads
check refuses_what_is_not_confirmed
check refuses_what_is_mounted
check exercises_that_partition_alone
check reports_a_failure
check no_breaches
check reports_wrong_data
check verdicts_name_the_trouble

#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# check-kernel.sh TREE LIST: fails, with one line, if the driver's patches are for
# another kernel than TREE. Build systems apply patches with fuzz, and so do not notice.
#
# The first line of LIST is the series that the patches are for, and the second all
# tested series. Each further line is a file and a word that it has to hold. Those are
# looked for in an untested series, and in any if the release that brought the word follows.
# After a "!" comes a word that the patches add, and that an untested series must lack.

tree=$1
version=$(sed -n 's/^VERSION = //p' "$tree/Makefile").$(sed -n 's/^PATCHLEVEL = //p' "$tree/Makefile")
lacking=

refuse() {
	echo "The SPI NAND patches are for Linux $series, but this $*"
	exit 1
}

{
	read -r series
	read -r tested
	if [ "$version" != "$series" ]; then
		case " $tested " in
		*" $version "*) refuse "is $version. Make them again with LINUX=$version." ;;
		esac
	fi
	while read -r file word release; do
		if [ "$word" != "${word#!}" ]; then
			[ "$version" = "$series" ] || ! grep -qsw "${word#!}" "$tree/$file" ||
				refuse "is $version, which has its own ${word#!}. LINUX= takes one of $tested."
		elif grep -qsw "$word" "$tree/$file"; then
			continue
		elif [ "$version" != "$series" ]; then
			lacking="$lacking, $word in $file"
		elif [ -n "$release" ]; then
			refuse "one is too old: it lacks $word. LINUX=$series takes $release or later."
		fi
	done
} <"$2"

[ -z "$lacking" ] || refuse "is $version, which lacks${lacking#,}. LINUX= takes one of $tested."

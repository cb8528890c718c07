#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Fuzzes the CASN and ONFI parsers on the host, for FUZZ_SECONDS each.

# shellcheck source=scripts/lib/common.sh
. "$(dirname "$0")/../lib/common.sh"

[[ $FUZZ_SECONDS =~ ^[1-9][0-9]*$ ]] || die "SECONDS=$FUZZ_SECONDS is not a number of seconds"
"$TOP/scripts/setup/toolchain.sh" lint
[ -x "$CACHE/tools/bin/cargo-fuzz" ] ||
	step "Building cargo-fuzz" env CARGO_PROFILE_RELEASE_OPT_LEVEL=0 \
		cargo install --locked --root "$CACHE/tools" cargo-fuzz

# The parsers have no unsafe code, so no sanitizer is needed, nor a nightly compiler.
fuzz() { cargo fuzz "$1" --fuzz-dir . --sanitizer none --debug-assertions "${@:2}"; }

cd "$TOP/tests/fuzz"
export CARGO_TARGET_DIR=$CACHE/cargo
step "Building the fuzzers" fuzz build
for target in casn onfi; do
	corpus=$CACHE/fuzz/$target
	mkdir -p "$corpus"
	step "Fuzzing $target" fuzz run "$target" "$corpus" -- -max_len=768 -len_control=0 \
		"-max_total_time=${FUZZ_SECONDS:-60}" "-artifact_prefix=$corpus-"
	grep '^Done' "$CACHE/logs/Fuzzing-$target.log"
done

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# check.sh [--soak]: runs the driver on the host, with mishaps at each transfer; see tests/check.
# ONLY=<text> picks the sweeps whose names contain it.
# check.sh --tables: rewrites the tables that are made from the driver's entries.

# shellcheck source=scripts/lib/debian.sh
. "$(dirname "$0")/../lib/debian.sh"

need_packages cargo-web rustc-web gcc libc6-dev
CARGO_TARGET_DIR=$CACHE/cargo cargo run --quiet --release --locked \
	--manifest-path "$TOP/tests/check/Cargo.toml" -- "$@" "${ONLY:-}"

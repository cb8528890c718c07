#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Every linter, on everything that the project has written. Warnings are fatal.

# shellcheck source=scripts/lib/kernel.sh
. "$(dirname "$0")/../lib/kernel.sh"

cd "$TOP"
files() { find . \( -name .git -o -name out -o -name target \) -prune -o -type f \( "$@" \) -print; }

clippy_on_the_host() {
	local manifest
	for manifest in $(files -name Cargo.toml); do
		CARGO_TARGET_DIR=$CACHE/cargo cargo clippy --all-targets --manifest-path "$manifest" -- -Dwarnings
	done
}

# In the kernel tree, where the driver finds its unit tests.
format() {
	rustfmt --check --config-path "$TREE" "$TREE"/{rust/kernel/{mtd,time/delay}.rs,"$SPI"/rust/spinand_rust.rs}
	files -path './tests/*.rs' | xargs rustfmt --check --config-path "$TREE"
	# Their modules may be in another layer.
	files -path './kernels/*.rs' | while read -r file; do
		diff -u "$file" <(rustfmt --config-path "$TREE" <"$file")
	done
}

# From the kernel tree: in a git checkout it takes a tracked patch for a source file.
checkpatch() {
	local check=(env -C "$TREE" scripts/checkpatch.pl --quiet --strict --show-types)
	"${check[@]}" --no-signoff "$TOP"/{,kernels/*/,u-boot/}patches/*.patch "$TOP"/tests/u-boot/{,*/}*.patch
	# Only a test's mock device has a compatible in these files.
	files -name '*.[ch]' ! -path './tests/qemu/*' -o -name Kconfig ! -path './tests/qemu/*' |
		xargs realpath | xargs "${check[@]}" --ignore UNDOCUMENTED_DT_STRING --file
}

driver_is_safe() { ! grep -rnwE 'unsafe|unwrap|expect|todo|unimplemented' --include='*.rs' drivers | grep -v '//'; }

has_licence_tags() {
	! files ! -name LICENSE ! -name '*.patch' ! -name Cargo.lock ! -name .gitignore ! -name .kunitconfig \
		! -path './Documentation/ABI/*' |
		xargs grep -L SPDX-License-Identifier | grep .
}

shell_scripts() {
	files -name '*.sh' -o -path ./.ci/run -o -path './tools/*' -o -name init |
		xargs shellcheck --external-sources --source-path=.:tests/guest
}

python_scripts() {
	files -name '*.py' | xargs ruff check --no-cache --line-length 100 --select E,F,W,I,B,UP,ANN
	files -name '*.py' | xargs ruff format --no-cache --line-length 100 --check
	files -name '*.py' | xargs mypy --strict --cache-dir "$CACHE/mypy"
}

manual() { sphinx-build -C -W -q -E Documentation/driver-api/mtd/spi-nand-rust "$CACHE/manual"; }

scripts/setup/toolchain.sh lint
prepare_tree
build_kernel
step "rustfmt" format
for object in $(our_crates); do
	step "clippy on ${object##*/}" clippy "$object" -Dwarnings
done
step "clippy on the host crates" clippy_on_the_host
step "No unsafe code or unwrapping in the driver" driver_is_safe
step "checkpatch" checkpatch
step "Licence tags" has_licence_tags
step "shellcheck" shell_scripts
step "ruff and mypy" python_scripts
step "The manual" manual
scripts/test/dt-check.sh "$TREE"
say "All linters are content"

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Installs what is missing of the host's tools. With "lint", the linters too.

# shellcheck source=scripts/lib/debian.sh
. "$(dirname "$0")/../lib/debian.sh"

BINDGEN_VERSION=0.72.1

packages=(bc bison ca-certificates cpio device-tree-compiler flex gcc git
	libc6-dev libelf-dev libssl-dev make mtd-utils patch perl python3
	qemu-system-arm rsync squashfs-tools xz-utils
	{clang,lld,llvm}-"$LLVM_VERSION" "libclang-$LLVM_VERSION-dev"
	rustc-web cargo-web rust-web-src rust-web-clippy rustfmt-web)
if [ "${1:-}" = lint ]; then
	packages+=(g++ python3-dev python3-venv shellcheck swig)
fi

install_linters() {
	python3 -m venv --clear "$CACHE/venv"
	"$CACHE/venv/bin/pip" install "$@"
	ln -sf "$CACHE"/venv/bin/{dt-*,yamllint,ruff,mypy,sphinx-build} "$CACHE/tools/bin"
	echo "$*" >"$CACHE/venv/installed"
}

need_packages "${packages[@]}"

if [ "$(bindgen --version 2>/dev/null)" != "bindgen $BINDGEN_VERSION" ] ||
	[ ! -x "$CACHE/tools/bin/bindgen" ]; then
	step "Building bindgen $BINDGEN_VERSION" env CARGO_PROFILE_RELEASE_OPT_LEVEL=1 \
		cargo install --force --locked --root "$CACHE/tools" \
		--version "$BINDGEN_VERSION" bindgen-cli
fi

linters=(dtschema yamllint 'ruff==0.14.*' 'mypy==1.18.*' 'sphinx==8.*')
if [ "${1:-}" = lint ] && [ "$(cat "$CACHE/venv/installed" 2>/dev/null)" != "${linters[*]}" ]; then
	step "Installing the Python linters" install_linters "${linters[@]}"
fi

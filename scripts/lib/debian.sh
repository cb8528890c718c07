# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Installs and unpacks Debian packages. Source this file.

# shellcheck source=scripts/lib/common.sh
. "$(dirname "${BASH_SOURCE[0]}")/common.sh"

# need_packages PACKAGE...: installs those that the host lacks.
need_packages() {
	local package missing=() sudo=()
	command -v apt-get >/dev/null || die "the set-up needs Debian's apt-get"
	for package; do
		[ "$(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
			missing+=("$package")
	done
	if ((${#missing[@]})); then
		say "Installing these Debian packages, as root: ${missing[*]}"
		if ((EUID)); then
			sudo=(sudo)
			sudo -v || die "installing them needs root"
		fi
		step "Updating the package lists" "${sudo[@]}" apt-get update
		step "Installing Debian packages" "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
			apt-get install -y --no-install-recommends -o Acquire::Retries=3 "${missing[@]}"
	fi
}

# shellcheck disable=SC2016 # apt expands it
debian_mirror() { apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p; }

# debian SUITE ARCH COMMAND...: runs apt-get or apt-cache on another Debian
# suite, from the host's mirror, with lists of its own in the cache.
debian() {
	local suite=$1 arch=$2 tool=$3 state=$CACHE/apt/$1-$2 mirror options
	shift 3
	options=(-o "Dir::State=$state" -o "Dir::State::status=$state/status"
		-o "Dir::Cache=$state" -o "Dir::Etc::SourceList=$state/sources.list"
		-o "Dir::Etc::SourceParts=$state/none" -o "Dir::Etc::PreferencesParts=$state/none"
		-o "APT::Architecture=$arch" -o "APT::Architectures=$arch"
		-o "APT::Sandbox::User=$(id -un)" -o Acquire::Languages=none
		-o Acquire::Retries=3)
	# Lists older than a day may name packages that the mirror has dropped.
	if [ -z "$(find "$state/updated" -mtime 0 2>/dev/null)" ]; then
		mirror=$(debian_mirror)
		[ -n "$mirror" ] || { apt-get update >&2 && mirror=$(debian_mirror); }
		[ -n "$mirror" ] || die "apt knows no Debian mirror; run 'apt-get update'"
		mkdir -p "$state"/{lists/partial,archives/partial,none}
		touch "$state/status"
		printf '%s [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] %s %s main\n' \
			deb "$mirror" "$suite" deb-src "$mirror" "$suite" >"$state/sources.list"
		apt-get "${options[@]}" --error-on=any update >&2
		touch "$state/updated"
	fi
	"$tool" "${options[@]}" "$@"
}

# unpack SUITE ARCH DIR PACKAGE...: unpacks packages into DIR without installing.
unpack() {
	local suite=$1 arch=$2 dir=$3 debs deb
	shift 3
	debs=$(mktemp -d "$CACHE/debs.XXXXXX")
	(cd "$debs" && debian "$suite" "$arch" apt-get download "$@")
	mkdir -p "$dir"
	for deb in "$debs"/*.deb; do
		dpkg-deb -x "$deb" "$dir"
	done
	rm -r "$debs"
}

# untar TARBALL DIR: makes DIR the tarball's top folder.
untar() {
	rm -rf "$2"
	mkdir -p "$2"
	tar -C "$2" --strip-components=1 -xf "$1"
}

# unpack_linux_source SUITE SERIES DIR: makes DIR Debian's kernel tree.
unpack_linux_source() {
	local package=$CACHE/src/linux-source-$2
	if [ ! -d "$package" ]; then
		unpack "$1" "$(dpkg --print-architecture)" "$package.new" "linux-source-$2"
		mv "$package.new" "$package"
	fi
	untar "$package/usr/src/linux-source-$2.tar.xz" "$3"
}

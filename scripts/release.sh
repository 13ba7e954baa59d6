#!/bin/sh
# Builds cuff's release archives and their SHA256SUMS.
#
#   scripts/release.sh [VERSION]    by default, what git describes
#
# TARGETS picks fewer systems, as in TARGETS='linux/arm64 windows/amd64', and
# DIST another folder than dist/. It needs Go, tar, and sha256sum or shasum.
set -eu

fail() {
	echo "release: $*" >&2
	exit 2
}

[ $# -le 1 ] || fail "usage: scripts/release.sh [VERSION]"
root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)
version=${1:-$(git -C "$root" describe --tags --always --dirty 2>/dev/null || echo dev)}
targets=${TARGETS:-linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64}
dist=${DIST:-$root/dist}

# The version goes into file names and the linker's flags.
case $version in
*[!A-Za-z0-9.+_-]* | -*) fail "a version is letters, digits and . + _ -, as in v1.0.0" ;;
esac
for target in $targets; do
	go tool dist list | grep -qxF -- "$target" || fail "Go has no target $target; write OS/ARCH, as in linux/arm64"
done
if command -v sha256sum >/dev/null; then
	checksum=sha256sum
elif command -v shasum >/dev/null; then
	checksum='shasum -a 256'
else
	fail "neither sha256sum nor shasum is installed"
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 130' HUP INT TERM
mkdir "$work/out"

# zip is often absent, and GNU tar cannot write one, so Go does it.
cat >"$work/zip.go" <<'GO'
package main

import (
	"archive/zip"
	"log"
	"os"
)

func main() {
	archive := zip.NewWriter(os.Stdout)
	if err := archive.AddFS(os.DirFS(os.Args[1])); err != nil {
		log.Fatal(err)
	}
	if err := archive.Close(); err != nil {
		log.Fatal(err)
	}
}
GO

cd "$root"
for target in $targets; do
	os=${target%/*}
	arch=${target#*/}
	name=cuff_${version}_${os}_$arch
	stage=$work/${os}_$arch
	echo "building $name" >&2
	mkdir -p "$stage/$name"
	CGO_ENABLED=0 GOOS=$os GOARCH=$arch go build -trimpath \
		-ldflags "-s -w -X main.version=$version" -o "$stage/$name/" ./cmd/cuff
	# The README links to the manual.
	cp -R LICENSE README.md CONTRIBUTING.md docs "$stage/$name/"
	if [ "$os" = windows ]; then
		GOOS='' GOARCH='' go run "$work/zip.go" "$stage" >"$work/out/$name.zip"
	else
		# Without the variable, macOS's tar adds a ._ file for each one.
		COPYFILE_DISABLE=1 tar -czf "$work/out/$name.tar.gz" -C "$stage" "$name"
	fi
done

# Nothing reaches the folder unless every target built.
(cd "$work/out" && $checksum cuff_* >SHA256SUMS)
cd - >/dev/null
mkdir -p "$dist"
mv "$work"/out/* "$dist/"
cat "$dist/SHA256SUMS"

#!/bin/sh
# Holds the exported Go API to the last release's, with apidiff.
#
#   scripts/api.sh              fails if a program written against the release could break
#   scripts/api.sh added        lists what has been exported since
#   scripts/api.sh record REV   makes a commit's API the one to hold to, at each release; needs git and zip
#
# The release's API is a file in the tree, so the check needs no git history.
set -eu
cd -- "$(dirname -- "$0")/.."

version=v0.0.0-20261211212107-2c960c75c82f
released=$PWD/.ci/released-api.zip
module=$(go list -m)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

apidiff=$(scripts/tool.sh golang.org/x/exp/cmd/apidiff "$version")

# The API is the same on every system, but the types that it borrows are not.
export GOOS=linux GOARCH=amd64

# compare prints apidiff's findings. It passes on its errors, but not its list of internal packages.
compare() {
	"$apidiff" -m "$@" "$released" "$module" 2>"$work/errors" && return
	grep -v '^Ignoring internal package' "$work/errors" >&2
	exit 2
}

case ${1:-check}:$# in
check:[01])
	compare -incompatible >"$work/breaks"
	if [ -s "$work/breaks" ]; then
		cat "$work/breaks"
		echo "These changes break programs written against the release: see docs/compatibility.md." >&2
		exit 1
	fi
	echo "The exported API keeps all of the release's."
	;;
added:1)
	compare >"$work/changes"
	sed -n 's/^- \(.*\): added$/\1/p' "$work/changes"
	;;
record:2)
	git archive -o "$work/tree.tar" "$2"
	tar -xf "$work/tree.tar" -C "$work"
	(cd "$work" && GOFLAGS=-trimpath "$apidiff" -m -w api.zip "$module")
	zip -qd "$work/api.zip" '*/internal/*' '*/cmd/*'
	mv "$work/api.zip" "$released"
	;;
*)
	echo "usage: scripts/api.sh [added | record REV]" >&2
	exit 2
	;;
esac

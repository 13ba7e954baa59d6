#!/bin/sh
# Prints the path of a Go program at one version, and builds it first if need be.
# Tools stay out of go.mod, to which the linter alone would add some 200 requirements.
#
#   scripts/tool.sh PACKAGE VERSION
set -eu

name=${1##*/}
folder=${XDG_CACHE_HOME:-$HOME/.cache}/cuff/$name-${2#v}
if [ ! -x "$folder/$name" ]; then
	echo "Building $name $2." >&2
	# A tool cannot read code for a newer Go than the one that built it.
	GOBIN=$folder GOTOOLCHAIN=$(go env GOVERSION | cut -d' ' -f1) go install "$1@$2" >&2
fi
echo "$folder/$name"

#!/bin/sh
# Usage: dist.sh [options of R CMD build]
# Builds the source package, with its crates bundled and credited, in the repository's root.
set -eu
root=$(cd "$(dirname "$0")/../.." && pwd)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

mkdir "$stage/multihypothesis"
cd "$root"
git ls-files --cached --others --exclude-standard | while read -r file; do
  [ ! -e "$file" ] || echo "$file"
done | tar -cf - -T - | tar -xf - -C "$stage/multihypothesis"

# Users do not run the Rust tests, so the crates that only those need are left out.
cd "$stage/multihypothesis/src/rust"
rm -r core/src/tests
sed '/^\[dev-dependencies\]/,/^$/d' core/Cargo.toml >core/Cargo.new
mv core/Cargo.new core/Cargo.toml
cargo vendor --quiet --respect-source-config vendor >/dev/null
Rscript "$root/tools/dev/bundle.R" vendor ../../inst/AUTHORS
tar -cf - vendor | xz -9e >vendor.tar.xz
rm -r vendor

cd "$stage"
R CMD build "$@" multihypothesis
tarball=$(echo multihypothesis_*.tar.gz)
mv "$tarball" "$root"
size=$(wc -c <"$root/$tarball")
echo "$tarball: $size bytes"
[ "$size" -lt 5000000 ] || { echo "That is over CRAN's limit of 5 MB." >&2; exit 1; }

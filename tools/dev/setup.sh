#!/bin/sh
# Usage: setup.sh build|test|dist|check|memcheck
# Installs what a task needs and lacks with apt, or says what is missing where there is none.
set -eu
cd "$(dirname "$0")/../.."

rust=$(sed -n 's/.*rustc >= \([0-9.]*[0-9]\).*/\1/p' DESCRIPTION)
missing=""
packages=""

lack() {
  missing="$missing $1"
  packages="$packages $2"
}

need() {
  command -v "$1" >/dev/null 2>&1 || lack "$1" "$2"
}

need_r() {
  absent=$(Rscript -e 'all <- commandArgs(TRUE)' \
    -e 'cat(all[!nzchar(vapply(all, function(x) system.file(package = x), ""))])' "$@" \
    2>/dev/null) || absent="$*"
  for name in $absent; do
    lack "$name(R)" "r-cran-$name"
  done
}

# Whether the version $1 is at least the Rust that DESCRIPTION asks for.
is_recent() {
  test "$(printf '%s\n%s\n' "$rust" "$1" | sort -t. -k1,1n -k2,2n | head -n 1)" = "$rust"
}

has_rust() {
  command -v cargo >/dev/null 2>&1 && is_recent "$(rustc --version 2>/dev/null | cut -d' ' -f2)"
}

apt_version() {
  apt-cache policy "$1" | sed -n 's/.*Candidate: \([0-9].*\)/\1/p'
}

# Debian and Ubuntu keep a newer Rust than their default under other names.
rust_packages() {
  if is_recent "$(apt_version rustc)"; then
    echo rustc cargo rustfmt rust-clippy
  elif is_recent "$(apt_version rustc-web)"; then
    echo rustc-web cargo-web rustfmt-web rust-web-clippy
  elif is_recent "$(apt_version "rustc-$rust")"; then
    echo "rustc-$rust cargo-$rust rustfmt-$rust rust-$rust-clippy"
  else
    echo "This system offers no Rust $rust or later. Install it from https://rustup.rs." >&2
    exit 1
  fi
}

need Rscript r-base-dev
need cc r-base-dev
need_r cli rlang
has_rust || lack "Rust-$rust" ca-certificates
case $1 in
  test | dist | check)
    need_r testthat withr ggplot2 future future.apply generics knitr rmarkdown survival
    need pandoc pandoc
    ;;
esac
case $1 in
  test)
    need_r lintr roxygen2 pkgload pkgbuild
    if has_rust && ! { cargo clippy --version && cargo fmt --version; } >/dev/null 2>&1; then
      rustup component add clippy rustfmt
    fi
    ;;
  dist)
    need git git
    need xz xz-utils
    ;;
  check)
    need qpdf qpdf
    need tidy tidy
    need checkbashisms devscripts
    need_r xml2
    kpsewhich ptmr8t.tfm xkeyval.sty >/dev/null 2>&1 ||
      lack LaTeX "texlive-latex-base texlive-latex-recommended texlive-fonts-recommended"
    ;;
  memcheck)
    need valgrind valgrind
    ;;
esac

[ -n "$missing" ] || exit 0
if ! command -v apt-get >/dev/null 2>&1; then
  echo "Missing:$missing. Install these and try again." >&2
  exit 1
fi

as_root=$([ "$(id -u)" = 0 ] || echo sudo)
echo "Installing:$missing"
$as_root apt-get update -qq
has_rust || packages="$packages $(rust_packages)"
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive \
  apt-get install -y -qq --no-install-recommends $packages >/dev/null

# See CONTRIBUTING.md. Each target first installs what it needs.

PACKAGE := multihypothesis
VERSION := $(shell sed -n 's/^Version: //p' DESCRIPTION)
TARBALL := $(PACKAGE)_$(VERSION).tar.gz
MANIFEST := --manifest-path src/rust/Cargo.toml
GENERATED := NAMESPACE R/extendr-wrappers.R man/*.Rd

# rustup's directory, and Ubuntu's for a Rust newer than its default.
export PATH := $(HOME)/.cargo/bin:/usr/lib/rust-1.82/bin:$(PATH)
# Everything but `demo` and `install` uses a library inside the checkout.
LOCAL := R_LIBS="$(CURDIR)/.lib:$$R_LIBS"
# A larger first heap spares the tests and lintr many garbage collections.
HEAP := R_NSIZE=5000000 R_VSIZE=200M

.PHONY: demo install prerequisites test test-rust test-r lint-r current local document dist check \
  memcheck benchmark

demo: install
	Rscript tools/dev/demo.R

install:
	tools/dev/setup.sh build
	Rscript -e 'own <- Sys.getenv("R_LIBS_USER")' \
	  -e 'if (file.access(.libPaths()[1], 2) != 0) invisible(dir.create(own, recursive = TRUE))'
	R CMD INSTALL .

# Two runs of apt cannot overlap, so this comes before targets that run side by side.
prerequisites:
	for task in test dist check; do tools/dev/setup.sh $$task || exit 1; done

local:
	tools/dev/setup.sh test
	mkdir -p .lib
	R CMD INSTALL --library=.lib .

test:
	tools/dev/setup.sh test
	$(MAKE) -j2 test-r test-rust lint-r current

test-rust:
	cargo fmt $(MANIFEST) --all --check
	cargo clippy $(MANIFEST) --locked --profile test --workspace --all-targets -- -D warnings
	cargo test $(MANIFEST) --locked --package $(PACKAGE)-core --lib

test-r: local
	$(LOCAL) $(HEAP) NOT_CRAN=true TESTTHAT_PARALLEL=true Rscript -e \
	  'testthat::test_local(load_package = "installed", reporter = "summary")'

lint-r: local
	$(LOCAL) $(HEAP) Rscript tools/dev/lint.R

# Fails if regenerating the help, NAMESPACE or the wrappers changes them.
current: local
	before=$$(cksum $(GENERATED)) && Rscript tools/dev/document.R --recorded-roxygen-only && \
	  { test "$$before" = "$$(cksum $(GENERATED))" || \
	    { echo "Generated files were stale. They are now current: commit them."; exit 1; }; }

document: local
	Rscript tools/dev/document.R
	$(LOCAL) Rscript tools/dev/readme.R

dist:
	tools/dev/setup.sh dist
	tools/dev/dist.sh $(BUILD_OPTIONS)

check: dist
	tools/dev/setup.sh check
	tools/dev/check.sh $(CHECK_OPTIONS) $(TARBALL)

memcheck: local
	tools/dev/setup.sh memcheck
	$(LOCAL) R --vanilla --no-echo -f tests/testthat/scripts/boundary.R -d \
	  "valgrind --error-exitcode=1 --leak-check=full --errors-for-leak-kinds=definite"

benchmark: local
	$(LOCAL) Rscript inst/benchmarks/run.R inst/benchmarks "$(ORIGINAL)" "$(EARLIER)" $(PARTS)

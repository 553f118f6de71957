# Each target installs what it needs on Debian, or names what is missing.
.PHONY: demo test vectors e2e dist lint bench tools

TARGET := $(abspath $(or $(CARGO_TARGET_DIR),target))

demo: tools ## Builds vpgate and shows a tour. DEMO=--exit stops after it.
	cargo run --locked -- demo $(DEMO)

test: tools
	@scripts/need redis-server
	cargo test --locked

vectors: tools ## The tests on tokens that others made, which are in the folder VECTORS.
	@test -d "$(VECTORS)" || { echo "Name the folder of test vectors: make vectors VECTORS=DIR" >&2; exit 1; }
	VPGATE_VECTORS="$(abspath $(VECTORS))" cargo test --locked --test it -- --ignored vectors::

e2e: tools ## The tests against real gateways, Prometheus, Kubernetes and Chromium. E2E= takes pytest's arguments.
	cargo build --locked
	VPGATE="$(TARGET)/debug/vpgate" tests/e2e/run $(E2E)

dist: tools ## A tarball and a .deb, in dist/.
	@scripts/need dpkg-deb:dpkg
	cargo build --locked --release
	scripts/dist "$(TARGET)/release/vpgate" dist

lint: tools
	@scripts/need shellcheck
	cargo fmt --check
	cargo clippy --locked -- -D warnings
	cargo clippy --locked --all-targets -- -D warnings
	grep -rlE '^#!/(usr/bin/env |bin/)(ba)?sh' .ci scripts tests | xargs shellcheck
	venv=$$(scripts/venv) && "$$venv/bin/ruff" check --no-cache tests/e2e && "$$venv/bin/ruff" format --no-cache --check tests/e2e

bench: tools
	cargo bench --locked --bench verify

tools:
	@command -v cargo >/dev/null || { echo "Install Rust 1.95 or later, and try again: https://rustup.rs" >&2; exit 1; }
	@scripts/need cc:gcc c++:g++ cmake

.PHONY: demo test build deb bench schemas fuzz

demo: build
	@cargo run --release --locked --quiet -- demo

# Most tests wait for a broker or a timeout, so more run at once than there may be cores.
test:
	@scripts/setup test
	RUST_TEST_THREADS=$${RUST_TEST_THREADS:-4} cargo test --locked

build:
	@scripts/setup
	cargo build --release --locked

deb: build
	@scripts/setup package
	@scripts/package target/release/reslot target/deb

# Run it with nothing else on the machine.
bench:
	@scripts/setup
	cargo bench --locked --bench '*'

schemas:
	@scripts/setup
	cargo run --locked --quiet -- schemas schemas

fuzz:
	fuzz/run

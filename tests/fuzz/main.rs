//! libFuzzer's entry. `VPGATE_FUZZ` names the target, and its seeds are written to `VPGATE_CORPUS`.

#![no_main]
#![allow(clippy::unwrap_used, clippy::panic, reason = "a fuzzer fails by panicking")]

use std::env::var;
use std::sync::LazyLock;

use vpgate::test_support::fuzz::{TARGETS, Target};

static TARGET: LazyLock<&Target> = LazyLock::new(|| {
    let name = var("VPGATE_FUZZ").unwrap_or_default();
    TARGETS.iter().find(|target| target.name == name).unwrap_or_else(|| {
        println!("{}", TARGETS.map(|target| target.name).join(" "));
        std::process::exit((!name.is_empty()).into())
    })
});

libfuzzer_sys::fuzz_target!(
    init: for (index, seed) in (TARGET.seeds)().iter().enumerate() {
        std::fs::write(format!("{}/seed-{index}", var("VPGATE_CORPUS").unwrap()), seed).unwrap();
    },
    |input: &[u8]| (TARGET.run)(input)
);

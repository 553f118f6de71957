//! Verifying a presentation, beside the two signature checks that no verifier can avoid.

#![allow(clippy::unwrap_used, clippy::indexing_slicing, reason = "a benchmark fails by panicking")]

use std::hint::black_box;
use std::time::SystemTime;

use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::{
    ECDSA_P256_SHA256_FIXED, ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair, KeyPair, ParsedPublicKey,
};
use criterion::Criterion;
use vpgate::wallet::TestIssuer;
use vpgate::{Issuer, Verifier};

fn main() {
    let test = TestIssuer::generate().unwrap();
    let verifier =
        Verifier::new([Issuer::with_jwks(TestIssuer::ISS, &[TestIssuer::VCT], &test.jwks().to_string()).unwrap()]);
    let now = SystemTime::now();
    // ES256 twice, and three of eight claims disclosed.
    let token = test.present("a-nonce", "an-audience").at(now).sign().unwrap();

    // The same two texts, under keys that are parsed already.
    let parts: Vec<&str> = token.split('~').collect();
    let bare = [parts[0], parts.last().unwrap()].map(|jwt| {
        let (signed, _) = jwt.rsplit_once('.').unwrap();
        let pair = EcdsaKeyPair::generate(&ECDSA_P256_SHA256_FIXED_SIGNING).unwrap();
        let key = ParsedPublicKey::new(&ECDSA_P256_SHA256_FIXED, pair.public_key()).unwrap();
        (key, signed.as_bytes(), pair.sign(&SystemRandom::new(), signed.as_bytes()).unwrap())
    });

    let mut criterion = Criterion::default().configure_from_args();
    criterion.bench_function("two bare signature checks", |bencher| {
        bencher.iter(|| {
            bare.iter()
                .for_each(|(key, signed, signature)| key.verify_sig(black_box(signed), signature.as_ref()).unwrap())
        });
    });
    criterion.bench_function("one presentation", |bencher| {
        bencher.iter(|| verifier.verify(black_box(&token), "an-audience", "a-nonce", now).unwrap());
    });
    criterion.final_summary();
}

//! Verifying a presentation, beside the two signature checks that no verifier can avoid.

#![allow(clippy::unwrap_used, clippy::indexing_slicing, reason = "a benchmark fails by panicking")]

use std::time::{Instant, SystemTime};

use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::{
    ECDSA_P256_SHA256_FIXED, ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair, KeyPair, ParsedPublicKey, Signature,
};
use criterion::{BatchSize, Criterion};
use rustls_pki_types::CertificateDer;
use rustls_pki_types::pem::PemObject;
use serde_json::json;
use vpgate::test_support::Authority;
use vpgate::test_support::lists::alone_and_listed;
use vpgate::test_support::load::Held;
use vpgate::wallet::{Shape, TestIssuer};
use vpgate::{Issuer, Verifier};

/// As in the `vpgate` command.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Every input is new: a processor learns the branches of a signature that it checks again and again.
const INPUTS: u8 = 32;
const ROUNDS: usize = 301;
const LICENCE: &str = "org.iso.18013.5.1.mDL";
const TRANSCRIPT: &[u8] = b"\x83\xf6\xf6\x61a";

fn main() {
    let (test, now) = (TestIssuer::generate().unwrap(), SystemTime::now());
    let verifier =
        Verifier::new([Issuer::with_jwks(TestIssuer::ISS, &[TestIssuer::VCT], &test.jwks().to_string()).unwrap()]);
    // ES256 twice, and three of eight claims disclosed.
    let claims = json!({"given_name": "Sample", "family_name": "Holder", "age_equal_or_over.18": true});
    let issue = || Held::new(&test, claims.clone(), Shape::Page, 0).unwrap();
    let present = |held: &mut Held| held.present("a-nonce", "an-audience", now).unwrap();
    let verify = |token: &mut String| drop(verifier.verify(token, "an-audience", "a-nonce", now).unwrap());

    let mut known = issue();
    let token = present(&mut known);
    let jwts = [token.split('~').next(), token.rsplit('~').next()];
    let texts = jwts.map(|jwt| jwt.unwrap().rsplit_once('.').unwrap().0.as_bytes());

    let check = |signed: &mut [(ParsedPublicKey, Signature); 2]| {
        signed.iter().zip(texts).for_each(|((key, signature), text)| key.verify_sig(text, signature.as_ref()).unwrap());
    };

    let (mut criterion, batch) = (Criterion::default().configure_from_args(), BatchSize::NumIterations(INPUTS.into()));
    criterion.bench_function("two bare signature checks", |bencher| {
        bencher.iter_batched_ref(|| texts.map(sign), check, batch);
    });
    criterion.bench_function("a credential never seen", |bencher| {
        bencher.iter_batched_ref(|| present(&mut issue()), verify, batch);
    });
    criterion.bench_function("a known credential", |bencher| {
        bencher.iter_batched_ref(|| present(&mut known), verify, batch);
    });
    criterion.final_summary();

    // Criterion times them one after another, and a shared machine changes its speed in between.
    let round = |_| {
        let bare = micros(|| texts.map(sign), check);
        [bare, micros(|| present(&mut issue()), verify) / bare, micros(|| present(&mut known), verify) / bare]
    };
    let mut rounds: Vec<[f64; 3]> = (0..ROUNDS).map(round).collect();
    let [bare, new, known] = [0, 1, 2].map(|case| {
        rounds.sort_by(|one, other| one[case].total_cmp(&other[case]));
        rounds[ROUNDS / 2][case]
    });
    println!("In turn, bare checks take {bare:.0} µs, and a known credential {known:.2} times that.");
    println!("A new credential takes {new:.2} times as long as the bare checks. {}", verdict(new, 1.08));
    compare_an_mdoc(&test, now, || micros(|| present(&mut issue()), verify));
    compare_a_list_with_one_root(now);
}

/// A new mdoc that discloses as many claims. Its signer's chain is in the cache, as for all but a signer's first mdoc.
fn compare_an_mdoc(test: &TestIssuer, now: SystemTime, time_sd_jwts: impl Fn() -> f64) {
    let verifier = Verifier::new([Issuer::with_roots("test", &[LICENCE], test.root_pem()).unwrap()]);
    let claims = json!({"given_name": "Sample", "family_name": "Holder", "age_over_18": true});
    let present = || test.present_mdoc(LICENCE, TRANSCRIPT).claims(claims.clone()).at(now).to_cbor().unwrap();
    let verify = |response: &mut Vec<u8>| drop(verifier.verify_mdoc(response, TRANSCRIPT, None, now).unwrap());
    let mut ratios: Vec<f64> = (0..ROUNDS).map(|_| micros(present, verify) / time_sd_jwts()).collect();
    ratios.sort_by(f64::total_cmp);
    let ratio = ratios[ROUNDS / 2];
    println!("A new mdoc takes {ratio:.2} times as long as a new SD-JWT VC. {}", verdict(ratio, 1.1));
}

fn verdict(ratio: f64, most: f64) -> String {
    format!("The target of at most {most:.2} is {}.", if ratio <= most { "held" } else { "**missed**" })
}

/// A credential with a chain, under a trust list of 1,000 roots and under its own root alone.
fn compare_a_list_with_one_root(now: SystemTime) {
    let authority = Authority::generate("CA").unwrap();
    let test = authority.issuer(["O", "CN"], TestIssuer::ISS, TestIssuer::VCT).unwrap();
    let root = CertificateDer::from_pem_slice(test.root_pem().as_bytes()).unwrap();
    let verifiers = alone_and_listed(&root, TestIssuer::VCT, 1000).unwrap();
    let present = || test.present("a-nonce", "an-audience").shape(Shape::Proof).at(now).sign().unwrap();
    let time = |verifier: &Verifier| {
        micros(present, |token| drop(verifier.verify(token, "an-audience", "a-nonce", now).unwrap()))
    };
    let mut ratios: Vec<f64> =
        (0..ROUNDS).map(|_| verifiers.each_ref().map(time)).map(|[alone, listed]| listed / alone).collect();
    ratios.sort_by(f64::total_cmp);
    println!(
        "Under a list of 1,000 roots, a new credential takes {:.2} times as long as under one root.",
        ratios[ROUNDS / 2]
    );
}

/// The mean time of `work`, on inputs that are made beforehand.
fn micros<T>(make: impl FnMut() -> T, work: impl FnMut(&mut T)) -> f64 {
    let mut inputs: Vec<T> = std::iter::repeat_with(make).take(INPUTS.into()).collect();
    let started = Instant::now();
    inputs.iter_mut().for_each(work);
    started.elapsed().as_secs_f64() * 1e6 / f64::from(INPUTS)
}

/// The key is parsed already, which a holder's never is.
fn sign(text: &[u8]) -> (ParsedPublicKey, Signature) {
    let pair = EcdsaKeyPair::generate(&ECDSA_P256_SHA256_FIXED_SIGNING).unwrap();
    let key = ParsedPublicKey::new(&ECDSA_P256_SHA256_FIXED, pair.public_key()).unwrap();
    (key, pair.sign(&SystemRandom::new(), text).unwrap())
}

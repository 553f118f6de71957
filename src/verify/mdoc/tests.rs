use std::time::{Duration, SystemTime};

use aws_lc_rs::agreement::{self, ECDH_P256, PrivateKey, UnparsedPublicKey};
use aws_lc_rs::{hkdf, hmac};
use rcgen::{CertificateParams, CertifiedIssuer, DnType, ExtendedKeyUsagePurpose, KeyPair};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::*;
use crate::base::Time;
use crate::base::cbor::{Encoded, write};
use crate::credential::{Hash, LICENCE_TYPE, Status, Transcript};
use crate::crypto::cose::{self, Signer};
use crate::crypto::jose::{Algorithm, PublicKey, SigningKey};
use crate::crypto::x509::{Pin, Root};
use crate::trust::ExtendedUsage;
use crate::verify::Remembered;
use crate::wallet::mdoc::draft::{self, Draft};
use crate::wallet::{TestIssuer, pki};

const NOW: u64 = 1_800_000_000;
const NAMESPACE: &str = "org.iso.18013.5.1";
const TRANSCRIPT: &[u8] = b"\x83\xf6\xf6\x61a";

/// A valid licence and the issuer that trusts it, for a test to break in one way.
struct Case {
    draft: Draft,
    issuer: Issuer,
    others: Vec<Issuer>,
    reader_jwk: Option<String>,
}

impl Case {
    fn new() -> Self {
        static TEST: std::sync::LazyLock<TestIssuer> = std::sync::LazyLock::new(|| TestIssuer::generate().unwrap());
        let draft = TEST.present_mdoc(LICENCE_TYPE, TRANSCRIPT).at(at(NOW)).draft().unwrap();
        let issuer = Issuer::with_roots("dmv", &[LICENCE_TYPE], TEST.root_pem()).unwrap();
        Self { draft, issuer, others: Vec::new(), reader_jwk: None }
    }

    /// Signs under a new root, which the issuer then trusts alone.
    fn certify(&mut self, change_root: fn(&mut CertificateParams), change_signer: fn(&mut CertificateParams)) {
        let (mut root, mut signer, key) = (
            pki::ca("Root"),
            pki::leaf(["O", "Signer"]),
            KeyPair::generate_for(&rcgen::PKCS_ECDSA_P256_SHA256).unwrap(),
        );
        signer.extended_key_usages = vec![ExtendedKeyUsagePurpose::Other(vec![1, 0, 18013, 5, 1, 2])];
        change_root(&mut root);
        change_signer(&mut signer);
        let root =
            CertifiedIssuer::self_signed(root, KeyPair::generate_for(&rcgen::PKCS_ECDSA_P256_SHA256).unwrap()).unwrap();
        self.draft.chain = vec![signer.signed_by(&key, &root).unwrap().der().to_vec()];
        self.draft.issuer_key = Arc::new(SigningKey::from_der(Algorithm::Es256, &key.serialize_der()).unwrap());
        self.trust().roots = Root::from_pem(&root.pem()).unwrap();
    }

    fn trust(&mut self) -> &mut trust::X509Trust {
        self.issuer.keys.x509.as_mut().unwrap()
    }

    fn set(&mut self, name: &'static str, value: Encoded) {
        self.draft.security_object.insert(name, value);
    }

    fn set_device_key(&mut self, key: Encoded, authorizations: Option<Encoded>) {
        let members = [("deviceKey", key)].into_iter().chain(authorizations.map(|all| ("keyAuthorizations", all)));
        self.set("deviceKeyInfo", write::map(members));
    }

    fn device_key(&self) -> &PublicKey {
        self.draft.device_key.as_ref().unwrap().public()
    }

    fn sent(&mut self) -> &mut Vec<Encoded> {
        self.draft.sent_items.get_mut(NAMESPACE).unwrap()
    }

    fn verify(self, response: &Encoded) -> Result<Vec<crate::Credential>, Refusal> {
        let verifier = Verifier::new([self.issuer].into_iter().chain(self.others));
        verifier.verify_mdoc(&response.0, TRANSCRIPT, self.reader_jwk.as_deref(), at(NOW))
    }

    fn outcome(self, response: &Encoded) -> String {
        self.verify(response).map_or_else(|refusal| format!("{refusal:?}"), |_| "ok".to_owned())
    }
}

fn at(seconds: u64) -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::from_secs(seconds)
}

#[track_caller]
fn expect(expected: &str, change: impl FnOnce(&mut Case)) {
    let mut case = Case::new();
    change(&mut case);
    let response = case.draft.response().unwrap();
    assert_eq!(case.outcome(&response), expected);
}

/// Replaces some bytes of the finished response.
#[track_caller]
fn expect_of_bytes(expected: &str, old: &[u8], new: &[u8]) {
    let case = Case::new();
    let bytes = case.draft.response().unwrap().0;
    let start = bytes.windows(old.len()).position(|window| window == old).unwrap();
    assert_eq!(case.outcome(&Encoded([&bytes[..start], new, &bytes[start + old.len()..]].concat())), expected);
}

const NOT_FOR_THIS_REQUEST: &str =
    "key_binding_invalid: the mdoc was not presented by its holder's key for this very request";
const NO_DIGEST: &str = "disclosure_invalid: no signed digest matches one of the mdoc's elements";

#[test]
fn a_valid_licence_gives_its_elements_and_an_id_made_from_its_root() {
    let mut case = Case::new();
    case.sent().truncate(2);
    let response = case.draft.response().unwrap();
    let credential = case.verify(&response).unwrap().remove(0);
    assert_eq!(
        Value::from(credential.claims().clone()),
        json!({NAMESPACE: {"age_over_18": true, "age_over_21": true}})
    );
    assert_eq!((credential.iss(), credential.credential_type()), ("dmv:CN=Test Root,O=vpgate test", LICENCE_TYPE));
}

#[test]
fn the_response_must_be_sound_cbor_with_a_document() {
    let outcome = |bytes: &[u8]| Case::new().outcome(&Encoded(bytes.to_vec()));
    let good = Case::new().draft.response().unwrap().0;
    assert_eq!(outcome(b"\x80"), "token_malformed: the mdoc response is not a CBOR map");
    assert_eq!(outcome(&good[..good.len() - 1]), "token_malformed: the mdoc response is not CBOR, or is cut short");
    assert_eq!(outcome(&[&good, &b"\0"[..]].concat()), "token_malformed: the mdoc response has bytes after its end");
    assert_eq!(outcome(&b"\xa1\0".repeat(40)), "too_large: the mdoc response nests deeper than 32 levels");
    assert_eq!(
        outcome(&[&b"\xa1\0\x9f"[..], &[0; 20_000]].concat()),
        "too_large: the mdoc response has more than 16384 items"
    );
    assert_eq!(outcome(&[0xa1; 100_000]), "too_large: the token is over the limit of 128 KiB");
    assert_eq!(outcome(&draft::response([]).0), "claim_missing: the wallet returned no document");
    let proof_alone = write::map([("status", write::int(0)), ("zkDocuments", write::array([]))]);
    assert!(outcome(&proof_alone.0).starts_with("type_invalid: the wallet returned only a zero-knowledge proof"));
    expect_of_bytes("claim_missing: the wallet returned no document", b"fstatus\0", b"fstatus\x0a");
    expect_of_bytes("token_malformed: the mdoc response repeats a map's key", b"gversion", b"fstatus");
    expect_of_bytes("token_malformed: the mdoc has no valid `issuerAuth`", b"issuerAuth", b"issuerAutH");
}

#[test]
fn every_document_of_a_response_is_verified_and_there_are_at_most_eight() {
    let (good, mut bad) = (Case::new().draft.document().unwrap(), Case::new().draft);
    bad.transcript = write::null();
    assert_eq!(Case::new().verify(&draft::response(vec![good.clone(); 8])).unwrap().len(), 8);
    assert_eq!(Case::new().outcome(&draft::response([good.clone(), bad.document().unwrap()])), NOT_FOR_THIS_REQUEST);
    assert_eq!(
        Case::new().outcome(&draft::response(vec![good; 9])),
        "too_large: the token has more than 8 presentations"
    );
}

#[test]
fn an_mdoc_is_refused_outside_a_sign_in() {
    let case = Case::new();
    let token = base64url::encode(case.draft.response().unwrap());
    let refusal = Verifier::new([case.issuer]).verify(&token, "aud", "nonce", at(NOW)).unwrap_err();
    assert_eq!(refusal, Error::NoTranscript.into());
}

#[test]
fn the_issuers_signature_must_hold_under_its_certificate() {
    let stranger = |algorithm| Arc::new(SigningKey::generate(algorithm).unwrap());
    expect("signature_invalid: the credential is not signed by the issuer's key", |case| {
        case.draft.issuer_key = stranger(Algorithm::Es256)
    });
    expect("algorithm_not_allowed: the issuer's key is not one for ES384", |case| {
        case.draft.issuer_key = stranger(Algorithm::Es384)
    });
    expect("algorithm_not_allowed: the credential's algorithm is not accepted for its issuer", |case| {
        case.issuer.keys.algorithms = vec![Algorithm::Es384];
    });
    expect("certificate_invalid: the message has no certificate chain in `x5chain`", |case| case.draft.chain.clear());
    expect("too_large: the certificate chain has more than 5 certificates", |case| {
        case.draft.chain = vec![case.draft.chain[0].clone(); 6]
    });
    let unaccepted = "algorithm_not_allowed: the mdoc's `issuerAuth` uses an algorithm that is not accepted";
    expect_of_bytes(unaccepted, b"\x43\xa1\x01\x26", b"\x43\xa1\x01\x05");
    expect_of_bytes(unaccepted, b"\x43\xa1\x01\x26", b"\x40");
    let critical = "token_malformed: the mdoc's `issuerAuth` has a `crit` header, and no extension is implemented";
    expect_of_bytes(critical, b"\x43\xa1\x01\x26", b"\x46\xa2\x01\x26\x02\x81\x09");
    expect_of_bytes(
        "signature_invalid: the credential is not signed by the issuer's key",
        b"validUntil\xc0t2",
        b"validUntil\xc0t3",
    );
    expect_of_bytes("ok", b"\x84\x43\xa1\x01\x26", b"\xd2\x84\x43\xa1\x01\x26");
}

#[test]
fn the_chain_must_lead_to_exactly_one_trusted_issuer() {
    let two =
        "issuer_untrusted: the credential's certificate chain fits two trusted issuers, so it is not known whose it is";
    expect("issuer_untrusted: the mdoc's certificate chain leads to no root that is trusted here", |case| {
        drop(case.draft.chain.pop())
    });
    expect("certificate_invalid: the signing certificate does not match the `subject` pin", |case| {
        case.trust().subject = Pin::new([("CN", "Another")]).unwrap();
    });
    expect(two, |case| {
        let ca = Root::from_der(&case.draft.chain[1].clone().into()).unwrap();
        case.trust().roots.push(ca);
    });
    let twin = || {
        let mut twin = Case::new().issuer;
        twin.name = "twin".to_owned();
        twin
    };
    expect(two, |case| case.others.push(twin()));
    expect("ok", |case| {
        case.others.push(twin());
        case.trust().subject = Pin::new([("CN", "Another")]).unwrap();
    });
}

#[test]
fn an_issuer_may_issue_only_its_own_types_in_their_own_format() {
    let not_its_type = "vct_not_accepted: the issuer is not trusted for credentials of this type";
    expect(not_its_type, |case| case.issuer.credentials.doctypes = vec!["other".to_owned()]);
    expect(not_its_type, |case| {
        case.issuer.credentials.vcts =
            std::mem::replace(&mut case.issuer.credentials.doctypes, vec!["other".to_owned()]);
    });
    expect(not_its_type, |case| {
        case.issuer.credentials.doctypes = vec!["other".to_owned()];
        let root = CertifiedIssuer::self_signed(
            pki::ca("Entitled"),
            KeyPair::generate_for(&rcgen::PKCS_ECDSA_P256_SHA256).unwrap(),
        )
        .unwrap();
        case.others.push(Issuer::with_roots("entitled", &[LICENCE_TYPE], &root.pem()).unwrap());
    });
    expect("type_invalid: the mdoc's `docType` is not the one that its issuer signed", |case| {
        case.set("docType", "other".into())
    });
}

#[test]
fn the_signer_of_a_licence_needs_the_extended_usage_for_it() {
    let lacks =
        "certificate_invalid: the signing certificate lacks the extended key usage that `extended_usage` demands";
    let as_reader = |case: &mut Case| {
        case.certify(
            |_| (),
            |signer| signer.extended_key_usages = vec![ExtendedKeyUsagePurpose::Other(vec![1, 0, 18013, 5, 1, 6])],
        );
    };
    expect(lacks, as_reader);
    expect(lacks, |case| case.certify(|_| (), |signer| signer.extended_key_usages.clear()));
    expect(lacks, |case| case.trust().extended_usage = ExtendedUsage::OneOf(vec!["1.2.3".to_owned()]));
    for usage in [ExtendedUsage::Any, ExtendedUsage::OneOf(vec!["1.2.3".to_owned(), "1.0.18013.5.1.6".to_owned()])] {
        expect("ok", |case| {
            as_reader(case);
            case.trust().extended_usage = usage;
        });
    }
    expect("ok", |case| {
        as_reader(case);
        case.trust().roots = vec![Root::from_der(&case.draft.chain[0].clone().into()).unwrap()];
    });
}

#[test]
fn the_root_the_signer_and_the_elements_must_agree_on_the_region() {
    fn in_california(params: &mut CertificateParams) {
        params.distinguished_name.push(DnType::CountryName, "US");
        params.distinguished_name.push(DnType::StateOrProvinceName, "CA");
    }
    expect("certificate_invalid: the signing certificate names another country than its root", |case| {
        case.certify(in_california, |signer| signer.distinguished_name.push(DnType::CountryName, "DE"));
    });
    expect("certificate_invalid: the signing certificate names another state than its root", |case| {
        case.certify(in_california, |signer| signer.distinguished_name.push(DnType::StateOrProvinceName, "NY"));
    });
    for change_signer in [in_california, |_: &mut CertificateParams| ()] {
        for (name, value, is_right) in [
            ("issuing_country", "US", true),
            ("issuing_country", "DE", false),
            ("issuing_jurisdiction", "US-CA", true),
            ("issuing_jurisdiction", "US-NY", false),
        ] {
            let refusal = format!("certificate_invalid: the mdoc's `{name}` is not that of its signing certificate");
            expect(if is_right { "ok" } else { &refusal }, |case| {
                case.certify(in_california, change_signer);
                case.draft.add(NAMESPACE, name, value.into()).unwrap();
            });
        }
    }
}

#[test]
fn every_element_must_match_its_digest_as_it_was_received() {
    expect_of_bytes(NO_DIGEST, b"Sample", b"Simple");
    expect_of_bytes(NO_DIGEST, b"age_over_18", b"age_over_99");
    expect(NO_DIGEST, |case| case.sent().push(draft::item(99, "admin", write::bool(true)).unwrap()));
    expect(NO_DIGEST, |case| {
        let moved = std::mem::take(case.sent());
        case.draft.add("other", "x", write::null()).unwrap();
        case.draft.sent_items.insert("other".to_owned(), moved);
    });
    // The same content with a longer form of its length.
    let respell = |item: &mut Encoded| drop(item.0.splice(2..3, [0x59, 0]));
    expect(NO_DIGEST, |case| respell(&mut case.sent()[0]));
    expect("ok", |case| {
        respell(&mut case.sent()[0]);
        case.draft.signed_items = case.draft.sent_items.clone();
    });
    let twice = "disclosure_invalid: the mdoc has an element twice in one namespace";
    expect(twice, |case| case.draft.add(NAMESPACE, "age_over_18", write::bool(false)).unwrap());
    expect(twice, |case| case.sent().extend_from_within(..1));
    expect("token_malformed: the mdoc has no valid `IssuerSignedItem`", |case| {
        case.sent()[0].0.drain(..2).for_each(drop)
    });
}

#[test]
fn a_namespace_without_elements_is_nothing() {
    let mut case = Case::new();
    case.draft.add("signed", "withheld", write::null()).unwrap();
    case.draft.sent_items.extend(["signed", "veteran", "given_name"].map(|name| (name.to_owned(), Vec::new())));
    let response = case.draft.response().unwrap();
    assert_eq!(Vec::from_iter(case.verify(&response).unwrap()[0].claims().keys()), [NAMESPACE]);
}

#[test]
fn a_chain_with_a_ca_that_two_roots_certified_is_refused() {
    let key = || KeyPair::generate_for(&rcgen::PKCS_ECDSA_P256_SHA256).unwrap();
    let roots = ["A", "B"].map(|name| CertifiedIssuer::self_signed(pki::ca(name), key()).unwrap());
    let (ca, ca_key, signers_key) = (pki::ca("Shared"), key(), key());
    let [by_a, by_b] = roots.each_ref().map(|root| ca.signed_by(&ca_key, root).unwrap().der().to_vec());
    let signer =
        pki::leaf(["O", "Signer"]).signed_by(&signers_key, &rcgen::Issuer::new(ca, ca_key)).unwrap().der().to_vec();
    let two = format!("{:?}", Refusal::from(trust::Error::TwoIssuers));
    for (cas, expected) in [(vec![&by_a], "ok"), (vec![&by_a, &by_b], &two), (vec![&by_b, &by_a], &two)] {
        expect(expected, |case| {
            case.draft.chain = [&signer].into_iter().chain(cas).cloned().collect();
            case.draft.issuer_key =
                Arc::new(SigningKey::from_der(Algorithm::Es256, &signers_key.serialize_der()).unwrap());
            case.trust().roots = Root::from_pem(&(roots[0].pem() + &roots[1].pem())).unwrap();
            case.trust().extended_usage = ExtendedUsage::Any;
        });
    }
}

#[test]
fn the_digests_may_use_any_accepted_hash() {
    let unaccepted = "algorithm_not_allowed: the mdoc's `digestAlgorithm` is not an accepted hash";
    for (hash, name, expected) in [
        (Hash::Sha384, "SHA-384", "ok"),
        (Hash::Sha512, "SHA-512", "ok"),
        (Hash::Sha3_256, "SHA3-256", unaccepted),
        (Hash::Sha256, "SHA-384", NO_DIGEST),
    ] {
        expect(expected, |case| {
            case.draft.hash = hash;
            case.set("digestAlgorithm", name.into());
        });
    }
    expect(unaccepted, |case| case.issuer.credentials.hashes = vec![Hash::Sha512]);
    expect("token_malformed: the mdoc has no valid `version`", |case| case.set("version", "2.0".into()));
}

#[test]
fn the_dates_must_hold_within_the_leeway() {
    let not_yet = "credential_not_yet_valid: the credential is not valid yet";
    let outside = "certificate_invalid: the mdoc was signed while its signer's certificate was not valid";
    for (dates, expected) in [
        ([NOW - 99, NOW - 99, NOW - 60], "ok"),
        ([NOW - 99, NOW - 99, NOW - 61], "credential_expired: the credential has expired"),
        ([NOW + 60, NOW + 60, NOW + 99], "ok"),
        ([NOW, NOW + 61, NOW + 99], not_yet),
        ([NOW + 61, NOW, NOW + 99], not_yet),
        ([1_577_836_800, NOW, 5_000_000_000], "ok"),
        ([1_577_836_799, NOW, NOW + 99], outside),
    ] {
        let [signed, from, until] = dates.map(Time::from_secs);
        expect(expected, |case| case.draft.set_validity(signed, from, until));
    }
    expect("credential_too_old: the credential was not issued recently enough", |case| {
        case.issuer.credentials.max_age = Some(Duration::from_hours(23));
    });
    expect("ok", |case| {
        case.draft.set_validity(Time::from_secs(NOW - 60), Time::from_secs(NOW), Time::from_secs(NOW));
        case.issuer.credentials.max_age = Some(Duration::from_mins(1));
    });
    let date = || write::text("2027-01-01T01:00:00.5+01:00");
    expect("token_malformed: the mdoc has no valid `validUntil`", |case| {
        case.set(
            "validityInfo",
            write::map([("signed", date()), ("validFrom", date()), ("validUntil", "2099".into())]),
        );
    });
}

#[test]
fn the_device_must_sign_our_transcript_with_the_key_that_the_issuer_signed() {
    expect(NOT_FOR_THIS_REQUEST, |case| case.draft.transcript = write::null());
    expect(NOT_FOR_THIS_REQUEST, |case| case.draft.device_key = Some(case.draft.issuer_key.clone()));
    expect("key_binding_missing: the mdoc has neither a `deviceSignature` nor a `deviceMac`", |case| {
        case.draft.device_key = None
    });
    expect("key_binding_invalid: the holder's key is not a key for ES384", |case| {
        case.draft.device_key = Some(Arc::new(SigningKey::generate(Algorithm::Es384).unwrap()));
    });
    expect_of_bytes(NOT_FOR_THIS_REQUEST, b"\xd8\x18\x41\xa0", b"\xd8\x18\x58\x01\xa0");

    // A signature that carries what it signed must not pass for one over our transcript.
    let mut case = Case::new();
    case.draft.transcript = write::null();
    let signer = Signer { key: case.draft.device_key.as_ref().unwrap(), chain: &[] };
    let attached = write::map([("deviceSignature", signer.sign(&case.draft.covered_by_device(), None).unwrap())]);
    let response = draft::response([case.draft.document_with(attached).unwrap()]);
    assert_eq!(case.outcome(&response), NOT_FOR_THIS_REQUEST);
}

#[test]
fn the_devices_key_may_be_on_any_curve_and_compressed() {
    for algorithm in [Algorithm::Es384, Algorithm::Es512, Algorithm::EdDsa] {
        expect("ok", |case| {
            case.draft.device_key = Some(Arc::new(SigningKey::generate(algorithm).unwrap()));
            case.set_device_key(cose::key::write(case.device_key()).unwrap(), None);
        });
    }
    for (flip, curve, expected) in [
        (false, 1, "ok"),
        (true, 1, NOT_FOR_THIS_REQUEST),
        (false, 256, "key_binding_invalid: the holder's key is not an EC (P-256, P-384, P-521), Ed25519 or RSA key"),
    ] {
        expect(expected, |case| {
            let PublicKey::Ec { x, y, .. } = case.device_key() else { unreachable!() };
            let sign = write::bool((y[31] & 1 == 1) != flip);
            case.set_device_key(
                write::map([(1, write::int(2)), (-1, write::int(curve)), (-2, write::bytes(x)), (-3, sign)]),
                None,
            );
        });
    }
}

#[test]
fn a_devices_key_with_its_private_part_or_of_the_wrong_length_is_refused() {
    let ed25519 = |length: usize| vec![(1, write::int(1)), (-1, write::int(6)), (-2, write::bytes(vec![1; length]))];
    expect("key_binding_invalid: the holder's key has no valid `x`", |case| {
        case.set_device_key(write::map(ed25519(31)), None);
    });
    expect(
        "key_binding_invalid: the holder's key includes its private part, so anyone may have signed with it",
        |case| {
            case.set_device_key(write::map([ed25519(32), vec![(-4, write::bytes([1; 32]))]].concat()), None);
        },
    );
}

#[test]
fn a_status_that_cannot_be_read_stays_so_in_a_session() {
    let mut case = Case::new();
    case.set("status", write::map([("other_list", write::int(1))]));
    let token = base64url::encode(case.draft.response().unwrap());
    let transcript = Transcript { bytes: Encoded(TRANSCRIPT.to_vec()), reader_key: None };
    let (verifier, trace) = (Verifier::new([case.issuer]), &mut Trace::default());
    let challenge = Challenge::new(&[], at(NOW).into()).with_transcript(Some(&transcript));
    let mut remembered = Remembered::of(&verifier.verify_token(&token, &challenge, trace).ok().unwrap().credentials[0]);
    remembered.wallet = Some("w".to_owned());
    let restored = verifier.verify_remembered(remembered, &challenge, trace).ok().unwrap();
    assert!(matches!(restored.status(), Some(Status::Unsupported)));
}

#[test]
fn a_devices_mac_holds_only_under_the_key_of_this_request() {
    let outcome = |reader_scalar: Option<[u8; 32]>, algorithm: i64| {
        let (mut case, device) = (Case::new(), PrivateKey::generate(&ECDH_P256).unwrap());
        case.set_device_key(
            cose::key::write(&PublicKey::ec(device.compute_public_key().unwrap().as_ref()).unwrap()).unwrap(),
            None,
        );
        let reader = PrivateKey::from_private_key(&ECDH_P256, &[1; 32]).unwrap().compute_public_key().unwrap();
        let salt = hkdf::Salt::new(hkdf::HKDF_SHA256, &Sha256::digest(write::embedded(&case.draft.transcript)));
        let derive =
            |secret: &[u8]| Ok(hmac::Key::from(salt.extract(secret).expand(&[b"EMacKey"], hmac::HMAC_SHA256).unwrap()));
        let key = agreement::agree(&device, UnparsedPublicKey::new(&ECDH_P256, reader), (), derive).unwrap();
        let protected = write::bytes(write::map([(1, write::int(algorithm))]));
        let covered = write::array([
            "MAC0".into(),
            protected.clone(),
            write::bytes([]),
            write::bytes(case.draft.covered_by_device()),
        ]);
        let mac =
            write::array([protected, write::map::<i64>([]), write::null(), write::bytes(hmac::sign(&key, &covered.0))]);
        let response = draft::response([case.draft.document_with(write::map([("deviceMac", mac)])).unwrap()]);
        case.reader_jwk =
            reader_scalar.map(|scalar| json!({"crv": "P-256", "d": base64url::encode(scalar)}).to_string());
        case.outcome(&response)
    };
    assert_eq!(outcome(Some([1; 32]), 5), "ok");
    assert_eq!(outcome(Some([2; 32]), 5), NOT_FOR_THIS_REQUEST);
    assert_eq!(outcome(None, 5), format!("{:?}", Refusal::from(Error::MacWithoutKey)));
    assert_eq!(
        outcome(Some([1; 32]), 4),
        "algorithm_not_allowed: the mdoc's `deviceAuth` uses an algorithm that is not accepted"
    );
}

#[test]
fn what_the_device_signs_by_itself_needs_permission_and_is_never_a_claim() {
    let by_element =
        |name: &str| Some(write::map([("dataElements", write::map([(NAMESPACE, write::array([name.into()]))]))]));
    let by_namespace = |name: &str| Some(write::map([("nameSpaces", write::array([name.into()]))]));
    for (authorizations, is_allowed) in [
        (None, false),
        (by_element("x"), false),
        (by_namespace("x"), false),
        (by_element("admin"), true),
        (by_namespace(NAMESPACE), true),
    ] {
        let mut case = Case::new();
        case.draft.own_elements = write::map([(NAMESPACE, write::map([("admin", write::bool(true))]))]);
        case.set_device_key(cose::key::write(case.device_key()).unwrap(), authorizations);
        let response = case.draft.response().unwrap();
        let admin = case.verify(&response).map(|all| all[0].claims()[NAMESPACE].get("admin").cloned());
        assert_eq!(admin, if is_allowed { Ok(None) } else { Err(Error::UnauthorizedElement.into()) });
    }
}

#[test]
fn each_fault_of_the_test_wallet_gives_its_code() {
    use Code::*;
    let test = TestIssuer::generate().unwrap();
    let mut issuer = Issuer::with_roots("test", &[LICENCE_TYPE], test.root_pem()).unwrap();
    issuer.credentials.max_age = Some(Duration::from_hours(48));
    let verifier = Verifier::new([issuer]);
    for code in [
        TokenMalformed,
        TooLarge,
        AlgorithmNotAllowed,
        TypeInvalid,
        VctNotAccepted,
        IssuerUntrusted,
        SignatureInvalid,
        DisclosureInvalid,
        CertificateInvalid,
        CredentialExpired,
        CredentialNotYetValid,
        CredentialTooOld,
        StatusUnavailable,
        KeyBindingMissing,
        KeyBindingInvalid,
    ] {
        let response = test.present_mdoc(LICENCE_TYPE, TRANSCRIPT).fault(code).to_cbor().unwrap();
        assert_eq!(verifier.verify_mdoc(&response, TRANSCRIPT, None, SystemTime::now()).unwrap_err().code(), code);
    }
    let error = test.present_mdoc(LICENCE_TYPE, TRANSCRIPT).fault(SdHashMismatch).sign().unwrap_err();
    assert_eq!(error.to_string(), "sd_hash_mismatch is no fault of an mdoc");
}

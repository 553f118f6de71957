//! What is read from an ETSI list in JSON and from a VICAL, as `vpgate trust` shows it.

use openssl::asn1::Asn1Time;
use openssl::ec::{EcGroup, EcKey};
use openssl::hash::MessageDigest;
use openssl::nid::Nid;
use openssl::pkey::PKey;
use openssl::rsa::Rsa;
use openssl::x509::X509;
use openssl::x509::extension::BasicConstraints;
use rcgen::{CertificateParams, KeyPair};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use vpgate::test_support::lists::{ISSUANCE, Operator, etsi_entity, etsi_list};

use crate::support::phone::{LICENCE, PID};
use crate::support::scheme::{Member, NOW, run_trust, summary, trust};

const NOT_SIGNED: &str = "the list was altered, or is not signed by a certificate in `signers_file`";
const SCHEME: &str = "/LoTE/ListAndSchemeInformation";
const ENTITY: &str = "/LoTE/TrustedEntitiesList/1/TrustedEntityInformation";
const SERVICE: &str = "/LoTE/TrustedEntitiesList/1/TrustedEntityServices/0/ServiceInformation";

fn two_members() -> Value {
    etsi_list(3, NOW - 10, NOW + 10, &[Member::new("A").entity(), Member::new("B").entity()])
}

#[test]
fn the_output_names_each_certificate_once_with_its_entity() {
    let (operator, member) = (Operator::generate(false).unwrap(), Member::new("A"));
    let mut entity = etsi_entity(
        "Sample\u{1b}[2J",
        &[(ISSUANCE, &member.root), (ISSUANCE, &member.root), ("other", &member.signer())],
    );
    entity["TrustedEntityInformation"]["TEAddress"] = json!({"TEPostalAddress": [{"Country": "DE"}]});
    let list = operator.sign(&etsi_list(3, NOW - 10, NOW + 10, &[entity]), json!({})).unwrap();
    let sha256: String = Sha256::digest(&member.root).iter().map(|byte| format!("{byte:02x}")).collect();
    let skipped = "EU:Sample\u{1b}[2J: its service of the type \"other\" is not among `service_types`";
    let expected = json!({"sequence": 3, "next_update": NOW + 10, "anchors": [{"entity": "EU:Sample\u{1b}[2J", "sha256": sha256}], "skipped": [skipped]});
    for saved in [list.clone(), format!("\u{feff}{list}\r\n"), format!("{}\n{}", &list[..70], &list[70..])] {
        assert_eq!(trust(saved, &operator.certificate, json!({}), NOW), expected);
    }
    let text = run_trust(list.as_bytes(), &operator.certificate, &json!({}), &["--now", &NOW.to_string()]).stdout;
    let start = "it: number 3, issued 2027-01-15T07:59:50Z\n  It may be used until 2027-01-15T08:00:10Z. Its signer's certificate ends at 2100-01-01T00:00:00Z.\n  \
        Trusts 1 certificate(s):\n    DE  until 2100-01-01  CA      EU:Sample\\u{1b}[2J\n  Skipped 1:\n";
    assert!(text.starts_with(start) && !text.contains('\u{1b}'), "{text}");
}

#[test]
fn only_a_pinned_signer_in_date_counts() {
    let ([operator, stranger], list) = ([(); 2].map(|()| Operator::generate(true).unwrap()), two_members());
    let signed = operator.sign(&list, json!({})).unwrap();
    let outcome = |list: &str, signers: &str, now| summary(&trust(list, signers, json!({}), now));
    assert_eq!(outcome(&signed, &(stranger.certificate.clone() + &operator.certificate), NOW), "[EU:A; EU:B]");
    assert_eq!(outcome(&signed, &stranger.certificate, NOW), NOT_SIGNED);
    let mut ended = CertificateParams::default();
    ended.not_after = rcgen::date_time_ymd(2021, 1, 1);
    let with_its_key = ended.self_signed(&KeyPair::from_pem(&operator.private_key).unwrap()).unwrap().pem();
    assert_eq!(outcome(&signed, &(with_its_key + &operator.certificate), NOW), "[EU:A; EU:B]");
    assert_eq!(outcome(&signed, &operator.root, NOW), NOT_SIGNED, "a CA may have other customers");
    let (content, _) = signed.rsplit_once('.').unwrap();
    assert_eq!(outcome(&format!("{content}."), &operator.certificate, NOW), NOT_SIGNED);
    assert!(outcome(&signed, &operator.certificate, 1).contains("its certificate is valid only from 2020-01-01"));
    for (header, expected) in [
        (json!({"crit": ["sigT"], "sigT": "2020-01-01T00:00:00Z"}), "[EU:A; EU:B]"),
        (json!({"crit": ["sigT", "b64"]}), "the list has a critical extension that is not understood"),
        (json!({"alg": "none"}), "the list uses an algorithm that is not accepted"),
    ] {
        assert_eq!(outcome(&operator.sign(&list, header).unwrap(), &operator.certificate, NOW), expected);
    }
    for (body, expected) in [
        (list.to_string(), "the list is plain JSON"),
        ("<html>Moved</html>".to_owned(), "the list is not a JWS"),
        (String::new(), "the list is not a JWS"),
        (" ".repeat(7 << 20), "the list is not a JWS"),
        (" ".repeat((7 << 20) + 1), "the list is over the limit of 7 MiB"),
    ] {
        assert!(outcome(&body, &operator.certificate, NOW).starts_with(expected), "{expected}");
    }
}

#[test]
fn each_member_of_an_etsi_list_that_decides_trust_is_heeded() {
    let (operator, list) = (Operator::generate(false).unwrap(), two_members());
    let outcome = |parent: &str, name: &str, value: Option<Value>, settings: Value| {
        let mut list = list.clone();
        let members = list.pointer_mut(parent).unwrap().as_object_mut().unwrap();
        members.remove(name);
        members.extend(value.map(|value| (name.to_owned(), value)));
        summary(&trust(operator.sign(&list, json!({})).unwrap(), &operator.certificate, settings, NOW))
    };
    let (both, critical) = ("[EU:A; EU:B]", json!([{"Critical": true}]));
    let unknown = "[EU:A] EU:B: a service has a critical extension that is not understood";
    for (parent, name, value, expected) in [
        (SCHEME, "LoTEVersionIdentifier", json!(2), "the list has no valid `LoTEVersionIdentifier`"),
        (SCHEME, "LoTESequenceNumber", json!(-1), "the list has no valid `LoTESequenceNumber`"),
        (SCHEME, "ListIssueDateTime", json!("2027"), "the list has no valid `ListIssueDateTime`"),
        (SCHEME, "NextUpdate", json!(4_000_000_000_u64), "the list has no valid `NextUpdate`"),
        (
            SCHEME,
            "NextUpdate",
            json!("2027-01-15T08:00:00.5Z"),
            "the list expired at 2027-01-15T08:00:00Z (1800000000)",
        ),
        (SCHEME, "NextUpdate", Value::Null, "[] every entity: the scheme has closed"),
        (SCHEME, "SchemeExtensions", critical.clone(), "the list has a critical extension that is not understood"),
        (SCHEME, "SchemeExtensions", json!([{"Critical": false}]), both),
        ("/LoTE", "TrustedEntitiesList", json!({}), "the list has no valid `TrustedEntitiesList`"),
        (ENTITY, "TEName", json!([]), "[EU:A] entity 2: it has no name"),
        (ENTITY, "TEName", json!([{"lang": "fr", "value": " Un "}, {"lang": "de", "value": "Eins"}]), "[EU:A; EU:Un]"),
        (
            ENTITY,
            "TEName",
            json!([{"lang": "en", "value": "A"}]),
            "[] EU:A: 2 entities have this name, so their users could not be told apart",
        ),
        (ENTITY, "TEInformationExtensions", critical.clone(), unknown),
        (SERVICE, "ServiceInformationExtensions", critical, unknown),
        (SERVICE, "ServiceTypeIdentifier", json!(ISSUANCE.replace("Issuance", "Revocation")), "[EU:A]"),
        (
            SERVICE,
            "ServiceTypeIdentifier",
            json!("x/Revocation"),
            "[EU:A] EU:B: its service of the type \"x/Revocation\" is not among `service_types`",
        ),
        (ENTITY, "TEName", json!([{"lang": "en", "value": " "}]), "[EU:A] entity 2: it has no name"),
        (SERVICE, "ServiceStatus", Value::Null, both),
        (SERVICE, "ServiceStatus", json!("x/notified"), both),
        (SERVICE, "ServiceStatus", json!("x/withdrawn"), "[EU:A] EU:B: a service has the status \"x/withdrawn\""),
        (SERVICE, "ServiceStatus", json!("x/unnotified"), "[EU:A] EU:B: a service has the status \"x/unnotified\""),
        (SERVICE, "ServiceStatus", json!({"uri": "x/withdrawn"}), "[EU:A] EU:B: a service has the status \"\""),
        (
            SERVICE,
            "StatusStartingTime",
            json!("soon"),
            "[EU:A] EU:B: a service has a `StatusStartingTime` that is not a time",
        ),
        (
            SERVICE,
            "ServiceDigitalIdentity",
            json!({"X509SKIs": ["AA"]}),
            "[EU:A] EU:B: a service has no certificate, and a name or a key alone is not trusted",
        ),
        (
            SERVICE,
            "ServiceDigitalIdentity",
            json!({"X509Certificates": [{"val": "AA"}]}),
            "[EU:A] EU:B: a certificate cannot be read",
        ),
        (
            SERVICE,
            "ServiceDigitalIdentity",
            json!({"X509Certificates": vec![0; 5000]}),
            "the list has more than 5000 certificates",
        ),
    ] {
        assert_eq!(outcome(parent, name, Some(value), json!({})), expected, "{name}");
    }
    assert!(outcome(SCHEME, "NextUpdate", None, json!({})).contains("`max_age` must say how long"));
    assert_eq!(outcome(SCHEME, "NextUpdate", None, json!({"max_age": "11s"})), both);
    assert!(outcome(SCHEME, "", None, json!({"max_age": "10s"})).starts_with("the list expired"));
    assert!(outcome(SCHEME, "", None, json!({"service_types": null})).contains("`service_types` must say which"));
    let own_status = outcome(SERVICE, "ServiceStatus", Some(json!("x/pilot")), json!({"statuses": ["x/pilot"]}));
    assert_eq!(own_status, "[EU:B] EU:A: a service has no status, and `statuses` demands one");
    let not_own = outcome(SERVICE, "ServiceStatus", Some(json!("x/granted")), json!({"statuses": ["x/pilot"]}));
    assert!(
        not_own.starts_with("[] ") && not_own.ends_with("EU:B: a service has the status \"x/granted\""),
        "{not_own}"
    );
    let most = outcome(SERVICE, "ServiceDigitalIdentity", Some(json!({"X509Certificates": vec![0; 4999]})), json!({}));
    assert!(most.starts_with("[EU:A] EU:B: a certificate cannot be read"));
}

fn summary_of(entities: &[Value], now: u64) -> String {
    let operator = Operator::generate(false).unwrap();
    let list = operator.sign(&etsi_list(1, now, now + 1, entities), json!({})).unwrap();
    summary(&trust(list, &operator.certificate, json!({}), now))
}

#[test]
fn a_foreign_namesake_that_issues_nothing_does_no_harm() {
    let root = Member::new("A").root;
    let namesakes = [(ISSUANCE, "DE"), ("other", "FR")].map(|(kind, country)| {
        let mut entity = etsi_entity("A", &[(kind, &root)]);
        entity["TrustedEntityInformation"]["TEAddress"] = json!({"TEPostalAddress": [{"Country": country}]});
        entity
    });
    assert_eq!(
        summary_of(&namesakes, NOW),
        "[EU:A] EU:A: its service of the type \"other\" is not among `service_types`"
    );
}

#[test]
fn a_listed_certificate_needs_a_usable_key_and_counts_through_its_last_second() {
    let ec = |curve| PKey::from_ec_key(EcKey::generate(&EcGroup::from_curve_name(curve).unwrap()).unwrap()).unwrap();
    let unusable = "has a key that is too short, or of a kind that is not supported";
    for (key, is_ca, is_trusted) in [
        (ec(Nid::X9_62_PRIME256V1), false, true),
        (ec(Nid::SECP256K1), false, false),
        (PKey::from_rsa(Rsa::generate(1024).unwrap()).unwrap(), true, false),
    ] {
        let (mut certificate, last) = (X509::builder().unwrap(), Asn1Time::from_unix(NOW as i64).unwrap());
        certificate.set_version(2).unwrap();
        certificate.set_pubkey(&key).unwrap();
        certificate.set_not_before(&last).unwrap();
        certificate.set_not_after(&last).unwrap();
        if is_ca {
            certificate.append_extension(BasicConstraints::new().ca().build().unwrap()).unwrap();
        }
        certificate.sign(&key, MessageDigest::sha256()).unwrap();
        let said = summary_of(&[etsi_entity("A", &[(ISSUANCE, &certificate.build().to_der().unwrap())])], NOW);
        assert!(if is_trusted { said == "[EU:A]" } else { said.ends_with(unusable) }, "{said}");
    }
}

#[test]
fn a_list_that_only_points_to_others_says_so() {
    let (operator, mut list) = (Operator::generate(false).unwrap(), etsi_list(1, NOW, NOW + 1, &[]));
    list.pointer_mut(SCHEME).unwrap()["PointersToOtherLoTE"] = json!([{"LoTELocation": "https://127.0.0.1:1/"}, {}]);
    let said = summary(&trust(operator.sign(&list, json!({})).unwrap(), &operator.certificate, json!({}), NOW));
    assert!(said.starts_with("[] the list names no issuers, and only points to 2 other list(s)"), "{said}");
}

#[test]
fn a_vical_is_signed_by_a_pinned_signer_or_by_one_certified_for_that() {
    let (member, [fit, unfit]) = (Member::new("A"), [true, false].map(|usage| Operator::generate(usage).unwrap()));
    let outcome = |operator: &Operator, signers: &str| {
        summary(&trust(
            operator.vical(None, NOW, Some(NOW + 1), &[(&member.root, &[LICENCE])]).unwrap(),
            signers,
            json!({"service_types": null}),
            NOW,
        ))
    };
    for (operator, signers) in [(&fit, &fit.root), (&fit, &fit.certificate), (&unfit, &unfit.certificate)] {
        assert_eq!(outcome(operator, signers), "[CN=A,O=vpgate test]");
    }
    assert_eq!(outcome(&unfit, &unfit.root), "the list's signer lacks the extended key usage for signing a VICAL");
    assert!(outcome(&fit, &unfit.root).starts_with("the list's signer is not trusted by `signers_file`"));
    let mut altered = fit.vical(None, NOW, Some(NOW + 1), &[]).unwrap();
    let at = altered.windows(4).rposition(|four| four == b"2027").unwrap();
    altered[at + 2] = b'9';
    assert_eq!(summary(&trust(altered, &fit.root, json!({}), NOW)), NOT_SIGNED);
}

#[test]
fn a_vicals_bad_entries_are_skipped_and_the_rest_kept() {
    let (operator, [a, b]) = (Operator::generate(true).unwrap(), ["A", "B"].map(Member::new));
    let mut ended = CertificateParams::default();
    ended.not_after = rcgen::date_time_ymd(2021, 1, 1);
    let ended = ended.self_signed(&KeyPair::generate().unwrap()).unwrap();
    let entries: [(&[u8], &[&str]); 5] = [
        (&a.root, &[LICENCE]),
        (&b.root, &[PID]),
        (b"x", &[LICENCE]),
        (ended.der(), &[LICENCE]),
        (&a.root, &[LICENCE, PID]),
    ];
    let unsorted = operator.vical(None, NOW, Some(NOW + 1), &[(&b.root, &[LICENCE]), (&a.root, &[LICENCE])]).unwrap();
    assert_eq!(summary(&trust(unsorted, &operator.root, json!({}), NOW)), "[CN=A,O=vpgate test; CN=B,O=vpgate test]");
    let list = operator.vical(Some(9), NOW, None, &entries).unwrap();
    assert!(summary(&trust(&list, &operator.root, json!({}), NOW)).contains("`max_age` must say"));
    let result = trust(&list, &operator.root, json!({"max_age": "1d"}), NOW);
    assert_eq!((&result["sequence"], &result["next_update"]), (&json!(9), &Value::Null));
    assert_eq!(
        summary(&result),
        "[CN=A,O=vpgate test] CN=B,O=vpgate test: it is listed only for [eu.europa.ec.eudi.pid.1]; entry 3: a certificate cannot be read; \
         entry 4: the certificate \"CN=rcgen self signed cert\" expired at 2021-01-01T00:00:00Z (1609459200)"
    );
}

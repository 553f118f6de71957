use proptest::prelude::*;
use serde_json::{Value, json};

use super::{Error, parse, write};

fn read(hex: &str) -> Result<Value, Error> {
    let digits = hex.replace(' ', "");
    let bytes: Vec<u8> =
        (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap()).collect();
    parse(&bytes)?.to_json()
}

#[test]
fn every_kind_of_value_becomes_json() {
    for (hex, expected) in [
        ("1b ffffffffffffffff", json!(u64::MAX)),
        ("3b ffffffffffffffff", json!("-18446744073709551616")),
        ("38 63", json!(-100)),
        ("43 fbff00", json!("-_8A")),
        ("d9 03ec 6a 323030302d30312d3032", json!("2000-01-02")),
        ("c2 41 01", json!("AQ")),
        ("c3 41 01", json!("~AQ")),
        ("f9 3e00", json!(1.5)),
        ("83 f7 f97e00 f97c00", json!([null, null, null])),
        ("a3 01 f5 41ff f4 6161 f6", json!({"1": true, "_w": false, "a": null})),
    ] {
        assert_eq!(read(hex), Ok(expected), "{hex}");
    }
}

#[test]
fn lengths_may_be_written_in_any_form_and_the_bytes_are_kept() {
    for hex in ["a1 6161 81 6162", "b90001 780161 9801 79000162", "bf 7f6161ff 9f 7f606162ff ff ff"] {
        assert_eq!(read(hex), Ok(json!({"a": ["b"]})), "{hex}");
    }
    assert_eq!(parse(b"\x81\x78\x01a").unwrap().items().unwrap()[0].raw(), b"\x78\x01a");
}

#[test]
fn bad_cbor_is_refused_with_its_cause() {
    for (hex, error) in [
        ("", Error::Syntax),
        ("62 61", Error::Syntax),
        ("61 ff", Error::Syntax),
        ("ff", Error::Syntax),
        ("1c", Error::Syntax),
        ("9f 01", Error::Syntax),
        ("bf 01 ff", Error::Syntax),
        ("9b ffffffffffffffff 01", Error::Syntax),
        ("01 01", Error::Trailing),
        ("a2 01 00 1801 00", Error::RepeatedKey),
        ("a3 6161 00 6162 00 7f6161ff 00", Error::RepeatedKey),
        ("a2 01 00 6131 00", Error::RepeatedKey),
        ("a1 80 00", Error::KeyType),
    ] {
        assert_eq!(read(hex), Err(error), "{hex}");
    }
}

#[test]
fn depth_and_size_are_limited() {
    for level in ["81", "c1", "a100"] {
        assert!(read(&format!("{}00", level.repeat(32))).is_ok());
        assert_eq!(read(&format!("{}00", level.repeat(33))), Err(Error::TooDeep));
    }
    assert!(read(&format!("9f{}ff", "00".repeat(16_383))).is_ok());
    assert_eq!(read(&format!("9f{}ff", "00".repeat(16_384))), Err(Error::TooMany(16_384)));
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn what_is_written_is_read_back(number: i64, text: String, truth: bool) {
        let written = write::map([(text.as_str(), write::array([write::int(number), write::bool(truth), write::null()]))]);
        prop_assert_eq!(parse(&written.0).unwrap().to_json().unwrap(), json!({text: [number, truth, null]}));
    }
}

#[test]
fn null_counts_as_absent_and_only_the_expected_tag_is_taken_off() {
    let bytes = write::map([("a", write::null()), ("b", write::tag(5, write::int(1)))]).0;
    let map = parse(&bytes).unwrap();
    assert!(map.get("a").is_none());
    assert_eq!([5, 6].map(|tag| map.get("b").unwrap().without_tag(tag).int()), [Some(1), None]);
}

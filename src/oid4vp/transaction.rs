//! Transaction data (OpenID4VP 1.0 §5.1, appendix B.3.3), and the holder's signature on it.

use serde_json::Value;

use crate::base::{Code, Refusal};
use crate::jose::{Exact, base64url, json};
use crate::sdjwt::Hash;

const PROOF_TYPES: &str = "urn:proof:params:vc:transaction-data:";

/// One entry of `transaction_data`.
pub(crate) struct TransactionData {
    /// The very string that the wallet is sent, and hashes.
    pub(crate) encoded: String,
    pub(crate) kind: String,
    pub(crate) payload: Exact,
}

/// How a key-binding JWT fails to sign a transaction.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Unbound {
    #[error("the presentation signs no transaction")]
    Unsigned,
    #[error("the presentation signs another transaction than this request's")]
    Different { expected: String, received: String },
    #[error("the presentation signs something besides this request's transaction")]
    Extra,
    #[error("the presentation's `transaction_data_hashes_alg` is not sha-256")]
    Hash,
}

impl TransactionData {
    pub(crate) fn new(kind: &str, credential_id: &str, payload: Exact) -> Self {
        let entry = format!(
            r#"{{"type":{},"credential_ids":[{}],"payload":{payload}}}"#,
            Value::from(kind),
            Value::from(credential_id)
        );
        Self { encoded: base64url::encode(entry), kind: kind.to_owned(), payload }
    }

    pub(crate) fn decode(encoded: &str) -> Result<Self, json::Error> {
        let mut entry = Exact::parse(&base64url::decode(encoded)?)?;
        let mut member = |name| entry.members()?.remove(name);
        let (kind, payload) = member("type").zip(member("payload")).ok_or(json::Error::NotAnObject)?;
        Ok(Self { encoded: encoded.to_owned(), kind: kind.text().unwrap_or_default().to_owned(), payload })
    }

    /// The claim in which Proof signs this type's payload: `wire-instructions:v1` has `wire_instructions_v1`.
    pub(crate) fn proof_claim(&self) -> Option<String> {
        self.kind.strip_prefix(PROOF_TYPES).map(|name| name.replace(['-', ':'], "_"))
    }

    /// `signed` are the key-binding JWT's own claims. It may bind by hash, by the payload under the
    /// name `claim`, or both, and each that it has must hold.
    pub(crate) fn check(&self, signed: Option<&Exact>, claim: Option<&str>) -> Result<(), Unbound> {
        let Some(Exact::Object(signed)) = signed else { return Err(Unbound::Unsigned) };
        let claim = claim.map(str::to_owned).or_else(|| self.proof_claim());
        let hashes = Exact::Array(vec![Exact::Other(Hash::Sha256.digest(&self.encoded).into())]);
        let mut bound = false;
        for (name, value) in signed {
            let expected = match name.as_str() {
                "transaction_data_hashes" => &hashes,
                "transaction_data_hashes_alg" if value.text() == Some(Hash::Sha256.name()) => continue,
                "transaction_data_hashes_alg" => return Err(Unbound::Hash),
                _ if claim.as_ref() == Some(name) => &self.payload,
                _ => return Err(Unbound::Extra),
            };
            if value != expected {
                return Err(Unbound::Different { expected: expected.to_string(), received: value.to_string() });
            }
            bound = true;
        }
        if bound { Ok(()) } else { Err(Unbound::Unsigned) }
    }
}

impl From<Unbound> for Refusal {
    fn from(unbound: Unbound) -> Self {
        let refusal = Self::new(Code::TransactionMismatch, &unbound);
        match unbound {
            Unbound::Different { expected, received } => refusal.expected_in_private(expected, received),
            Unbound::Unsigned | Unbound::Extra | Unbound::Hash => refusal,
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn data(kind: &str) -> TransactionData {
        TransactionData::new(&format!("{PROOF_TYPES}{kind}"), "id", Exact::parse(br#"{"amount":40}"#).unwrap())
    }

    #[test]
    fn each_of_proofs_templates_has_its_claim() {
        let kinds = [
            "wire-instructions:v1",
            "payment-mandate:v1",
            "payment-itemized:v1",
            "session-data",
            "mpp-payment-challenge:v1",
        ];
        let claims = [
            "wire_instructions_v1",
            "payment_mandate_v1",
            "payment_itemized_v1",
            "session_data",
            "mpp_payment_challenge_v1",
        ];
        assert_eq!(kinds.map(|kind| data(kind).proof_claim().unwrap()), claims);
    }

    #[test]
    fn every_binding_that_is_there_must_hold_and_one_must_be() {
        let data = data("session-data");
        let (hash, good) = (Hash::Sha256.digest(&data.encoded), json!({"amount": 40.0}));
        let decoded = Hash::Sha256.digest(std::str::from_utf8(&base64url::decode(&data.encoded).unwrap()).unwrap());
        let check = |signed: Value| data.check(Some(&Exact::parse(signed.to_string().as_bytes()).unwrap()), None);
        assert_eq!(check(json!({"transaction_data_hashes": [hash], "transaction_data_hashes_alg": "sha-256"})), Ok(()));
        assert_eq!(check(json!({"session_data": good})), Ok(()));
        assert_eq!(check(json!({"transaction_data_hashes_alg": "sha-256"})), Err(Unbound::Unsigned));
        assert_eq!(data.check(None, None), Err(Unbound::Unsigned));
        assert_eq!(check(json!({"session_data": good, "wire_instructions_v1": good})), Err(Unbound::Extra));
        assert_eq!(
            check(json!({"transaction_data_hashes": [hash], "transaction_data_hashes_alg": "sha-384"})),
            Err(Unbound::Hash)
        );
        for signed in [
            json!({"transaction_data_hashes": [decoded]}),
            json!({"transaction_data_hashes": [hash, decoded]}),
            json!({"transaction_data_hashes": [], "session_data": good}),
            json!({"transaction_data_hashes": [hash], "session_data": {"amount": 41}}),
        ] {
            assert!(matches!(check(signed), Err(Unbound::Different { .. })));
        }
    }
}

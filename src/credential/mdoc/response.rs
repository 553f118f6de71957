//! Finding the documents in a wallet's DeviceResponse, and the parts of each.

use super::Error;
use crate::base::cbor::Item;
use crate::crypto::cose::Sign1;

/// One document of a response. Nothing in it has been verified.
pub(crate) struct Document<'a> {
    pub(super) doc_type: &'a str,
    issuer_auth: Sign1<'a>,
    pub(super) namespaces: Option<&'a Item<'a>>,
    pub(super) device_signed: Option<&'a Item<'a>>,
}

/// Whether `text` looks like base64url of a CBOR map. No SD-JWT and no JSON in base64url does.
pub(crate) fn is_encoded_response(text: &str) -> bool {
    matches!(text.as_bytes(), [b'o'..=b'v', ..]) && !text.contains(['~', '.'])
}

/// One or more documents. The errors that a response lists are not signed, so only what is present counts.
pub(crate) fn documents<'a>(response: &'a Item<'a>) -> Result<&'a [Item<'a>], Error> {
    let status = response.get("status").and_then(Item::int).ok_or(Error::Member("status"))?;
    let documents = response.get("documents").map(|all| all.items().ok_or(Error::Member("documents"))).transpose()?;
    match documents {
        Some(documents @ [_, ..]) if status == 0 => Ok(documents),
        _ if response.get("zkDocuments").is_some() => Err(Error::ZeroKnowledge),
        _ => Err(Error::NoDocument { status }),
    }
}

impl<'a> Document<'a> {
    pub(crate) fn parse(document: &'a Item<'a>) -> Result<Self, Error> {
        let doc_type = document.get("docType").and_then(Item::text).ok_or(Error::Member("docType"))?;
        let issuer_signed = document.get("issuerSigned").ok_or(Error::Member("issuerSigned"))?;
        let issuer_auth = issuer_signed.get("issuerAuth").ok_or(Error::Member("issuerAuth"))?;
        Ok(Self {
            doc_type,
            issuer_auth: Sign1::parse(issuer_auth).map_err(Error::IssuerAuth)?,
            namespaces: issuer_signed.get("nameSpaces"),
            device_signed: document.get("deviceSigned"),
        })
    }

    /// The type that it is labelled with, before any signature is verified. Use it only to choose whose roots to try.
    pub(crate) fn unverified_type(&self) -> &'a str {
        self.doc_type
    }

    /// The message that the issuer is said to have signed.
    pub(crate) fn issuer_auth(&self) -> &Sign1<'a> {
        &self.issuer_auth
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_sd_jwt_is_no_response_whatever_its_first_letter() {
        assert_eq!(["o2dh", "o2.h", "o2~h", "eyJh"].map(is_encoded_response), [true, false, false, false]);
    }
}

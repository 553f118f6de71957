//! The sealed records of a form that is to be signed.

use http::Method;
use serde::{Deserialize, Serialize};

use crate::endpoints::flow::Flow;
use crate::gate::Request;
use crate::state::Sealed;

/// While the store has this, the form has not been sent. Only the request that takes it out may send it.
#[derive(Serialize, Deserialize)]
pub(in crate::endpoints) struct ParkedForm {
    /// Its key in the store. The key is sealed with the form, so that someone who can write to the store cannot swap
    /// two forms.
    pub(super) id: String,
    pub(super) target: String,
    pub(super) body: String,
    /// A nonce from when it was parked, which shows whether the store has gone back to an earlier state since. A reader
    /// may pass over this member and the next.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) mark: Option<String>,
    /// Whether it is back in the store because the application could not be reached.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) undelivered: bool,
}

impl Sealed for ParkedForm {
    const KIND: &str = "form 1";
}

impl ParkedForm {
    /// The request that sent this form, with the headers of the `current` one.
    pub(in crate::endpoints) fn as_request<'a>(&'a self, flow: &'a Flow, current: Request<'a>) -> Request<'a> {
        Request { method: &Method::POST, host: Some(&flow.host), target: &self.target, ..current }
    }
}

/// What the browser posts instead of the form, once the form has been signed.
#[derive(Serialize, Deserialize)]
pub(in crate::endpoints) struct Handle {
    pub(super) flow: Flow,
    /// A one-time code, which is spent when the form is forwarded.
    pub(super) code: String,
    /// The sealed session that the presentation earned. It is sealed again inside the handle, so the browser cannot use
    /// it as a cookie.
    pub(super) session: String,
}

impl Sealed for Handle {
    const KIND: &str = "handle 1";
    const LATER_KIND: Option<&str> = Some("handle 2");

    fn needs_later_kind(&self) -> bool {
        self.flow.needs_later_kind()
    }
}

/// Why the form with this `id` is no longer parked.
#[derive(Serialize, Deserialize)]
pub(in crate::endpoints) struct Receipt {
    pub(super) id: String,
    /// The id of the corrected form that took its place. Without one, the application has answered the form.
    pub(super) replaced_by: Option<String>,
}

impl Sealed for Receipt {
    const KIND: &str = "receipt 1";
}

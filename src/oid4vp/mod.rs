//! OpenID for Verifiable Presentations 1.0: the shapes of a `vp_token`, and DCQL. Pure.

mod claim;
pub(crate) mod dcql;
pub(crate) mod token;

pub(crate) use claim::{ClaimName, ClaimPath, Step};

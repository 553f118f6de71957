//! OpenID for Verifiable Presentations 1.0: the shapes of a `vp_token`, DCQL, and transaction data. Pure.

mod claim;
pub(crate) mod dcql;
pub(crate) mod token;
mod transaction;

#[cfg(feature = "test-support")]
pub(crate) use claim::ClaimPath;
pub(crate) use claim::{ClaimName, Step};
pub(crate) use transaction::TransactionData;

//! What every other module speaks in: time, refusals, and text as people save it.

mod code;
mod refusal;
pub(crate) mod text;
mod time;

pub use code::Code;
pub use refusal::Refusal;
pub(crate) use refusal::Told;
pub(crate) use time::{Clock, Time};

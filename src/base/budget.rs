//! The memory that connections, requests, parked records and caches share.
//!
//! A client may hold up to four times as much as it leaves free. So one client alone can use four fifths of the budget,
//! the heaviest is always refused first, and something is left for a newcomer without anything being taken from anyone.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Client, Code, Refusal};

/// What a process takes before its first request, with room for the caches that have a fixed size.
const BASE_BYTES: usize = 32 << 20;
pub(crate) const HELD_PER_FREE: usize = 4;
/// A connection may go further, so that a client whose requests no longer fit can still be told so.
const HELD_PER_FREE_TO_CONNECT: usize = 12;

/// The default has no limit, and counts nothing.
#[derive(Clone, Default)]
pub(crate) struct Budget(Option<Arc<Limited>>);

struct Limited {
    bytes: usize,
    ledger: Mutex<Ledger>,
}

#[derive(Default)]
struct Ledger {
    used: usize,
    held: HashMap<Client, usize>,
}

/// Some of the budget, which is given back when this is dropped.
pub(crate) struct Charge {
    budget: Budget,
    client: Client,
    bytes: usize,
}

/// Whether a client that has `held` of the `used` bytes may have `more` of `all`.
pub(crate) fn is_within_share(all: usize, used: usize, held: usize, more: usize) -> bool {
    leaves_enough(HELD_PER_FREE, all, used, held, more)
}

fn leaves_enough(held_per_free: usize, all: usize, used: usize, held: usize, more: usize) -> bool {
    let free = all.checked_sub(used.saturating_add(more));
    free.is_some_and(|free| held.saturating_add(more) <= free.saturating_mul(held_per_free))
}

impl Budget {
    /// The budget of a process that may take `max_memory` in all. A quarter is left for the allocator's slack.
    pub(crate) fn within(max_memory: Option<usize>) -> Self {
        Self(max_memory.map(|max| {
            let bytes = (max / 4).saturating_mul(3).saturating_sub(BASE_BYTES).max(max / 4);
            Arc::new(Limited { bytes, ledger: Mutex::default() })
        }))
    }

    /// A charge of no bytes yet.
    pub(crate) fn open(&self, client: Client) -> Charge {
        Charge { budget: self.clone(), client, bytes: 0 }
    }

    pub(crate) fn take(&self, client: Client, bytes: usize) -> Result<Charge, Refusal> {
        let mut charge = self.open(client);
        charge.resize(bytes).map(|()| charge)
    }

    pub(crate) fn take_for_connection(&self, client: Client, bytes: usize) -> Option<Charge> {
        let mut charge = self.open(client);
        charge.set(bytes, Some(HELD_PER_FREE_TO_CONNECT)).then_some(charge)
    }

    pub(crate) fn refusal() -> Refusal {
        Refusal::new(Code::Overloaded, "the gateway has no more memory for this client")
    }

    /// The whole budget.
    pub(crate) fn bytes(&self) -> usize {
        self.0.as_ref().map_or(usize::MAX, |limited| limited.bytes)
    }

    pub(crate) fn used(&self) -> usize {
        self.0.as_ref().map_or(0, |limited| limited.ledger().used)
    }
}

impl Limited {
    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Charge {
    /// Another charge of the same client, of no bytes yet.
    pub(crate) fn sibling(&self) -> Self {
        self.budget.open(self.client)
    }

    /// A refusal leaves the charge as it was.
    pub(crate) fn resize(&mut self, bytes: usize) -> Result<(), Refusal> {
        self.set(bytes, Some(HELD_PER_FREE)).then_some(()).ok_or_else(Budget::refusal)
    }

    /// Counts memory that cannot be refused, whether or not there is room. That leaves less for the rest.
    pub(crate) fn insist(&mut self, bytes: usize) {
        self.set(bytes, None);
    }

    /// Without `held_per_free`, this never refuses.
    fn set(&mut self, bytes: usize, held_per_free: Option<usize>) -> bool {
        let Some(limited) = self.budget.0.as_ref().filter(|_| bytes != self.bytes) else { return true };
        let ledger = &mut *limited.ledger();
        let held = ledger.held.get(&self.client).copied().unwrap_or_default();
        let more = bytes.saturating_sub(self.bytes);
        if more > 0 && held_per_free.is_some_and(|ratio| !leaves_enough(ratio, limited.bytes, ledger.used, held, more))
        {
            return false;
        }
        let change = |sum: usize| sum.saturating_sub(self.bytes).saturating_add(bytes);
        ledger.used = change(ledger.used);
        match change(held) {
            0 => ledger.held.remove(&self.client),
            held => ledger.held.insert(self.client, held),
        };
        self.bytes = bytes;
        true
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.insist(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MIB: usize = 1 << 20;

    fn fill(budget: &Budget, client: u32) -> Vec<Charge> {
        std::iter::from_fn(|| budget.take(Client::numbered(client), MIB).ok()).take(999).collect()
    }

    #[test]
    fn the_heaviest_client_is_refused_first_and_all_is_given_back() {
        let budget = Budget::within(Some(256 * MIB));
        let floods = [1, 2, 3, 4, 5].map(|client| fill(&budget, client));
        assert_eq!((budget.bytes(), floods.each_ref().map(Vec::len)), (160 * MIB, [128, 25, 5, 1, 0]));
        assert_eq!(budget.take(Client::numbered(1), 1).err().map(|refusal| refusal.code()), Some(Code::Overloaded));
        assert!(budget.take(Client::numbered(6), MIB / 2).is_ok());
        drop(floods);
        assert!(budget.used() == 0 && budget.0.unwrap().ledger().held.is_empty());
    }

    #[test]
    fn what_the_gateway_needs_leaves_less_and_a_charge_can_always_shrink() {
        let budget = Budget::within(Some(256 * MIB));
        let mut early = budget.take(Client::numbered(1), 2 * MIB).unwrap();
        let mut lists = budget.open(Client::default());
        lists.insist(200 * MIB);
        assert!(fill(&budget, 2).is_empty() && early.resize(3 * MIB).is_err() && early.resize(MIB).is_ok());
        drop(lists);
        assert_eq!((budget.used(), fill(&Budget::default(), 1).len()), (MIB, 999));
    }
}

//! `vpgate check`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::{Failure, loaded, print};
use crate::config::{self, Use};

/// Reports every fault of a configuration, with its line and the likely mend. Uses no network.
#[derive(clap::Args)]
#[command(after_help = "Exits with 0, or with 2 if there is a fault.\n\nExample:\n  vpgate check -c vpgate.yaml")]
pub(super) struct Args {
    /// The configuration.
    #[arg(short, long, value_name = "FILE")]
    config: PathBuf,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let gate = loaded(config::load(&args.config, Use::Serve))?.gate;
    let (issuers, routes) = (gate.verifier.issuers().count(), gate.table.routes().len());
    print(format_args!("{}: ok, with {issuers} issuer(s) and {routes} route(s)", args.config.display()))?;
    let mut registrations = BTreeSet::new();
    for sign_in in gate.table.routes().iter().filter_map(|route| route.sign_in.as_ref()) {
        let wallet = if sign_in.proof.is_some() { "Proof" } else { "the wallet, if it asks" };
        registrations.insert(format!("Register this URL with {wallet}: {}", sign_in.answer_url()));
        if sign_in.needs_login_hint() {
            registrations.insert("Proof's SDK says that a pushed request needs the visitor's e-mail address: a sign-in asks for it, but the form of a transaction must have login_hint in the query of its action".to_owned());
        }
        let bare_key = sign_in.signing.as_ref().filter(|signing| signing.x5c.is_empty());
        registrations
            .extend(bare_key.map(|signing| format!("Register this key with {wallet}: {}", signing.key.published())));
    }
    registrations.into_iter().try_for_each(print)
}

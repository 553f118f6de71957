//! `vpgate check`.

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
    print(format_args!("{}: ok, with {issuers} issuer(s) and {routes} route(s)", args.config.display()))
}

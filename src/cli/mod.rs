//! The command line: one file for each command.

mod check;
mod demo;
mod run;
mod site;
mod trust;
mod verify;
mod wallet;

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use tokio::runtime::{Builder, Runtime};
use tokio::signal::unix::{SignalKind, signal};

use crate::app::system_clock;
use crate::base::{Clock, Time};
use crate::config::{self, Config, Report};
use crate::state::generate_secret;

/// A reverse proxy that verifies credentials from digital wallets (SD-JWT VCs and mdocs), and passes their claims to
/// an application as headers.
#[derive(Parser)]
#[command(name = "vpgate", version, after_help = "Example:\n  vpgate demo")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Args),
    Check(check::Args),
    Verify(verify::Args),
    Trust(trust::Args),
    Demo(demo::Args),
    #[command(subcommand)]
    Wallet(wallet::Command),
    /// Prints a new secret, for `secret_file`.
    #[command(after_help = "Example:\n  (umask 077; vpgate secret > /etc/vpgate/secret)")]
    Secret,
    /// Prints the configuration's JSON Schema, for editors.
    #[command(after_help = "Example:\n  vpgate schema > vpgate.schema.json")]
    Schema,
    /// Prints shell completions.
    #[command(after_help = "Example:\n  vpgate completions bash > /etc/bash_completion.d/vpgate")]
    Completions {
        /// The shell. Default: the one in $SHELL, or else bash.
        shell: Option<clap_complete::Shell>,
    },
}

/// Why a command failed, which decides its exit code.
enum Failure {
    /// Exit 1: the token was refused, or the gateway could not do its work.
    Failed(String),
    /// Exit 2: the arguments or the configuration are wrong.
    Misuse(String),
}

/// Runs the `vpgate` command.
pub fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Run(args) => run::run(args),
        Command::Check(args) => check::run(&args),
        Command::Verify(args) => verify::run(args),
        Command::Trust(args) => trust::run(&args),
        Command::Demo(args) => demo::run(&args),
        Command::Wallet(command) => wallet::run(command),
        Command::Secret => generate_secret().map_err(Failure::failed).and_then(print),
        Command::Schema => print(format_args!("{:#}", config::schema())),
        Command::Completions { shell } => {
            let shell = shell.or_else(clap_complete::Shell::from_env).unwrap_or(clap_complete::Shell::Bash);
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "vpgate", &mut script);
            print(String::from_utf8_lossy(&script))
        }
    };
    let (message, code) = match result {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Failed(message)) => (message, 1),
        Err(Failure::Misuse(message)) => (message, 2),
    };
    if !message.is_empty() {
        let _ = writeln!(io::stderr(), "vpgate: {message}");
    }
    ExitCode::from(code)
}

impl Failure {
    fn failed(error: impl Display) -> Self {
        Self::Failed(error.to_string())
    }

    fn misuse(error: impl Display) -> Self {
        Self::Misuse(error.to_string())
    }
}

/// Writes a line. It is not a failure if the reader, such as `head`, has closed the pipe.
fn print(text: impl Display) -> Result<(), Failure> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure::failed(error)),
        _ => Ok(()),
    }
}

/// Prints the faults and warnings, in the same way for every command.
fn loaded((config, report): (Option<Config>, Report)) -> Result<Config, Failure> {
    let _ = write!(io::stderr(), "{report}");
    config.ok_or(Failure::Misuse(String::new()))
}

/// The system's clock, unless `--now` gave a time.
fn clock_at(now: Option<u64>) -> Clock {
    now.map_or_else(system_clock, |now| Clock::new(move || Time::from_secs(now)))
}

fn runtime(threads: Option<usize>) -> Result<Runtime, Failure> {
    // This counts a container's CPU limit.
    let threads = threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    let mut builder = if threads == 1 { Builder::new_current_thread() } else { Builder::new_multi_thread() };
    builder.worker_threads(threads).enable_all().build().map_err(Failure::failed)
}

/// Starts listening for SIGTERM and SIGINT, and returns a future that ends when either arrives.
fn termination() -> Result<impl Future<Output = ()>, Failure> {
    let mut terminate = signal(SignalKind::terminate()).map_err(Failure::failed)?;
    let mut interrupt = signal(SignalKind::interrupt()).map_err(Failure::failed)?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

//! `vpgate verify`.

mod evidence;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use http::{HeaderMap, Method};
use serde_json::{Value, json};
use tracing::level_filters::LevelFilter;

use super::{Failure, loaded, print, runtime};
use crate::app;
use crate::base::{Clock, Refusal, Time, text};
use crate::config::{self, Use};
use crate::gate::{Admission, Evidence, Gate, NonceCheck, Request, Transaction};
use crate::identity::Header;
use crate::route::{Access, Route};
use crate::telemetry::log::{self, Format};
use crate::verify::{Check, Trace};

/// Explains a token check by check, with the route and the headers that it would get. Spends nothing.
#[derive(clap::Args)]
#[command(after_help = "Exits with 0 if the token is accepted, 1 if it is refused, and 2 on misuse.\n\n\
    Example:\n  vpgate verify -c vpgate.yaml --path /checkout --now 1790603933 token.txt")]
pub(super) struct Args {
    /// The configuration.
    #[arg(short, long, value_name = "FILE")]
    config: PathBuf,
    /// The request's path, or its URL where routes have hosts. Default: /, or else the first protected route.
    #[arg(long)]
    path: Option<String>,
    /// The request's method.
    #[arg(long, default_value = "GET")]
    method: Method,
    /// The nonce that the token must have been made for. Without it, the nonce is not compared.
    #[arg(long, allow_hyphen_values = true)]
    nonce: Option<String>,
    /// The time to check at, in Unix seconds. Default: now.
    #[arg(long, value_name = "UNIX")]
    now: Option<u64>,
    /// On a transaction route: the request's body, in JSON or as a form.
    #[arg(long, value_name = "FILE")]
    body: Option<PathBuf>,
    /// Print the result as JSON.
    #[arg(long)]
    json: bool,
    /// The token, as saved or pasted, or a transaction's evidence record. Default: standard input.
    #[arg(value_name = "TOKEN_FILE")]
    token: Option<PathBuf>,
}

/// A check that was not made, and why.
type Note = (&'static str, String);

pub(super) fn run(mut args: Args) -> Result<(), Failure> {
    log::init(LevelFilter::WARN, Format::Text).map_err(Failure::Misuse)?;
    let config = loaded(config::load(&args.config, Use::Verify))?;
    let pasted = read(args.token.as_deref())?;
    let record = evidence::read(&pasted, &mut args)?;
    let token = record.as_ref().map_or_else(|| unpaste(&pasted), |record| record.vp_token.clone());
    if record.is_none() && token != pasted.trim() {
        tracing::warn!(
            "removed spaces, line breaks or surrounding text from the token, which the gateway would not do"
        );
    }
    let clock = args.now.map_or_else(Clock::system, |now| Clock::new(move || Time::from_secs(now)));
    let (args, mut trace) = (&args, Trace::recording());
    let mut notes =
        Vec::from_iter(args.nonce.is_none().then(|| ("nonce", "not compared; give --nonce to compare it".to_owned())));
    let (route, verdict) = runtime(Some(1))?.block_on(async {
        if let Some(record) = &record {
            notes.extend(evidence::prepare(record, &config.gate.verifier));
        }
        let snapshot = app::offline(config, clock, record.is_none()).await.map_err(Failure::Failed)?;
        let (gate, headers) = (&snapshot.gate, HeaderMap::new());
        let request = request(args, &headers);
        let route = match route(gate, &request, args)? {
            Ok(route) => route,
            Err(refusal) => return Ok((None, Err(refusal))),
        };
        let nonce = record
            .as_ref()
            .map_or(NonceCheck::Compare(args.nonce.as_deref()), |record| NonceCheck::Recorded(&record.nonce));
        let transaction = transaction(&route, &request, record.as_ref(), args)?;
        let verdict = match trace.check("request", transaction, |_| String::new()) {
            Ok(transaction) => {
                gate.admit(&route, &Request { transaction: transaction.as_ref(), ..request }, &token, nonce, &mut trace)
                    .await
            }
            Err(refusal) => Err(refusal),
        };
        Ok((Some(route), verdict))
    })?;
    if args.json {
        print(as_json(&verdict, &notes, args))?;
    } else {
        print(as_text(route.as_deref(), &trace.checks.unwrap_or_default(), &notes, &verdict))?;
    }
    verdict.map(drop).map_err(|_| Failure::Failed(String::new()))
}

/// The inner error is the refusal that such a request would get.
fn transaction(
    route: &Route,
    request: &Request<'_>,
    record: Option<&Evidence>,
    args: &Args,
) -> Result<Result<Option<Transaction>, Refusal>, Failure> {
    let body = args.body.as_deref().map(text::read_bytes).transpose().map_err(Failure::Misuse)?;
    Ok(match (record, body) {
        (Some(record), body) => evidence::transaction(record, route, request, body.as_deref()).map(Some),
        (None, None) if route.transaction.is_none() => Ok(None),
        (None, None) => {
            return Err(Failure::Misuse(format!(
                "the route {:?} has a transaction; give the request's --body",
                route.name
            )));
        }
        (None, Some(body)) => transaction_in(&body, route, request).map(Some),
    })
}

fn transaction_in(body: &[u8], route: &Route, request: &Request<'_>) -> Result<Transaction, Refusal> {
    let text = text::read(body).ok();
    let body = text.as_ref().map_or(body, String::as_bytes);
    let media_type = if body.trim_ascii_start().starts_with(b"{") { "application/json" } else { text::FORM };
    Transaction::of(route, request, media_type, body.trim_ascii_end())
}

fn read(path: Option<&Path>) -> Result<String, Failure> {
    match path {
        Some(path) if path != Path::new("-") => text::read_file(path).map_err(Failure::Misuse),
        None if io::stdin().is_terminal() => Err(Failure::misuse("name a token file, or - to paste the token")),
        _ => text::read(io::stdin()).map_err(|error| Failure::Misuse(format!("cannot read the token: {error}"))),
    }
}

/// The token in text that was copied with its URL, header name or quotes, or wrapped across lines.
fn unpaste(pasted: &str) -> String {
    let pasted = pasted.trim().trim_matches(['\'', '`', '“', '”', '‘', '’']);
    if pasted.starts_with(['{', '[']) {
        let whole_body =
            serde_json::from_str::<Value>(pasted).ok().and_then(|body| Some(body.get("vp_token")?.to_string()));
        return whole_body.unwrap_or_else(|| pasted.replace('\n', ""));
    }
    let joined: String = pasted.split_whitespace().collect();
    let joined = serde_json::from_str(&joined).unwrap_or(joined);
    let pairs = joined.split(['?', '#']).flat_map(|part| url::form_urlencoded::parse(part.as_bytes()));
    if let Some((_, token)) = pairs.into_iter().find(|(name, _)| name == "vp_token") {
        return token.into_owned();
    }
    let after =
        |label: &str| joined.split_at_checked(label.len()).filter(|(start, _)| start.eq_ignore_ascii_case(label));
    after("vp-token:").or_else(|| after("authorization:vp")).map_or(joined.as_str(), |(_, token)| token).to_owned()
}

fn request<'a>(args: &'a Args, headers: &'a HeaderMap) -> Request<'a> {
    let written = args.path.as_deref().unwrap_or("/");
    let (host, target) = match written.strip_prefix("https://").or(written.strip_prefix("http://")) {
        Some(url) => url
            .find('/')
            .map(|slash| url.split_at(slash))
            .map_or((Some(url), "/"), |(host, target)| (Some(host), target)),
        None => (None, written),
    };
    Request {
        id: "verify",
        method: &args.method,
        host,
        target,
        headers,
        forwarded_host: None,
        has_body: false,
        transaction: None,
    }
}

/// The inner error is the refusal that a request to `--path` would get.
fn route(gate: &Gate, request: &Request<'_>, args: &Args) -> Result<Result<Arc<Route>, Refusal>, Failure> {
    let (found, written) = (gate.route(request), request.target);
    let protected = |route: &&Arc<Route>| route.access != Access::Public;
    let first = gate.settings.table.routes().iter().find(protected).filter(|_| args.path.is_none());
    match (found, first) {
        (Ok(route), _) if protected(&route) => Ok(Ok(route.clone())),
        (_, Some(route)) => Ok(Ok(route.clone())),
        (Ok(route), None) => Err(Failure::Misuse(format!(
            "{written} is on the public route {:?}, where no token is checked",
            route.name
        ))),
        (Err(refusal), None) => Ok(Err(refusal)),
    }
}

fn as_json(verdict: &Result<Admission, Refusal>, notes: &[Note], args: &Args) -> Value {
    match verdict {
        Ok(Admission { credentials, headers, .. }) => {
            let credentials = credentials
                .iter()
                .map(|credential| json!({"issuer": credential.issuer.name, "claims": credential.claims()}));
            json!({
                "ok": true,
                "credentials": credentials.collect::<Value>(),
                "headers": headers.iter().map(|header| (&header.name, text_of(header))).collect::<Value>(),
                "nonce_compared": args.nonce.is_some(),
            "skipped": notes.iter().cloned().collect::<Value>(),
            })
        }
        Err(refusal) => {
            let sides = refusal
                .mismatch()
                .into_iter()
                .flat_map(|sides| [("expected", json!(sides.expected)), ("received", json!(sides.received))]);
            let members =
                [("ok", json!(false)), ("code", json!(refusal.code().as_str())), ("detail", json!(refusal.detail()))];
            members.into_iter().chain(sides).collect()
        }
    }
}

fn as_text(route: Option<&Route>, checks: &[Check], notes: &[Note], verdict: &Result<Admission, Refusal>) -> String {
    let line = |mark: &str, name: &str, found: &str| format!("{mark:<7} {name:<19} {found}").trim_end().to_owned();
    let failed = verdict.as_ref().err().map(Refusal::to_string).unwrap_or_default();
    let mut lines =
        vec![route.map_or_else(|| line("FAILED", "route", &failed), |route| line("ok", "route", &route.name))];
    lines.extend(checks.iter().map(|Check { name, passed }| match passed {
        Some(found) => line("ok", name, found),
        None => line("FAILED", name, &failed),
    }));
    match verdict {
        Ok(admission) => {
            lines.extend(notes.iter().map(|(name, why)| line("skipped", name, why)));
            lines.push("\nAccepted. Nothing was spent. The application would get:".to_owned());
            lines.extend(admission.headers.iter().map(|header| format!("  {}: {}", header.name, text_of(header))));
        }
        Err(refusal) => {
            if let Some(sides) = refusal.mismatch() {
                lines.extend([line("", "  expected", &sides.expected), line("", "  received", &sides.received)]);
            }
            lines.push(format!("\nRefused: {} {}. {}", refusal.status(), refusal.code(), refusal.code().advice()));
        }
    }
    lines.join("\n")
}

fn text_of(header: &Header) -> String {
    String::from_utf8_lossy(header.value.as_bytes()).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_token_is_found_however_it_was_pasted() {
        for pasted in [
            "a.b.c~d~e.f.g\n\n",
            "  a.b.\n  c~d~e\n.f.g",
            "\"a.b.c~d~e.f.g\"",
            "'a.b.c~d~e.f.g'",
            "VP-Token: a.b.c~d~e.f.g",
            "Authorization: VP a.b.c~d~e.f.g",
            "https://shop.example/callback?x=1#vp_token=a.b.c%7Ed~e.f.g&state=s",
            "state=s&vp_token=a.b.c~d~e.f.g",
        ] {
            assert_eq!(unpaste(pasted), "a.b.c~d~e.f.g", "{pasted}");
        }
        assert_eq!(unpaste("{\n \"vp_token\": {\"pid\": [\"a~\"]}, \"state\": \"s\"}"), r#"{"pid":["a~"]}"#);
    }
}

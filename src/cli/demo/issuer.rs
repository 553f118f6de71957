//! The test issuer's site: its keys, its status list, and a wallet in the browser.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use http::Request;
use http::header::HOST;

use crate::cli::site::{self, Answer};
use crate::cli::wallet::WebWallet;

pub(super) async fn answer(request: Request<Bytes>, wallet: Arc<WebWallet>) -> Answer {
    match request.uri().path() {
        "/wallet" => wallet.answer(request).await,
        "/status" => {
            let uri = format!("http://{}/status", request.headers().get(HOST).ok_or("no Host")?.to_str()?);
            site::reply("application/statuslist+jwt", wallet.issuer.status_list(&uri, false, Duration::from_mins(1))?)
        }
        _ => site::reply("application/json", wallet.issuer.jwks().to_string()),
    }
}

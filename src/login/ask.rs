//! The authorization request (OpenID4VP 1.0 §5): in a link, signed, or pushed.

use std::time::Duration;

use http::StatusCode;
use serde_json::{Value, json};
use tokio::sync::Semaphore;
use tokio::time::timeout;
use url::Url;

use super::flow::{Flow, SHORT, expired};
use super::{Reply, Visit, field};
use crate::base::{Code, Refusal};
use crate::gate::{Transaction, respond};
use crate::jose::json::object;
use crate::jose::{Algorithm, CryptoError, ENCRYPTIONS, Object, base64url, json, random};
use crate::route::{Pushed, ResponseMode, Route, SignIn, Signing};

/// Anyone can start a flow, and must not be able to make us flood the wallet.
static PUSHES: Semaphore = Semaphore::const_new(64);
/// Those who wait are served in turn, so a flood delays the others and does not shut them out.
const PUSH_QUEUE: Duration = Duration::from_secs(20);

impl Visit<'_> {
    /// The link that opens the wallet on this flow.
    pub(super) async fn wallet_url(
        &self,
        flow: &Flow,
        route: &Route,
        sign_in: &SignIn,
        transaction: Option<&Transaction>,
    ) -> Result<Url, Refusal> {
        let state = self.gate.ring().seal(flow)?;
        let by_client =
            |name: &str, value: String| object([("client_id", json!(sign_in.client_id)), (name, value.into())]);
        let mut parameters = match &sign_in.signing {
            None => self.parameters(flow, &state, route, sign_in, transaction)?,
            // Proof may not be able to reach us, and a pushed request carries all itself.
            Some(signing) if sign_in.proof.is_some() || sign_in.pushed.is_some() => by_client(
                "request",
                self.sign(self.parameters(flow, &state, route, sign_in, transaction)?, sign_in, signing)?,
            ),
            Some(_) => {
                let mut by_reference = by_client("request_uri", sign_in.url(&format!("request/{state}")));
                by_reference.insert("request_uri_method".to_owned(), "post".into());
                by_reference
            }
        };
        if let Some(pushed) = &sign_in.pushed {
            parameters = by_client("request_uri", push(pushed, parameters).await?);
        }
        let mut url = sign_in.authorization_endpoint.clone();
        url.query_pairs_mut().extend_pairs(as_text(&parameters));
        Ok(url)
    }

    /// `GET` or `POST request/STATE`. A wallet may fetch it more than once.
    pub(super) async fn request_object(&mut self, state: &str, body: &[u8]) -> Reply {
        let (flow, route, sign_in) = self.adopt(self.gate.ring().open(state))?;
        self.check_in_time(&flow)?;
        let form = self.parked_form(&flow, &route).await?;
        let mut parameters =
            self.parameters(&flow, state, &route, &sign_in, form.as_ref().map(|(_, transaction)| transaction))?;
        // §5.10.
        parameters.extend(object([("wallet_nonce", json!(field(&self.fields(body)?, "wallet_nonce")))]));
        let signed = self.sign(parameters, &sign_in, sign_in.signing.as_ref().ok_or_else(expired)?)?;
        Ok(respond(StatusCode::OK, "application/oauth-authz-req+jwt", signed))
    }

    fn parameters(
        &self,
        flow: &Flow,
        state: &str,
        route: &Route,
        sign_in: &SignIn,
        transaction: Option<&Transaction>,
    ) -> Result<Object, Refusal> {
        let answer_at = if sign_in.response_mode == ResponseMode::Fragment { "redirect_uri" } else { "response_uri" };
        let hint = self.request.parameter("login_hint").filter(|hint| hint.len() <= 254 && sign_in.proof.is_some());
        Ok(object([
            ("response_type", json!("vp_token")),
            ("client_id", json!(sign_in.client_id)),
            ("response_mode", json!(sign_in.response_mode)),
            (answer_at, json!(sign_in.answer_url())),
            ("nonce", json!(flow.nonce)),
            ("state", json!(state)),
            ("scope", json!(sign_in.scope)),
            ("dcql_query", json!(sign_in.scope.is_none().then_some(&route.demand.dcql_query))),
            ("client_metadata", self.client_metadata(flow, sign_in)?),
            // Proof takes one string where OpenID4VP has a list.
            (
                "transaction_data",
                json!(transaction.map(|Transaction { data, .. }| if sign_in.proof.is_some() {
                    json!(data.encoded)
                } else {
                    json!([data.encoded])
                })),
            ),
            ("verifier_info", json!(sign_in.verifier_info)),
            ("login_hint", json!(hint)),
        ]))
    }

    /// A wallet that knows the client refuses its metadata (§8.5), unless a key must go with it.
    fn client_metadata(&self, flow: &Flow, sign_in: &SignIn) -> Result<Value, Refusal> {
        let encrypted = sign_in.response_mode == ResponseMode::DirectPostJwt;
        if !encrypted && (sign_in.proof.is_some() || !sign_in.client_id.contains(':')) {
            return Ok(Value::Null);
        }
        let formats = json!({"sd-jwt_alg_values": sign_in.algorithms, "kb-jwt_alg_values": Algorithm::ALL.map(Algorithm::full_name)});
        let mut metadata = object([("vp_formats_supported", json!({"dc+sd-jwt": formats}))]);
        if encrypted {
            let key = self.gate.ring().flow_key(&flow.nonce).and_then(|key| key.public()).ok_or_else(expired)?;
            let mut jwk = object([("use", json!("enc")), ("alg", json!("ECDH-ES")), ("kid", json!(flow.nonce))]);
            jwk.extend(key.to_jwk().as_object().cloned().unwrap_or_default());
            metadata.extend(object([
                ("jwks", json!({"keys": [jwk]})),
                ("encrypted_response_enc_values_supported", json!(ENCRYPTIONS)),
            ]));
        }
        Ok(metadata.into())
    }

    /// RFC 9101.
    fn sign(
        &self,
        mut claims: Object,
        sign_in: &SignIn,
        Signing { key, x5c }: &Signing,
    ) -> Result<String, CryptoError> {
        let now = self.gate.now();
        let header = object([
            ("alg", json!(key.algorithm().name())),
            ("typ", json!("oauth-authz-req+jwt")),
            ("kid", json!(x5c.is_empty().then(|| key.public().thumbprint()))),
            ("x5c", json!((!x5c.is_empty()).then_some(x5c))),
        ]);
        claims.extend(object([
            ("iss", json!(sign_in.client_id)),
            ("aud", json!(sign_in.proof.as_deref().unwrap_or("https://self-issued.me/v2"))),
            ("iat", json!(now.secs())),
            ("exp", json!(now.plus(SHORT).secs())),
            ("jti", json!(sign_in.proof.as_ref().map(|_| random::<16>().map(base64url::encode)).transpose()?)),
        ]));
        key.sign(&header.into(), &claims.into())
    }
}

/// RFC 9126. Gives the `request_uri`.
async fn push(pushed: &Pushed, mut parameters: Object) -> Result<String, Refusal> {
    let unavailable = |cause: String| {
        Refusal::new(Code::LoginUnavailable, "the wallet did not take the request").expected("a request_uri", cause)
    };
    let _permit = timeout(PUSH_QUEUE, PUSHES.acquire())
        .await
        .map_err(|_| unavailable("too many requests under way".to_owned()))?;
    parameters.extend(object([("client_secret", json!(pushed.client_secret))]));
    let form = url::form_urlencoded::Serializer::new(String::new()).extend_pairs(as_text(&parameters)).finish();
    let (status, body) =
        pushed.fetcher.post_form(&pushed.endpoint, form).await.map_err(|error| unavailable(error.to_string()))?;
    let answer = json::parse_object(&body).unwrap_or_default();
    let request_uri = field(&answer, "request_uri").filter(|_| status.is_success());
    request_uri
        .map(str::to_owned)
        .ok_or_else(|| unavailable(format!("{status}, error {}", json::show(answer.get("error")))))
}

/// §5.1: in a URL or a form, an object is its JSON text.
fn as_text(parameters: &Object) -> impl Iterator<Item = (&String, String)> {
    parameters.iter().map(|(name, value)| (name, value.as_str().map_or_else(|| value.to_string(), str::to_owned)))
}

//! The pages that a person sees. The template engine escapes all text, and nothing loads from outside.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bytes::Bytes;
use http::header::{CONTENT_SECURITY_POLICY, CONTENT_TYPE, REFERRER_POLICY};
use http::{HeaderValue, Method, Response, StatusCode};
use minijinja::Environment;
use minijinja::value::Serde;
use qrcode::render::svg;
use qrcode::{EcLevel, QrCode};
use serde_json::{Value, json};

use super::{choice, words};
use crate::base::reply::respond;
use crate::base::{Code, Refusal, base64url};
use crate::crypto::random;
use crate::gate::{Request, token};
use crate::route::Route;

/// The names that an operator's templates can replace.
pub(crate) const TEMPLATES: [(&str, &str); 9] = [
    ("layout.html", include_str!("templates/layout.html")),
    ("sign-in.html", include_str!("templates/sign-in.html")),
    ("choose.html", include_str!("templates/choose.html")),
    ("email.html", include_str!("templates/email.html")),
    ("wallet.html", include_str!("templates/wallet.html")),
    ("callback.html", include_str!("templates/callback.html")),
    ("send.html", include_str!("templates/send.html")),
    ("sign-out.html", include_str!("templates/sign-out.html")),
    ("message.html", include_str!("templates/message.html")),
];

pub(crate) struct Pages {
    templates: Environment<'static>,
}

#[derive(Default)]
pub(crate) struct Branding {
    pub(crate) name: Option<String>,
    /// Its media type and bytes.
    pub(crate) logo: Option<(&'static str, Vec<u8>)>,
    /// The operator's templates, each with the name of the built-in one that it replaces.
    pub(crate) templates: Vec<(&'static str, String)>,
}

impl Pages {
    /// Loads the templates and renders each once, to find mistakes early. An error names the template and its line.
    pub(crate) fn new(branding: Branding) -> Result<Self, minijinja::Error> {
        let mut templates = Environment::new();
        for (name, source) in
            TEMPLATES.map(|(name, source)| (name, source.to_owned())).into_iter().chain(branding.templates)
        {
            templates.add_template_owned(name, source)?;
        }
        templates.add_global("name", branding.name);
        templates.add_global("logo", branding.logo.map(|(media_type, bytes)| data_url(media_type, &bytes)));
        for (name, _) in TEMPLATES {
            templates.get_template(name)?.render(Serde(
                json!({"title": "", "text": "", "asked": [""], "kept": [], "wallets": [], "link": "", "ticket": ""}),
            ))?;
        }
        Ok(Self { templates })
    }

    pub(super) fn show(&self, status: StatusCode, template: &str, context: Value, request_id: &str) -> Response<Bytes> {
        self.fill(respond(status, "text/plain", "This page could not be shown.\n"), template, context, request_id)
    }

    /// For a browser, turns the gate's refusal into a page. Its status and headers stay.
    pub(super) fn show_refusal(
        &self,
        mut response: Response<Bytes>,
        refusal: &Refusal,
        route: Option<&Route>,
        request: &Request<'_>,
    ) -> Response<Bytes> {
        if !request.is_navigation() {
            return response;
        }
        let mut context = words::explain(refusal, route.map(|route| &route.demand));
        let sign_in = route
            .and_then(|route| Some((route, route.sign_ins.first().filter(|_| route.takes_sessions)?)))
            .filter(|_| matches!(response.status().as_u16(), 401 | 403));
        let Some((route, sign_in)) = sign_in else {
            let problem: Option<Value> = serde_json::from_slice(response.body()).ok();
            extend(&mut context, json!({"details": problem.map(|problem| format!("{problem:#}"))}));
            return self.fill(response, "message.html", context, request.id);
        };
        let target = token::strip_from_target(request.target).unwrap_or_else(|| request.target.to_owned());
        let unsent = !matches!(*request.method, Method::GET | Method::HEAD);
        let query = if unsent {
            let came_from = request.header("referer").and_then(|referer| referer.strip_prefix(&sign_in.public_url));
            choice::query(came_from.unwrap_or("/"), request.method.as_str(), request.path())
        } else {
            choice::query(&target, "GET", &target)
        };
        choice::set_probe_cookie(&mut response, sign_in);
        let has_wallets = sign_in.wallet.name.is_some();
        extend(&mut context, choice::context(route, &query));
        let link = choice::login_link(&query, has_wallets) + "&probe=1";
        extend(&mut context, json!({"link": link, "unsent": unsent, "keep_fragment": !unsent}));
        let template = match refusal.code() {
            Code::TokenMissing | Code::SessionInvalid if has_wallets => "choose.html",
            Code::TokenMissing | Code::SessionInvalid => "sign-in.html",
            _ => "message.html",
        };
        self.fill(response, template, context, request.id)
    }

    /// If an operator's template fails, the response keeps the body that it had.
    fn fill(
        &self,
        mut response: Response<Bytes>,
        template: &str,
        mut context: Value,
        request_id: &str,
    ) -> Response<Bytes> {
        let nonce = random::<16>().map(base64url::encode).unwrap_or_default();
        extend(&mut context, json!({"request_id": request_id, "csp_nonce": nonce}));
        match self.templates.get_template(template).and_then(|template| template.render(Serde(context))) {
            Ok(page) => *response.body_mut() = page.into(),
            Err(error) => {
                tracing::error!(template, line = error.line(), kind = %error.kind(), "cannot render a page");
                return response;
            }
        }
        // Browsers also apply `form-action` to the redirects that follow a form. These two pages submit to the wallet
        // or the application, which may redirect anywhere, so they go without it.
        let forms = if matches!(template, "email.html" | "send.html") { "" } else { "form-action 'self'; " };
        let policy = format!(
            "default-src 'none'; style-src 'nonce-{nonce}'; script-src 'nonce-{nonce}'; img-src data:; connect-src 'self'; \
             {forms}base-uri 'none'; frame-ancestors 'none'"
        );
        let headers = [
            (CONTENT_TYPE, "text/html; charset=utf-8"),
            (CONTENT_SECURITY_POLICY, &policy),
            (REFERRER_POLICY, "same-origin"),
        ];
        for (name, value) in
            headers.into_iter().filter_map(|(name, value)| Some((name, HeaderValue::try_from(value).ok()?)))
        {
            response.headers_mut().insert(name, value);
        }
        response
    }
}

/// The link as a QR code in a `data:` URL, or `None` if the link is too long for a QR code.
pub(super) fn qr_code(link: &str) -> Option<String> {
    let code = QrCode::with_error_correction_level(link, EcLevel::L)
        .inspect_err(|_| tracing::warn!("the request is too long for a QR code; sign it"));
    Some(data_url("image/svg+xml", code.ok()?.render::<svg::Color<'_>>().module_dimensions(1, 1).build().as_bytes()))
}

fn data_url(media_type: &str, bytes: &[u8]) -> String {
    format!("data:{media_type};base64,{}", STANDARD.encode(bytes))
}

/// Adds the members of `more` to a template's context.
pub(super) fn extend(context: &mut Value, more: Value) {
    if let (Value::Object(context), Value::Object(more)) = (context, more) {
        context.extend(more);
    }
}

//! Making a session from an admission, and admitting a request on one. Neither touches the store.

use super::admit::Admission;
use super::{Gate, Request, cookies};
use crate::base::{Code, Refusal, Time};
use crate::identity::Session;
use crate::route::Route;
use crate::verify::{Credential, Expectation, Trace};

pub(crate) const HEADER: &str = "vp-session";
pub(crate) const COOKIE: &str = "session";

impl Gate {
    /// Gives the sealed session, and when it ends: no later than its credentials do.
    pub(crate) fn open_session(
        &self,
        admission: &Admission,
        route: &Route,
        site: String,
        trace: &Trace,
    ) -> Result<(String, Time), Refusal> {
        let now = self.now();
        let expires = now.plus(self.settings.session_lifetime).min(trace.expires_at.unwrap_or(Time::MAX));
        let routes = self.settings.table.routes().iter().map(AsRef::as_ref);
        let others: Vec<&Route> = routes.filter(|other: &&Route| other.sessions && other.host == route.host).collect();
        let session = Session::new(&admission.credentials, route, &others, site, (now, expires))?;
        Ok((self.ring().seal(&session)?, expires))
    }

    /// A new session for `route`, joined if it can be with the one that the request brings.
    pub(crate) fn join_session(&self, sealed: String, route: &Route, request: &Request<'_>) -> Result<String, Refusal> {
        // A route that takes several credentials judges them together, and an older one could spoil that.
        let before = self.session_of(request).filter(|_| route.demand.query.sole().is_some());
        let both = self.ring().open::<Session>(&sealed).zip(before);
        match both.and_then(|(new, before)| new.joined(before, self.settings.session_lifetime)) {
            Some(joined) => Ok(self.ring().seal(&joined)?),
            None => Ok(sealed),
        }
    }

    /// The request's session as it was sealed, checked against nothing yet.
    pub(crate) fn session_of(&self, request: &Request<'_>) -> Option<Session> {
        self.ring().open(self.sealed_session(request)?)
    }

    fn sealed_session<'a>(&self, request: &Request<'a>) -> Option<&'a str> {
        let in_header = request.headers.get(HEADER).map(|value| value.to_str().unwrap_or_default());
        in_header.or_else(|| {
            Some(cookies::ours(request.headers, self.settings.secure_cookies).find(|(name, _)| *name == COOKIE)?.1)
        })
    }

    /// `None` if the request has no session, or the route takes none.
    pub(crate) async fn resume(
        &self,
        route: &Route,
        request: &Request<'_>,
        trace: &mut Trace,
    ) -> Option<Result<Admission, Refusal>> {
        let sealed = self.sealed_session(request).filter(|_| route.sessions)?;
        Some(self.check_session(sealed, route, request, None, trace).await.map_err(|refusal| match refusal.code() {
            // Asking the wallet again would not change these.
            Code::SessionInvalid | Code::ClaimMismatch | Code::ClaimsTooLarge | Code::PolicyDenied => refusal,
            _ if refusal.status() == 503 => refusal,
            _ => invalid(format_args!("does not open this page: {refusal}")),
        }))
    }

    /// A `transaction_id` is given for the session that a signed form's flow made, and no other.
    pub(crate) async fn check_session(
        &self,
        sealed: &str,
        route: &Route,
        request: &Request<'_>,
        transaction_id: Option<&str>,
        trace: &mut Trace,
    ) -> Result<Admission, Refusal> {
        let mut session: Session =
            self.ring().open(sealed).ok_or_else(|| invalid("was not made by this gateway, or its secret is gone"))?;
        let expires = session.end(self.settings.session_lifetime);
        if self.now() >= expires {
            return Err(invalid("has ended"));
        }
        if session.site != request.site()? {
            return Err(invalid("is for another host"));
        }
        // A route that asks for one credential may be opened by any one of several.
        let several = route.demand.query.sole().is_none();
        let asked_for = |id: &String| route.demand.query.credential(id).is_some();
        session.credentials.retain(|credential| !several || credential.id.as_ref().is_some_and(asked_for));
        let mut verdict = Err(invalid("has no credential that this page asks for"));
        for group in session.credentials.chunks(if several { usize::MAX } else { 1 }) {
            let restore = |expectation: &Expectation<'_>, trace: &mut Trace| -> Result<Vec<Credential>, Refusal> {
                group
                    .iter()
                    .map(|remembered| self.settings.verifier.restore(remembered.clone(), expectation, trace))
                    .collect()
            };
            let this = match self.with_fresh_keys(route, trace, restore).await {
                Ok(mut credentials) => {
                    credentials.iter_mut().filter(|_| !several).for_each(|credential| credential.id = None);
                    self.authorise(route, request, credentials, transaction_id, trace)
                }
                Err(refusal) => Err(refusal),
            };
            // An older credential may supply what a newer one lacks, but never overrule what it says.
            let settled = this
                .as_ref()
                .err()
                .is_none_or(|refusal| matches!(refusal.code(), Code::ClaimMismatch | Code::PolicyDenied));
            verdict = this;
            if settled {
                break;
            }
        }
        trace.expires_at = Some(trace.expires_at.map_or(expires, |exp| exp.min(expires)));
        let admission = verdict?;
        self.check_standing(&admission, trace).await?;
        Ok(admission)
    }
}

fn invalid(reason: impl std::fmt::Display) -> Refusal {
    Refusal::new(Code::SessionInvalid, format_args!("the session {reason}"))
}

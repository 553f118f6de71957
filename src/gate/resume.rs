//! From a session to a grant. The store is not asked, except to spend the code of a signed form.

use std::time::Instant;

use super::authorize::CredentialSource;
use super::ending::{SESSION_ENDED, ends_the_session};
use super::grant::ONE_RECORD;
use super::presentation::with_fresh_keys;
use super::{Audit, Gate, Grant, Routed, SignedForm};
use crate::base::{Refusal, Time};
use crate::session::{OpenedSession, as_session_refusal};
use crate::verify::{Attempt, Trace};

impl Gate {
    /// Admits a request on the session that it brings. `None` if it brings none, or if the route takes none.
    pub(crate) async fn grant_for_session(&self, routed: Routed<'_>) -> Option<(Result<Grant, Refusal>, Audit)> {
        let sealed = self.sessions.find(routed.request.headers).filter(|_| routed.route.takes_sessions)?;
        let (verdict, audit) =
            self.use_session(routed, sealed, |ends| CredentialSource::Session { sealed, ends }).await;
        Some((verdict.map_err(as_session_refusal), audit))
    }

    /// Admits a parked form, once. Its credential is verified again, because the configuration may have changed or
    /// the issuer may have revoked it since the form was signed.
    pub(crate) async fn grant_for_signed_form(
        &self,
        routed: Routed<'_>,
        form: SignedForm<'_>,
    ) -> (Result<Grant, Refusal>, Audit) {
        let (verdict, mut audit) = self.use_session(routed, form.session, |_| CredentialSource::SignedForm(form)).await;
        audit.trace.subject.session = None;
        (verdict, audit)
    }

    async fn use_session<'a>(
        &self,
        routed: Routed<'_>,
        sealed: &str,
        source: impl Fn(Time) -> CredentialSource<'a>,
    ) -> (Result<Grant, Refusal>, Audit) {
        let (started, mut trace) = (Instant::now(), Trace::default());
        let restore = move |trace: &mut Trace| {
            let session = match self.open_session(routed, sealed, trace) {
                Ok(session) => session,
                Err(refusal) => return Attempt { verdict: Err(refusal), stale_keys: None },
            };
            let (ends, challenge) = (session.ends, self.challenge(routed));
            let is_joined = session.credentials().len() > 1;
            session.restore(routed.route, &self.settings.verifier, &challenge, trace, |credentials, trace| {
                if is_joined {
                    self.name_those_in_use(&credentials, &mut trace.subject);
                }
                self.authorize(routed, credentials, source(ends), trace)
            })
        };
        let verdict = match with_fresh_keys(&mut trace, restore).await {
            Ok(authorized) => self.grant(routed, authorized, ONE_RECORD, &mut trace).await,
            Err(refusal) => Err(refusal),
        };
        if let Some(refusal) = verdict.as_ref().err().filter(|refusal| ends_the_session(refusal)) {
            self.log_end(routed.request.event(SESSION_ENDED, trace.subject), refusal);
        }
        (verdict, Audit { trace, took: started.elapsed() })
    }

    /// Gives the session only if it is for this site, and has not ended.
    fn open_session<'a>(
        &self,
        routed: Routed<'_>,
        sealed: &'a str,
        trace: &mut Trace,
    ) -> Result<OpenedSession<'a>, Refusal> {
        let (site, session) = (routed.request.site()?, self.sessions.open(sealed)?);
        let allowed = self.check_deny_list(&session, &mut trace.subject);
        session.check_site(&site)?;
        allowed
            .and_then(|()| session.check_lifetime(self.state.now()))
            .inspect_err(|refusal| self.log_end(routed.request.event(SESSION_ENDED, trace.subject), refusal))?;
        self.check_signed_in(&session).map(|()| session)
    }
}

//! Whether a request that was admitted some time ago, such as a WebSocket, may still go on.

use super::Gate;
use super::ending::{SESSION_ENDED, ends_the_session};
use crate::base::{Code, Refusal, Subject};
use crate::state::store::SessionKey;
use crate::telemetry::access::Event;
use crate::verify::Presented;

/// What a request was admitted on.
pub(crate) struct Standing {
    pub(super) credentials: Vec<Presented>,
    /// The sealed session, unless the request brought a token. The credentials of a session are without their claims.
    pub(super) session: Option<(String, SessionKey)>,
    pub(super) subject: Subject,
}

impl Gate {
    /// Refuses after a sign-out or a ban. A session that has merely expired lets a download run to its end.
    pub(crate) fn check_not_ended(&self, standing: &Standing) -> Result<(), Refusal> {
        let Some((sealed, _)) = &standing.session else {
            return self.check_people(&standing.credentials, &mut Subject::default());
        };
        let session = self.sessions.open(sealed)?;
        self.check_deny_list(&session, &mut Subject::default()).and_then(|()| self.check_signed_in(&session))
    }

    /// Refuses once a credential or its signer is revoked, or no longer trusted. This may wait for a list.
    pub(crate) async fn check_not_revoked(&self, standing: &Standing) -> Result<(), Refusal> {
        for credential in &standing.credentials {
            let before = credential.provenance();
            let issuer = self.settings.verifier.issuers.with_id(before.id());
            let issuer =
                issuer.ok_or_else(|| Refusal::new(Code::IssuerUntrusted, "its issuer is no longer trusted"))?;
            let provenance = issuer.confirm(before.signer().clone(), before.id().as_str(), self.state.now())?;
            self.revocations.check(&provenance, credential.status()).await?;
        }
        Ok(())
    }

    pub(crate) fn log_closed_stream(&self, standing: &Standing, request_id: &str, cause: &Refusal) {
        let subject = standing.subject;
        let event = |message| Event { message, request_id, client: None, flow: None, subject, cause: Some(cause) };
        self.log(&event("closed a stream"));
        if ends_the_session(cause) {
            self.log_end(event(SESSION_ENDED), cause);
        }
    }
}

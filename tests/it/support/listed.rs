//! A scheme that publishes its trust list to a running gateway, and what its members' credentials get there.

use serde_json::{Value, json};
use vpgate::test_support::lists::{ISSUANCE, Operator, etsi_list};
use vpgate::wallet::{Shape, TestIssuer};

use super::{Reply, Site, Stage, World, eventually};

pub(crate) const HOUR: u64 = 3600;
pub(crate) const ROUTES: &str = "secret_file: secret\nsession: {}\nroutes: [{headers: {Remote-User: $user}}]\n";

/// The operator of a scheme, and the server on which it publishes its list.
pub(crate) struct Scheme {
    pub(crate) operator: Operator,
    pub(crate) server: Site,
    pub(crate) started: u64,
}

impl Scheme {
    pub(crate) async fn new(stage: &Stage) -> Self {
        let operator = Operator::generate(true).unwrap();
        stage.write("signers.pem", &operator.certificate);
        stage.write("secret", &"s".repeat(32));
        Self { operator, server: Site::start().await, started: stage.clock.seconds() }
    }

    /// A list that lasts an hour.
    pub(crate) fn list(&self, sequence: u64, entities: &[Value]) -> Value {
        etsi_list(sequence, self.started - 1, self.started + HOUR, entities)
    }

    pub(crate) fn publish(&self, list: &Value) {
        self.server.answer(200, self.operator.sign(list, json!({})).unwrap());
    }

    pub(crate) fn issuer(&self, name: &str, options: &str, list_options: &str) -> String {
        let list = format!(
            "url: '{}', signers_file: signers.pem, service_types: ['{ISSUANCE}'], {list_options}",
            self.server.url()
        );
        format!("  {name}: {{vct: ['{}'], refresh: 100ms, trust_list: {{{list}}}, {options}}}\n", TestIssuer::VCT)
    }

    pub(crate) fn yaml(&self, options: &str) -> String {
        format!("{ROUTES}state_dir: state\nissuers:\n{}", self.issuer("eu", options, ""))
    }

    /// Returns when the gateway has dealt with what the server has now.
    pub(crate) async fn settle(&self) {
        let asked = self.server.seen().len();
        eventually("two refreshes", async || self.server.seen().len() >= asked + 2).await;
    }
}

pub(crate) async fn token(world: &World, issuer: &TestIssuer) -> String {
    world.present_by(issuer).await.shape(Shape::Proof).claims(json!({"sub": "1"})).sign().unwrap()
}

pub(crate) async fn show(world: &World, issuer: &TestIssuer) -> Reply {
    world.get_with("/", &token(world, issuer).await).await
}

/// The issuer's id and the user, as the application gets them.
pub(crate) async fn identity(world: &World, issuer: &TestIssuer) -> (String, String) {
    assert_eq!(show(world, issuer).await.outcome(), "200");
    let seen = world.app.last();
    (seen.header("x-vp-issuer").unwrap().to_owned(), seen.header("remote-user").unwrap().to_owned())
}

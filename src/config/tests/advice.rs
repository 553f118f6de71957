//! The warnings about gates that admit the wrong people.

use super::{HEAD, assert_warnings, read, read_beside};

const ISSUERS: &str = "issuers:
  a: {iss: a, vct: ['urn:eudi:pid:1'], jwks_file: jwks.json}
  b: {iss: b, vct: ['urn:eudi:pid:1'], jwks_file: jwks.json}
";

fn template() -> String {
    format!("{HEAD}{ISSUERS}routes: [%]")
}

#[track_caller]
fn assert_quiet(cases: &[&str]) {
    for routes in cases {
        assert_eq!(read(&template().replace('%', routes)).1, "", "{routes}");
    }
}

#[test]
fn a_flag_that_is_only_disclosed_admits_false() {
    let query = "{credentials: [{id: a, format: dc+sd-jwt, meta: {vct_values: ['urn:eudi:pid:1']}, claims: [{path: [age_over_18]}]}]}";
    assert_warnings(
        &template(),
        &[
            ("{claims: [age_over_18]}", "even if it is false; write `require: {age_over_18: true}`"),
            ("{claims: [a, age_equal_or_over.21]}", "discloses `age_equal_or_over.21`, even if it is false"),
            ("{claims: [email_verified]}", "discloses `email_verified`, even if it is false"),
            ("{claims: [is_staff]}", "discloses `is_staff`, even if it is false"),
            ("{headers: {X-Adult: age_over_18}}", "discloses `age_over_18`, even if it is false"),
            (&format!("{{dcql: {query}}}"), "write `values: [true]`"),
        ],
    );
    assert_quiet(&[
        "{require: {age_over_18: true}, claims: [age_over_21]}",
        "{min_age: 18, claims: [age_over_21]}",
        "{claims: [age_over_18], allow_if: claims.age_over_18}",
        "{claims: [age_over_18], access: optional}",
    ]);
}

#[test]
fn a_route_that_lacks_a_demand_of_the_one_above_it_is_named() {
    assert_warnings(
        &template(),
        &[
            (
                "{claims: [a], allow_if: claims.a}, {path: /x, claims: [a]}",
                "routes[1]: does not require an allow_if, as the route / does",
            ),
            ("{min_age: 18}, {path: /x, claims: [a]}", "does not require min_age 18"),
            ("{min_age: 21}, {path: /x, min_age: 18}", "does not require min_age 21"),
            ("{claims: [a], issuers: [a]}, {path: /x, claims: [a]}", "does not require issuers [a]"),
            ("{path: /*/a, min_age: 18}, {path: /*/a/b, claims: [a]}", "as the route /*/a does"),
            ("{path: /*/a, min_age: 18}, {path: /x/a, claims: [a]}", "as the route /*/a does"),
        ],
    );
    assert_quiet(&[
        "{min_age: 18}, {path: /x, min_age: 21}",
        "{claims: [a], issuers: [a]}, {path: /x, claims: [a], issuers: [b]}",
        "{claims: [a], issuers: [a, b]}, {path: /x, claims: [a]}",
    ]);
}

#[test]
fn a_name_that_several_issuers_can_give_is_no_users_name() {
    let warning = "and so enter the account of another's user; use $user or $account";
    assert_warnings(
        &template(),
        &[
            "{headers: {Remote-User: given_name}}",
            "{headers: {X-Mail: email}}",
            "{headers: {X-Employee-Id: number, X-Key: $holder}}",
            "{headers: {X_WEBAUTH_USER: a, B: $user}}",
        ]
        .map(|routes| (routes, warning)),
    );
    assert_quiet(&["{issuers: [a], headers: {Remote-User: sub}}", "{headers: {Remote-User: $account, X-Mail: email}}"]);
}

#[test]
fn a_condition_on_a_field_that_does_not_exist_is_named() {
    let signed = "methods: [POST], transaction: {type: t, fields: {to.account: a, amount: b}}";
    assert_warnings(
        &template().replace('%', "{claims: [a], %}"),
        &[
            ("allow_if: request.ip == 'a'", "`request.ip` does not exist, so it refuses everyone; there are method"),
            ("allow_if: \"request['ip'] == 'a'\"", "`request.ip` does not exist"),
            ("allow_if: request.path.size > 1", "`request.path.size` does not exist"),
            ("allow_if: now.hour < 9", "`now.hour` does not exist"),
            ("allow_if: issuer.name == 'a'", "`issuer.name` does not exist"),
            ("allow_if: \"claims['b'] == 1\"", "add `b` to `claims`"),
            (
                &format!("{signed}, allow_if: transaction.to.bank == 1"),
                "`transaction.to.bank` is not among the `fields`",
            ),
        ],
    );
    assert_quiet(&[
        "{claims: [a], allow_if: \"request.path.startsWith('/request.ip') && claims.a.exists(now, now.b)\"}",
        &format!("{{claims: [a], {signed}, allow_if: transaction.to.account == transaction.amount}}"),
    ]);
}

#[test]
fn a_sign_in_without_a_secret_and_an_open_pattern_are_named() {
    assert_warnings(
        &format!("{HEAD}{ISSUERS}public_url: https://site.example\n%"),
        &[
            (
                "routes: [{claims: [a]}]\nlogin: {authorization_endpoint: 'openid4vp://'}",
                "each restart signs everyone out",
            ),
            ("routes: [{path: /*/a, access: public}]", "routes[0].path: a `*` also matches the name of a script"),
            (
                "routes: [{access: public}, {path: /admin/*, claims: [a]}]",
                "does not cover /admin itself; write /admin,",
            ),
        ],
    );
    assert_quiet(&["{path: /*/a, claims: [a]}", "{path: /a, access: public}, {path: /a/*, claims: [a]}"]);
}

#[test]
fn a_route_on_which_a_user_line_cannot_bite_is_named() {
    let (user, holder) = (format!("user u{}", "0".repeat(31)), format!("holder {}", "A".repeat(43)));
    for (line, route, is_named) in [
        (&user, "{claims: [a]}", true),
        (&user, "{headers: {A: a, B: {claim: $user, optional: true}}}", true),
        (&user, "{claims: [sub]}", false),
        (&user, "{headers: {A: $account}}", false),
        (&user, "{access: public}", false),
        (&holder, "{claims: [a]}", false),
    ] {
        let (_, report) =
            read_beside(&[("denied", line)], &format!("deny_file: denied\n{}", template().replace('%', route)));
        assert_eq!(
            (report.contains("routes[0]: does not demand `sub`"), report.is_empty()),
            (is_named, !is_named),
            "{route} {report}"
        );
    }
}

//! The faults of `pages`, of its language files, and of a signed field's label and limits.

use super::{HEAD, PROOF, assert_faults, read_beside};

#[test]
fn the_faults_of_the_pages_keys_are_named() {
    assert_faults(
        &format!("{HEAD}{PROOF}pages: {{%}}"),
        &[
            ("languages: []", "must not be empty"),
            ("languages: [German]", "expected a language tag, such as de or pt-BR"),
            ("languages: [de, uk]", "put uk.ftl into `languages_dir`"),
            ("languages_dir: none", "cannot read none"),
            ("languages_dir: .", "has no file with a name such as de.ftl"),
            ("stylesheet_file: none.css", "cannot read none.css"),
        ],
    );
}

#[test]
fn a_language_file_is_checked() {
    for (file, loads, finding) in [
        (("de.ftl", "\u{feff}form-button = Los\r\nlabel-field-to = Konto\r\n"), true, ""),
        (("German.ftl", "form-button = Los"), false, "German.ftl has the wrong name"),
        (("de.ftl", "form-button = Los\nno sentence"), false, "line 2"),
        (("de.ftl", "field-missing = { $feld } fehlt"), false, "uses $feld in `field-missing`"),
        (("de.ftl", "form-buton = Los"), true, "did you mean `form-button`?"),
        (("fr.ftl", "form-button = Envoyer"), true, "fr.ftl is not used; add fr to `languages`"),
        (("uk.ftl", "form-button = Далі"), true, "uk.ftl lacks `"),
    ] {
        let (config, report) =
            read_beside(&[file], &format!("{HEAD}{PROOF}pages: {{languages: [de], languages_dir: .}}"));
        assert!(report.contains(finding) && report.is_empty() == finding.is_empty(), "{file:?}\n{report}");
        assert_eq!(config.is_some(), loads, "{file:?}");
    }
}

#[test]
fn the_faults_of_a_fields_label_and_limits_are_named() {
    assert_faults(
        &format!("{HEAD}{PROOF}routes: [{{methods: [POST], transaction: {{type: t, fields: {{amount: {{%}}}}}}}}]"),
        &[
            ("label: ' '", "amount.label: must not be empty"),
            ("max: 5", "`min` and `max` need `type: number`"),
            ("type: number, min: 5.01, max: 5", "`min` is above `max`"),
        ],
    );
}

//! Who made a VRM, and on what terms it may be used.

use serde_json::Value;

use super::{Extension, items};
use crate::model::avatar::Vrm;

/// Each permission's key, the values that deny it, and what that comes to.
const LIMITS: [(&str, &[&str], &str); 6] = [
    ("allowedUserName", &["OnlyAuthor"], "only its author may perform with it"),
    ("avatarPermission", &["onlyAuthor"], "only its author may perform with it"),
    ("commercialUssageName", &["Disallow"], "no commercial use"),
    ("commercialUsage", &["personalNonProfit"], "no commercial use"),
    ("commercialUsage", &["personalProfit"], "no use by a company"),
    ("modification", &["allowModification"], "no redistribution of a modified copy"),
];

impl Extension<'_> {
    /// As one line. A .vrma has none.
    pub fn credit(self) -> Option<String> {
        let meta = Some(&self.data["meta"]).filter(|meta| meta.is_object())?;
        let words = |value: &Value| value.as_str().map(str::trim).filter(|text| !text.is_empty()).map(str::to_owned);
        let field = |key: &str| words(&meta[key]);
        let authors: Vec<String> = items(&meta["authors"]).filter_map(words).chain(field("author")).collect();
        let title = field("name").or(field("title")).map(|title| format!("\"{title}\""));
        let by = (!authors.is_empty()).then(|| format!("by {}", authors.join(" and ")));
        let heading = title.into_iter().chain(by).collect::<Vec<_>>().join(" ");

        let licences = ["licenseName", "licenseUrl", "otherLicenseUrl", "otherPermissionUrl"].into_iter();
        let licences = licences.filter_map(field).filter(|name| name != "Other").map(|name| format!("licence {name}"));
        let is_current = self.version == Vrm::Current;
        let applies = |(key, values, _): &(&str, &[&str], &str)| values.iter().any(|value| meta[*key] == *value);
        let limits = LIMITS.into_iter().filter(applies).map(|(.., limit)| limit).chain(
            [
                (is_current && meta["creditNotation"] != "unnecessary", "credit required"),
                (is_current && meta["allowRedistribution"] != true, "no redistribution"),
                (self.forbids_modification(), "no modification"),
            ]
            .into_iter()
            .filter_map(|(holds, limit)| holds.then_some(limit)),
        );
        let notices = ["copyrightInformation", "thirdPartyLicenses"].into_iter().filter_map(field);
        let parts = [heading].into_iter().chain(notices).chain(licences).chain(limits.map(str::to_owned));
        Some(parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")).filter(|line| !line.is_empty())
    }

    /// VRM 1.0 forbids it unless it says otherwise.
    pub fn forbids_modification(self) -> bool {
        let meta = &self.data["meta"];
        match self.version {
            Vrm::Old => meta["licenseName"].as_str().is_some_and(|name| name.ends_with("_ND")),
            Vrm::Current => meta.is_object() && meta["modification"].as_str().is_none_or(|rule| rule == "prohibited"),
            Vrm::Animation => false,
        }
    }
}

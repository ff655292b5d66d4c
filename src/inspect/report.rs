//! A suite's outcomes as one HTML page that needs no other file.

use base64::Engine;

use super::cases::Stale;
use super::outcome::{Evidence, Outcome, Verdict};
use crate::formats::files;
use crate::text;

const PAGE: &str = include_str!("../../assets/report.html");

/// Safe inside an element and inside a quoted attribute, in HTML and XML.
pub fn escaped(text: &str) -> String {
    quick_xml::escape::escape(text::printable(text)).into_owned()
}

/// With no adapter, no frames were drawn.
pub fn html(suite: &str, adapter: Option<&str>, outcomes: &[Outcome], stale: &[Stale]) -> String {
    let (failed, passed): (Vec<&Outcome>, Vec<&Outcome>) = outcomes.iter().partition(|outcome| outcome.is_failure());
    let (updated, passed): (Vec<&Outcome>, Vec<&Outcome>) =
        passed.into_iter().partition(|outcome| outcome.verdict == Verdict::Updated);
    let all = text::count(outcomes.len(), if adapter.is_some() { "frame" } else { "check" });
    let (class, headline) = match failed.len() {
        0 => ("good", format!("All {all} pass")),
        count => ("bad", format!("{count} of {all} failed")),
    };
    let list = |title: &str, open: &str, items: Vec<String>| {
        let lines: String = items.iter().map(|item| format!("<li>{}</li>", escaped(item))).collect();
        if items.is_empty() {
            String::new()
        } else {
            format!("<details {open}><summary>{} {title}</summary><ul>{lines}</ul></details>", items.len())
        }
    };
    let body = [
        format!(
            "<header><h1 class=\"{class}\">{headline}</h1><p>{} · {}</p></header>",
            escaped(suite),
            escaped(adapter.unwrap_or("no pictures"))
        ),
        format!("<main>{}</main>", failed.iter().chain(&updated).map(|outcome| card(outcome)).collect::<String>()),
        list("stale", "open", stale.iter().map(|stale| files::name(&stale.path)).collect()),
        list("passed", "", passed.iter().map(|outcome| format!("{} · {}", outcome.shot, outcome.name)).collect()),
    ];
    PAGE.replace("<!-- results -->", &body.join("\n"))
}

fn card(outcome: &Outcome) -> String {
    let image = |class: &str, png: &Vec<u8>| {
        format!(
            "<img class=\"{class}\" alt=\"{class}\" src=\"data:image/png;base64,{}\">",
            base64::prelude::BASE64_STANDARD.encode(png)
        )
    };
    let pictures = match &outcome.evidence {
        Evidence { old: Some(old), new: Some(new), diff: Some(diff) } => format!(
            "<figure>{}{}{}<i></i></figure><nav><span>old</span><input type=\"range\" aria-label=\"old or new\"><span>new</span>\
             <label><input type=\"checkbox\"> diff</label></nav>",
            image("new", new),
            image("old", old),
            image("diff", diff)
        ),
        Evidence { new, .. } => new.iter().map(|new| format!("<figure>{}</figure>", image("new", new))).collect(),
    };
    let class = if outcome.is_failure() { "bad" } else { "good" };
    let (shot, name, cause) = (escaped(&outcome.shot), escaped(&outcome.name), escaped(&outcome.cause));
    format!("<section><h2><small>{shot}</small> {name}</h2><p class=\"{class}\">{cause}</p>{pictures}</section>\n")
}

//! One controller while it is read: its objects, its project, and what cannot be played of it.

use std::collections::{BTreeMap, HashMap};

use super::links::{Link, Links};
use crate::formats::Reading;
use crate::formats::unity::yaml::{Objects, Value};

pub struct Source<'a> {
    pub objects: &'a Objects<'a>,
    pub links: Links,
    /// The clips that override controllers put in place of others.
    pub swaps: HashMap<Link, Link>,
    pub reading: &'a mut Reading,
    /// Each thing that is skipped, with the states or layers that have it.
    skipped: BTreeMap<&'static str, Vec<String>>,
}

impl<'a> Source<'a> {
    pub fn new(objects: &'a Objects<'a>, links: Links, swaps: HashMap<Link, Link>, reading: &'a mut Reading) -> Self {
        Self { objects, links, swaps, reading, skipped: BTreeMap::new() }
    }

    pub fn skip_if(&mut self, is_there: bool, what: &'static str, owner: &str) {
        if is_there {
            self.skipped.entry(what).or_default().push(owner.to_owned());
        }
    }

    pub fn warn(&mut self) {
        for (what, owners) in std::mem::take(&mut self.skipped) {
            self.reading.warn_of_skipped(what, owners);
        }
    }
}

pub fn decimal(value: &Value, default: f64) -> f64 {
    value.number().map_or(default, crate::text::decimal)
}

/// A name that a condition can hold.
pub fn parameter_name(value: &Value) -> String {
    let name = value.text().trim().replace(['<', '>', '=', '!'], "_");
    name.strip_prefix("not ").map_or(name.clone(), |rest| format!("not_{rest}"))
}

//! One controller while it is read: its objects, its project, and what cannot be played of it.

use std::collections::HashMap;

use super::links::{Link, Links};
use crate::formats::omissions::Omissions;
use crate::formats::unity::yaml::{Objects, Value};
use crate::formats::{Reading, graph};

pub struct Source<'a> {
    pub objects: &'a Objects<'a>,
    pub links: Links,
    /// The clips that override controllers put in place of others.
    pub swaps: HashMap<Link, Link>,
    pub reading: &'a mut Reading,
    pub omissions: Omissions,
}

impl<'a> Source<'a> {
    pub fn new(objects: &'a Objects<'a>, links: Links, swaps: HashMap<Link, Link>, reading: &'a mut Reading) -> Self {
        Self { objects, links, swaps, reading, omissions: Omissions::default() }
    }
}

pub fn decimal(value: &Value, default: f64) -> f64 {
    value.number().map_or(default, crate::text::decimal)
}

pub fn parameter_name(value: &Value) -> String {
    graph::parameter_name(value.text())
}

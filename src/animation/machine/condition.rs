//! A parameter compared with a number.

use std::ops::Range;

use crate::animation::locomotion::Course;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Above,
    Below,
    AtLeast,
    AtMost,
    Equal,
    Unequal,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Condition {
    pub parameter: usize,
    pub operator: Operator,
    pub number: f64,
}

impl Condition {
    pub fn holds_for(&self, value: f64) -> bool {
        match self.operator {
            Operator::Above => value > self.number,
            Operator::Below => value < self.number,
            Operator::AtLeast => value >= self.number,
            Operator::AtMost => value <= self.number,
            Operator::Equal => value == self.number,
            Operator::Unequal => value != self.number,
        }
    }

    /// A value on each of their numbers, between each two, and beyond them all: no other value fares differently.
    pub fn telling_values<'a>(conditions: impl Iterator<Item = &'a Self>) -> Vec<f64> {
        let mut numbers: Vec<f64> = conditions.map(|condition| condition.number).collect();
        numbers.sort_by(f64::total_cmp);
        let between = numbers.windows(2).map(|pair| pair[0].midpoint(pair[1]));
        let beyond = |(end, way): (Option<&f64>, f64)| end.map_or(0.0, |end| end + way * end.abs().max(1.0));
        [(numbers.last(), 1.0), (numbers.first(), -1.0)]
            .map(beyond)
            .into_iter()
            .chain(between)
            .chain(numbers.clone())
            .collect()
    }

    /// When it holds on a course. On a ramp that is where it holds just afterwards, so no two opposites hold at once.
    pub(super) fn times(&self, course: &Course) -> Range<f64> {
        const NEVER: Range<f64> = f64::INFINITY..f64::INFINITY;
        let always = f64::NEG_INFINITY..course.until;
        let Some(ramp) = course.ramp else { return if self.holds_for(course.value) { always } else { NEVER } };
        let crossing = ramp.at + ramp.fade * ((self.number - ramp.from) / (ramp.to - ramp.from));
        match self.operator {
            Operator::Equal => NEVER,
            Operator::Unequal => always,
            _ if self.holds_for(f64::INFINITY.copysign(ramp.to - ramp.from)) => crossing..course.until,
            _ => f64::NEG_INFINITY..crossing.min(course.until),
        }
    }
}

//! One entry of a transition's `when`, between its text and its parts.

use std::fmt;

use crate::animation::machine::Operator;
use crate::error::{Result, bail, error};

/// The longer come first, so that `>=` is not taken for `>`.
pub const OPERATORS: [(&str, Operator); 6] = [
    (">=", Operator::AtLeast),
    ("<=", Operator::AtMost),
    ("==", Operator::Equal),
    ("!=", Operator::Unequal),
    (">", Operator::Above),
    ("<", Operator::Below),
];
const SIGNS: [char; 4] = ['<', '>', '=', '!'];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Test {
    /// A trigger is set, or a parameter is not 0.
    Is,
    Not,
    Compare(Operator, f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct When<'a> {
    pub name: &'a str,
    pub test: Test,
}

impl<'a> When<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        let Some((name, rest)) = text.find(SIGNS).map(|at| text.split_at(at)) else {
            let negated = text.trim().strip_prefix("not ").map(|name| Self { name: name.trim(), test: Test::Not });
            return Ok(negated.unwrap_or(Self { name: text.trim(), test: Test::Is }));
        };
        let number = rest.trim_start_matches(SIGNS);
        let sign = &rest[..rest.len() - number.len()];
        let Some((_, operator)) = OPERATORS.into_iter().find(|(known, _)| *known == sign) else {
            bail!("{text:?} has the unknown operator {sign}; write not, >, <, >=, <=, == or !=");
        };
        let number =
            super::defaults::number_or_flag(number).ok_or_else(|| error!("{text:?} needs a number after {sign}"))?;
        Ok(Self { name: name.trim(), test: Test::Compare(operator, number) })
    }

    /// Whether a parameter or a trigger of this name could be written in a condition.
    pub fn can_name(name: &str) -> bool {
        !name.is_empty() && When::parse(name).is_ok_and(|when| when == When { name, test: Test::Is })
    }
}

pub fn sign(operator: Operator) -> &'static str {
    OPERATORS.into_iter().find(|(_, known)| *known == operator).map_or("", |(sign, _)| sign)
}

impl fmt::Display for When<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.test {
            Test::Is => write!(formatter, "{}", self.name),
            Test::Not => write!(formatter, "not {}", self.name),
            Test::Compare(operator, number) => write!(formatter, "{} {} {number}", self.name, sign(operator)),
        }
    }
}

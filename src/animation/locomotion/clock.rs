//! A clock that runs at the product of several things: parameters, and whether anything of a play shows.

use super::Parameter;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Factor {
    Parameter(usize),
    /// The others are 1 or 0: whether this layer has any weight,
    Weighs(usize),
    /// whether it lets anything below it show,
    LetsThrough(usize),
    /// and whether a space leaves this leaf running.
    Runs {
        space: usize,
        leaf: usize,
    },
}

#[derive(Clone, Debug)]
pub struct Clock {
    pub factors: Vec<Factor>,
    pub rate: Parameter,
}

//! Shows the scene against an earlier export or a baseline.

mod commands;
mod comparison;
mod failure;
mod job;

pub use commands::Compare;
pub use comparison::{Comparison, Difference, Layout, Old};
pub use failure::{Against, Failure};

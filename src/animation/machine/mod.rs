//! State machines. Entering a state is a play on the machine's layer, and each transition's moment is solved for.

mod condition;
mod graph;
mod run;
mod search;

pub use condition::{Condition, Operator};
pub use graph::{MAX_TRIGGERS, Machine, Transition, Triggers, Turn};
pub use run::{Input, Run, Start};
pub use search::Visit;

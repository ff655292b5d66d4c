//! What an animator does to a clip that is nearly right. Each gives an ordinary clip.

mod looping;
mod mirror;
mod morphs;
mod root;
mod sides;
mod springs;
#[cfg(test)]
mod tests;
mod timing;

pub use looping::closed;
pub use mirror::Mirror;
pub use root::{in_place, moved, on_the_root_bone, swaying_in_place};
pub use root::{on_this_root, root_of};
pub use springs::{Baking, key_count as spring_keys, with_springs};
pub use timing::{at_speed, trimmed};

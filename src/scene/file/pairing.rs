//! Which of an actor's parameters driving sets, and as what.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Speed,
    /// Flags: on while it is steered somewhere, and while it is not.
    Moving,
    Still,
    Grounded,
    VerticalSpeed,
    /// On while a jump takes off.
    Jump,
    /// On from then until it lands.
    Falling,
}

/// Those that the user has paired by hand. An empty name is none.
pub type Pairs = BTreeMap<Role, String>;

impl Role {
    pub const ALL: [Self; 7] =
        [Self::Speed, Self::Moving, Self::Still, Self::Grounded, Self::VerticalSpeed, Self::Jump, Self::Falling];

    pub fn title(self) -> &'static str {
        match self {
            Self::Speed => "Speed",
            Self::Moving => "Moving",
            Self::Still => "Standing still",
            Self::Grounded => "Grounded",
            Self::VerticalSpeed => "Vertical speed",
            Self::Jump => "Taking off",
            Self::Falling => "Falling",
        }
    }

    /// What games call it, the likeliest first.
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Speed => &["speed", "movespeed", "forwardspeed", "forward", "velocity", "velocitylength"],
            Self::Moving => &["moving", "move", "walking", "walk", "running", "run"],
            Self::Still => &["idle", "idling"],
            Self::Grounded => &["grounded", "onground", "ground", "onfloor"],
            Self::VerticalSpeed => &["verticalspeed", "vspeed", "yvelocity", "velocityy", "verticalvelocity"],
            Self::Jump => &["jump", "jumping"],
            Self::Falling => &["freefall", "falling", "fall", "inair"],
        }
    }
}

/// By hand, or else by its name in any case, with or without "is" before it.
pub fn paired<'a>(
    role: Role,
    by_hand: &Pairs,
    mut names: impl Iterator<Item = &'a String> + Clone,
) -> Option<&'a String> {
    if let Some(chosen) = by_hand.get(&role) {
        return names.find(|name| *name == chosen);
    }
    let is_spelled = |name: &str, usual: &str| {
        // Godot's are paths, or what an expression reads of a script.
        let own = name.trim_end_matches("/request").rsplit('/').next().unwrap_or(name);
        let plain = own.replace(['_', ' ', '.', '(', ')'], "").to_lowercase();
        plain == usual || plain.strip_prefix("is") == Some(usual)
    };
    let free = names.filter(|name| !by_hand.values().any(|taken| taken == *name));
    role.names().iter().find_map(|usual| free.clone().find(|name| is_spelled(name, usual)))
}

//! Stands in for a game's script that sends a machine from state to state, as one does in Godot.

use crate::scene::Actor;
use crate::viewer::editor::machines::Roles;

/// The states that it is sent to, as a `goto` names them.
pub struct Errands {
    pub idle: String,
    /// The slowest first; there is at least one.
    pub gaits: Vec<String>,
    rising: Option<String>,
    falling: Option<String>,
}

impl Errands {
    /// `None` for a machine that sets off by itself, or has no state to stand in.
    pub fn of(actor: &Actor, machine: usize) -> Option<Self> {
        let spec = Some(&actor.machines[machine].spec).filter(|spec| spec.goto_by_position)?;
        let names = || spec.state_names().map(|name| name.split('/').next().unwrap_or(name));
        let saying = |words: &[&str]| {
            names().find(|name| words.iter().any(|word| name.to_lowercase().contains(word))).map(str::to_owned)
        };
        let roles = Roles::of(names());
        let moving = saying(&["move", "locomotion"]).or_else(|| saying(&["ground"]));
        let idle = roles.idle.or(moving.clone())?;
        let gaits = if roles.gaits.is_empty() { vec![moving?] } else { roles.gaits };
        let mut ways = spec.transitions.iter();
        let sets_off = ways.any(|way| way.automatic && way.from.contains(&idle) && gaits.contains(&way.to));
        let falling = roles.in_the_air;
        let rising = roles.take_off.or(roles.whole_jump).or(falling.clone());
        (!sets_off).then(|| Self { idle, gaits, falling: falling.or(rising.clone()), rising })
    }

    /// `gait` is `None` while it stands.
    pub fn wanted(&self, actor: &Actor, time: f64, gait: Option<usize>) -> &String {
        let flight = actor.locomotion.flight(time).filter(|flight| time < flight.lands_at());
        let is_rising = flight.map(|flight| time < flight.at + flight.seconds() / 2.0);
        let in_the_air = is_rising.and_then(|is_rising| if is_rising { &self.rising } else { &self.falling }.as_ref());
        in_the_air.or(gait.and_then(|gait| self.gaits.get(gait).or(self.gaits.last()))).unwrap_or(&self.idle)
    }
}

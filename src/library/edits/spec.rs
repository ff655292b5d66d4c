//! A clip's entry in a scene file.

use serde::{Deserialize, Serialize};

use crate::animation::Event;
use crate::text::finely_rounded;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RootEdit {
    InPlace,
    RootBone,
}

/// What synced fades and blend spaces line a clip up by.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", expecting = "markers must be a list of seconds, or \"footfalls\"")]
pub enum Markers {
    Footfalls,
    #[serde(untagged)]
    At(Vec<f64>),
}

impl Markers {
    /// Those that were set by hand.
    pub fn times(&self) -> &[f64] {
        match self {
            Self::Footfalls => &[],
            Self::At(times) => times,
        }
    }
}

fn is_false(value: &bool) -> bool {
    !value
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ClipSpec {
    pub name: String,
    /// Makes it a new clip. A file's clip is taken as the file has it.
    pub from: Option<String>,
    /// It is listed and exported in place of `from`: a rename.
    #[serde(default, skip_serializing_if = "is_false")]
    pub replace: bool,
    pub range: Option<[f64; 2]>,
    pub speed: Option<f64>,
    #[serde(default, skip_serializing_if = "is_false")]
    pub mirror: bool,
    /// Hertz.
    pub smooth: Option<f64>,
    #[serde(default, skip_serializing_if = "is_false")]
    pub face_forward: bool,
    #[serde(default, skip_serializing_if = "is_false")]
    pub on_floor: bool,
    #[serde(default, skip_serializing_if = "is_false")]
    pub lock_feet: bool,
    #[serde(default, skip_serializing_if = "is_false")]
    pub find_loop: bool,
    #[serde(default, skip_serializing_if = "is_false")]
    pub close_loop: bool,
    pub root_motion: Option<RootEdit>,
    #[serde(default, skip_serializing_if = "is_false")]
    pub bake_springs: bool,
    /// In the edited clip. `None` is its source's, or else a humanoid's footfalls.
    pub markers: Option<Markers>,
    /// Metres a second along X and Z, in place of the measured ones.
    pub velocity: Option<[f64; 2]>,
    /// In the edited clip. `None` is its source's.
    pub events: Option<Vec<Event>>,
    /// `false` leaves it out of what a pattern with `*` chooses.
    pub export: Option<bool>,
    /// Whether an export for Godot marks it as looping. `None` goes by its motion and its name.
    #[serde(rename = "loop")]
    pub looping: Option<bool>,
}

impl ClipSpec {
    /// What `smooth` is set to when it is switched on.
    pub const USUAL_HERTZ: f64 = 6.0;

    /// Only what changes its keys.
    pub fn key_edits(&self) -> Self {
        Self {
            name: String::new(),
            from: None,
            replace: false,
            markers: None,
            events: None,
            export: None,
            looping: self.looping.filter(|_| self.bake_springs),
            ..self.clone()
        }
    }

    pub fn says_nothing(&self) -> bool {
        *self == Self { name: self.name.clone(), ..Self::default() }
    }

    pub fn changes_keys(&self) -> bool {
        self.key_edits() != Self::default()
    }

    /// Whether it has more to say than markers, events and how to export it.
    pub fn makes_a_clip(&self) -> bool {
        self.from.is_some() || self.changes_keys()
    }

    /// The key of the first clean-up that it asks for.
    pub fn first_clean_up(&self) -> Option<&'static str> {
        let asked = [self.smooth.is_some(), self.face_forward, self.on_floor, self.lock_feet, self.find_loop];
        Some(["smooth", "face_forward", "on_floor", "lock_feet", "find_loop"][asked.iter().position(|is_on| *is_on)?])
    }

    /// The clip that it starts from.
    pub fn source(&self) -> &String {
        self.from.as_ref().unwrap_or(&self.name)
    }

    /// Its `range` if it were to keep only this part of its clip, which lasts `duration` before a loop is cut from it.
    pub fn range_of(&self, [from, to]: [f64; 2], duration: f64) -> [f64; 2] {
        let (speed, start) = (self.speed.unwrap_or(1.0), self.range.map_or(0.0, |[start, _]| start));
        let in_the_source = if speed < 0.0 { [duration - to, duration - from] } else { [from, to] };
        in_the_source.map(|time| finely_rounded(start + time * speed.abs()))
    }

    /// The entry with only a part of the clip that it makes, which lasts `duration`.
    pub fn narrowed(&self, part: [f64; 2], duration: f64) -> Self {
        let cut = Self { range: Some(part), ..Self::default() };
        Self {
            range: Some(self.range_of(part, duration)),
            markers: self.markers.as_ref().map(|markers| cut.carried(markers, duration)),
            events: self.events.as_ref().map(|events| cut.carried_events(events, duration)),
            ..self.clone()
        }
    }

    /// With the range that `find_loop` has come to, in its place.
    pub fn keeping(&self, found: Option<[f64; 2]>) -> Self {
        Self { range: found.or(self.range), find_loop: false, ..self.clone() }
    }

    /// A time in its source, which lasts `duration`, in the edited clip; `None` if it has been cut off.
    fn carried_time(&self, time: f64, duration: f64) -> Option<f64> {
        let ([from, to], speed) = (self.range.unwrap_or([0.0, duration]), self.speed.unwrap_or(1.0));
        let to = to.min(duration);
        (from..=to).contains(&time).then(|| if speed < 0.0 { to - time } else { time - from } / speed.abs())
    }

    pub fn carried_events(&self, events: &[Event], duration: f64) -> Vec<Event> {
        let carried = |event: &Event| {
            let time = self.carried_time(event.time.min(duration), duration)?;
            Some(Event { name: event.name.clone(), time: finely_rounded(time) })
        };
        events.iter().filter_map(carried).collect()
    }

    /// Markers of its source, which lasts `duration`, in the edited clip.
    pub fn carried(&self, markers: &Markers, duration: f64) -> Markers {
        let Markers::At(markers) = markers else { return Markers::Footfalls };
        let ([from, to], speed) = (self.range.unwrap_or([0.0, duration]), self.speed.unwrap_or(1.0));
        let to = to.min(duration);
        let moved = |(place, marker): (usize, &f64)| Some((place, self.carried_time(*marker, duration)?));
        let mut kept: Vec<(usize, f64)> = markers.iter().enumerate().filter_map(moved).collect();
        if speed < 0.0 {
            kept.reverse();
        }
        kept.dedup_by(|later, earlier| ((later.1 - earlier.1).abs() - (to - from) / speed.abs()).abs() < 1e-6);
        // They start with a left foot, which in a mirror is what was the right.
        let first_left = kept.iter().position(|(place, _)| place % 2 == usize::from(self.mirror)).unwrap_or(0);
        kept.rotate_left(first_left);
        Markers::At(kept.into_iter().map(|(_, at)| finely_rounded(at)).collect())
    }
}

//! From a cue, with its names and its numbers checked, to a play on a layer.

use super::Actor;
use super::actor::{fraction, rig};
use crate::animation::locomotion::Parameter;
use crate::animation::{Layer, Looping, Play, Source, Timing};
use crate::scene::file::Cue;
use crate::scene::file::toml_file::{Fault, Under, require};

impl Actor {
    /// `number` comes back in the play, for finding the cue again. Call [`Self::plan`] after the last cue.
    pub fn cue(&mut self, cue: &Cue, number: usize) -> Result<(), Fault> {
        if let Some((layer, play)) = self.play_of(cue)? {
            self.start(layer, Play { cue: number, ..play }, cue.wait == Some(true));
        }
        if cue.steers() {
            self.steer(cue);
        }
        Ok(())
    }

    pub fn clear_cues(&mut self) {
        self.layers.iter_mut().for_each(Layer::clear);
        self.locomotion.parameters.iter_mut().chain([&mut self.locomotion.heading]).for_each(Parameter::clear);
    }

    pub(super) fn start(&mut self, layer: usize, play: Play, waits: bool) {
        let rig = rig(&self.model, &self.clips, &self.locomotion, self.unturned);
        let Some(index) = self.layers[layer].cue(play, waits, &rig) else { return };
        self.unplanned_from = self.unplanned_from.min(play.at);
        // Only now, as finding a clip's footfalls takes a while.
        let leader = self.layers[layer].leader_of(&rig, index);
        for index in leader.into_iter().chain(play.is_synced.then_some(index)) {
            let play = self.layers[layer].plays()[index];
            if let Some(clip) = play.source.clip().filter(|_| play.beat.is_none()) {
                let steps = self.steps_of(clip, &play.timing);
                self.layers[layer].set_steps(index, steps);
            }
        }
        self.note_travel(play.source);
    }

    /// `None` if it only steers.
    fn play_of(&mut self, cue: &Cue) -> Result<Option<(usize, Play)>, Fault> {
        let numbers =
            [("at", cue.at), ("fade", cue.fade), ("speed", cue.speed), ("start", cue.start), ("heading", cue.heading)];
        for (key, number) in numbers {
            require(number.is_none_or(f64::is_finite), key, format_args!("{key} is not finite"))?;
        }
        let fade = cue.fade.unwrap_or(0.0);
        require(fade >= 0.0, "fade", format_args!("fade is {fade}, and cannot be negative"))?;
        for (name, value) in &cue.set {
            self.find_parameter(name).under(name).under("set")?;
            require(value.is_finite(), "set", format_args!("the value for {name:?} is not finite"))?;
        }
        require(!cue.steers() || cue.wait != Some(true), "wait", "a cue with set or heading cannot wait")?;
        if cue.only_steers() {
            return check_steering(cue).map(|()| None);
        }
        require(
            cue.play.is_some() != cue.stop,
            "play",
            "a cue needs exactly one of play, action and stop, or else set",
        )?;
        let layer = cue.layer.as_ref().map_or(Ok(0), |name| self.find_layer(name)).under("layer")?;
        let source = cue.play.as_ref().map_or(Ok(Source::Stop), |name| self.find_source(name)).under("play")?;
        if source.space().is_some() {
            let loops = cue.looping.is_none_or(|looping| looping == Looping::Loop);
            for (key, is_set) in [("range", cue.range.is_some()), ("hold", cue.hold.is_some()), ("loop", !loops)] {
                require(!is_set, key, format_args!("a space loops its whole clips, so {key} does not apply"))?;
            }
        }
        let duration = self.rig().clips_of(source).map(|clip| self.clips[clip].duration).fold(0.0, f32::max);
        let is_synced = cue.sync == Some(true) && source != Source::Stop;
        let play = Play::new(source, timing_of(cue, duration.into())?);
        Ok(Some((layer, Play { at: cue.at.unwrap_or(0.0), fade, is_synced, ..play })))
    }

    pub(super) fn check_action(&mut self, action: &Cue, earlier: &[Cue]) -> Result<(), Fault> {
        let Some(name) = &action.name else { return Err(Fault::new("name", "an action needs a name")) };
        require(
            earlier.iter().all(|other| other.name != action.name),
            "name",
            format!("two actions are named {name:?}"),
        )?;
        for (key, is_set) in
            [("at", action.at.is_some()), ("actor", action.actor.is_some()), ("action", action.action.is_some())]
        {
            require(!is_set, key, format!("{key} belongs in the [[cue]] that uses the action"))?;
        }
        self.play_of(action).map(drop)
    }
}

fn check_steering(cue: &Cue) -> Result<(), Fault> {
    let of_plays = [
        ("layer", cue.layer.is_some()),
        ("speed", cue.speed.is_some()),
        ("loop", cue.looping.is_some()),
        ("start", cue.start.is_some()),
        ("range", cue.range.is_some()),
        ("hold", cue.hold.is_some()),
        ("sync", cue.sync.is_some()),
    ];
    let stray =
        |(key, is_set): (&str, bool)| require(!is_set, key, format_args!("{key} needs a cue that plays something"));
    of_plays.into_iter().try_for_each(stray)
}

fn timing_of(cue: &Cue, duration: f64) -> Result<Timing, Fault> {
    let [from, to] = cue.range.unwrap_or([0.0, duration]);
    require(
        0.0 <= from && from <= to && to.is_finite(),
        "range",
        "range is [from, to] in seconds, with 0 ≤ from ≤ to",
    )?;
    let (length, speed) = (to - from, cue.speed.unwrap_or(1.0));
    if let Some(hold) = cue.hold {
        fraction(hold, "hold")?;
        return Ok(Timing { from, length, start: hold * length, speed: 0.0, looping: Looping::Once });
    }
    let start = cue.start.unwrap_or(if speed < 0.0 { length } else { 0.0 });
    Ok(Timing { from, length, start, speed, looping: cue.looping.unwrap_or_default() })
}

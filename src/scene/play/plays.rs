//! From a cue, with its names and its numbers checked, to a play on a layer.

use super::Actor;
use super::actor::{Running, fraction, rig};
use crate::animation::locomotion::Parameter;
use crate::animation::machine::{Input, Run, Start};
use crate::animation::{Layer, Looping, Play, Source, Timing};
use crate::scene::file::Cue;
use crate::scene::file::toml_file::{Fault, Under, require};

impl Actor {
    /// `number` comes back in the play, for finding the cue again. Call [`Self::plan`] after the last cue.
    pub fn cue(&mut self, cue: &Cue, number: usize) -> Result<(), Fault> {
        let play = self.checked(cue)?;
        let (at, goal) = (cue.at.unwrap_or(0.0), self.goal_of(cue)?);
        self.outdate_springs(at);
        // Nobody jumps from the air, and the rest of the cue is about the jump.
        if cue.jump.is_some() && self.locomotion.flights.last().is_some_and(|flight| at < flight.lands_at()) {
            return Ok(());
        }
        let machine = play.and_then(|(layer, _)| self.machine_on(layer));
        let is_a_follower = machine.is_some_and(|machine| self.machines[machine].leader.is_some());
        require(!is_a_follower, "layer", "this layer follows the machine of another, so it takes no cue of its own")?;
        let may_cover = play.is_some_and(|(layer, _)| self.layers[layer].pauses_below);
        if machine.is_some() || cue.steers() || may_cover {
            self.rewind_machines(at)?;
        }
        if let Some(metres) = cue.jump {
            self.jump(at, metres);
        }
        if let Some((layer, play)) = play {
            let start = Start { play: Play { cue: Some(number), ..play }, waits: cue.wait == Some(true) };
            match machine {
                Some(machine) => {
                    self.clips.pin();
                    self.machines[machine].run.send(at, Input::Play(start.into()));
                }
                None => _ = self.start(layer, start.play, start.waits),
            }
        }
        if let Some((machine, state)) = goal {
            // To go to a group is to stay anywhere within it.
            let Running { spec, run, .. } = &self.machines[machine];
            let group = format!("{}/", cue.goto.as_deref().unwrap_or_default());
            let is_within = |state: &usize| spec.goto_by_position && spec.states[*state].name.starts_with(&group);
            let state = run.visit(at).map(|visit| visit.state).filter(is_within).unwrap_or(state);
            self.machines[machine].run.send(at, Input::Goto { state, fade: cue.fade.unwrap_or(0.0) });
        }
        if let Some(trigger) = &cue.fire {
            self.fire(trigger, at);
        }
        if cue.steers() {
            self.steer(cue);
        }
        self.wind_clocks(at)
    }

    /// Its machines start over too.
    pub fn clear_cues(&mut self) {
        self.layers.iter_mut().for_each(Layer::clear);
        self.locomotion.parameters.iter_mut().chain([&mut self.locomotion.heading]).for_each(Parameter::clear);
        self.locomotion.flights.clear();
        self.locomotion.clocks.clear();
        self.machines.iter_mut().for_each(|machine| machine.run = Run::new(machine.run.machine.clone()));
    }

    /// Returns when it starts, unless the layer is looping it already.
    pub(super) fn start(&mut self, layer: usize, play: Play, waits: bool) -> Option<f64> {
        let play = self.locomotion.clocked(&self.layers, layer, play);
        let rig = rig(&self.model, &self.clips, &self.locomotion, self.unturned);
        let index = self.layers[layer].cue(play, waits, &rig)?;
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
        Some(self.layers[layer].plays()[index].at)
    }

    /// Its layer and its play; `None` if it only steers.
    fn checked(&mut self, cue: &Cue) -> Result<Option<(usize, Play)>, Fault> {
        for (name, value) in &cue.set {
            self.find_parameter(name).under(name).under("set")?;
            require(value.is_finite(), "set", format_args!("the value for {name:?} is not finite"))?;
        }
        cue.fire.as_ref().map(|name| self.check_trigger(name)).transpose().under("fire")?;
        self.goal_of(cue)?;
        require(
            cue.jump.is_none_or(|metres| metres > 0.0 && metres <= 1e6),
            "jump",
            "jump is a height in metres, above 0",
        )?;
        require(
            !cue.steers() || cue.wait != Some(true),
            "wait",
            "a cue with set, heading, fire, goto or jump cannot wait",
        )?;
        if cue.only_steers() {
            check_numbers(cue)?;
            return check_steering(cue).map(|()| None);
        }
        require(
            cue.play.is_some() != cue.stop,
            "play",
            "a cue needs exactly one of play, action and stop, or else set",
        )?;
        require(cue.goto.is_none(), "goto", "a cue that plays or stops cannot also go to a state")?;
        let layer = cue.layer.as_ref().map_or(Ok(0), |name| self.find_layer(name)).under("layer")?;
        Ok(Some((layer, self.play_of(cue)?)))
    }

    /// Of a cue that plays or stops.
    pub(super) fn play_of(&mut self, cue: &Cue) -> Result<Play, Fault> {
        check_numbers(cue)?;
        let source = cue.play.as_ref().map_or(Ok(Source::Stop), |name| self.find_source(name)).under("play")?;
        let is_a_space = source.space().is_some();
        if is_a_space {
            for (key, is_set) in [("range", cue.range.is_some()), ("hold", cue.hold.is_some())] {
                require(!is_set, key, format_args!("a space loops its whole clips, so {key} does not apply"))?;
            }
            require(
                cue.looping != Some(Looping::PingPong),
                "loop",
                "a space loops or plays once, so ping-pong does not apply",
            )?;
        }
        let duration = self.rig().clips_of(source).map(|clip| self.clips[clip].duration).fold(0.0, f32::max);
        let mut play = Play::new(source, timing_of(cue, duration.into())?);
        let runs_backwards = play.timing.speed < 0.0;
        let phase = cue.phase.map(|phase| if runs_backwards { 1.0 - phase } else { phase });
        match phase.or((is_a_space && runs_backwards && cue.looping == Some(Looping::Once)).then_some(1.0)) {
            Some(phase) if is_a_space => {
                play.phase = phase;
                play.timing.start = 0.0;
            }
            Some(phase) if cue.hold.is_none() => play.timing.start = phase * play.timing.lap(),
            _ => {}
        }
        *if cue.inertial == Some(true) { &mut play.inertia } else { &mut play.fade } = cue.fade.unwrap_or(0.0);
        Ok(Play { at: cue.at.unwrap_or(0.0), is_synced: cue.sync == Some(true) && source != Source::Stop, ..play })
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
        self.checked(action).map(drop)
    }
}

fn check_numbers(cue: &Cue) -> Result<(), Fault> {
    for (key, number) in
        [("at", cue.at), ("fade", cue.fade), ("speed", cue.speed), ("start", cue.start), ("heading", cue.heading)]
    {
        require(number.is_none_or(f64::is_finite), key, format_args!("{key} is not finite"))?;
    }
    let fade = cue.fade.unwrap_or(0.0);
    require(fade >= 0.0, "fade", format_args!("fade is {fade}, and cannot be negative"))?;
    fraction(cue.phase.unwrap_or(0.0), "phase")?;
    require(cue.phase.is_none() || cue.start.is_none(), "phase", "phase and start both say where to begin; give one")
}

fn check_steering(cue: &Cue) -> Result<(), Fault> {
    let of_plays = [
        ("layer", cue.layer.is_some() && cue.goto.is_none()),
        ("phase", cue.phase.is_some()),
        ("inertial", cue.inertial.is_some()),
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

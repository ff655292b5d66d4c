//! One machine on one layer, as a list of the steps that it has taken. A cue takes back the steps from its time on.

use std::collections::VecDeque;
use std::sync::Arc;

use super::search::Search;
use super::{Machine, Transition, Triggers, Visit};
use crate::animation::layer::{Lap, Laps};
use crate::animation::timeline::started;
use crate::animation::{Layer, Play, Rig, Source, Timing};

/// A play for the caller to put on the layer.
#[derive(Clone, Copy, Debug)]
pub struct Start {
    pub play: Play,
    pub waits: bool,
}

/// What a cue asks of a machine.
#[derive(Clone, Debug)]
pub enum Input {
    Fire(usize),
    /// `fade` is for when there is no way there.
    Goto {
        state: usize,
        fade: f64,
    },
    /// A play or a stop of the user's own, which suspends the machine.
    Play(Box<Start>),
}

#[derive(Clone, Copy, Debug, Default)]
enum Place {
    #[default]
    Unstarted,
    Suspended,
    In(Visit),
}

/// How a machine stands.
#[derive(Clone, Copy, Debug, Default)]
struct Standing {
    place: Place,
    triggers: Triggers,
    /// The state that a `goto` is on its way to, and the fade if there is no way.
    goal: Option<(usize, f64)>,
}

#[derive(Clone, Debug)]
struct Step {
    at: f64,
    after: Standing,
    /// `None` if it entered a state by itself.
    input: Option<Input>,
    /// When the play that it made starts.
    plays_at: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
enum Move {
    Hear,
    Take { transition: usize, unit: f64 },
    Cut { state: usize, fade: f64 },
}

#[derive(Clone, Debug)]
pub struct Run {
    pub machine: Arc<Machine>,
    /// The first stands for all that went before, and is never taken back.
    steps: Vec<Step>,
    /// In the order of their times.
    unheard: VecDeque<(f64, Input)>,
    /// No transition is due before this.
    searched: f64,
    /// What came before this has been forgotten.
    floor: f64,
    /// The laps of the present state at some time, so that a long stay costs no more than a short one.
    known: Option<Lap>,
    /// `None` until it has been searched for.
    next: Option<(f64, Move)>,
}

impl Run {
    pub fn new(machine: Arc<Machine>) -> Self {
        let first = Step { at: f64::NEG_INFINITY, after: Standing::default(), input: None, plays_at: None };
        Self {
            machine,
            steps: vec![first],
            unheard: VecDeque::new(),
            searched: f64::NEG_INFINITY,
            floor: f64::NEG_INFINITY,
            known: None,
            next: None,
        }
    }

    fn last(&self) -> &Step {
        &self.steps[self.steps.len() - 1]
    }

    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    /// `None` before it starts, and while it is suspended.
    pub fn visit(&self, time: f64) -> Option<Visit> {
        let step = &self.steps[started(&self.steps, time, |step| step.at).saturating_sub(1)];
        if let Place::In(visit) = step.after.place { Some(visit) } else { None }
    }

    pub fn is_set(&self, trigger: usize, time: f64) -> bool {
        self.steps[..started(&self.steps, time, |step| step.at)]
            .last()
            .is_some_and(|step| step.after.triggers >> trigger & 1 == 1)
    }

    /// Those that begin from one time up to but not including another.
    pub fn visits(&self, [from, to]: [f64; 2]) -> impl Iterator<Item = Visit> {
        let steps = self.steps[self.steps.partition_point(|step| step.at < from)..].iter();
        steps.take_while(move |step| step.at < to).filter_map(Step::entry)
    }

    /// The time of the last cue that it was given.
    pub fn last_input(&self) -> f64 {
        let heard = || self.steps.iter().rfind(|step| step.input.is_some()).map(|step| step.at);
        self.unheard.back().map(|(at, _)| *at).or_else(heard).unwrap_or(f64::NEG_INFINITY)
    }

    /// Call [`Self::rewind`] first.
    pub fn send(&mut self, at: f64, input: Input) {
        let at = at.max(self.floor);
        self.unheard.insert(self.unheard.partition_point(|(earlier, _)| *earlier <= at), (at, input));
        self.next = None;
    }

    /// Takes back the steps from `time` on. Returns the time from which the layer's plays have to go too.
    pub fn rewind(&mut self, time: f64) -> Option<f64> {
        self.searched = time.max(self.floor);
        self.next = None;
        let kept = started(&self.steps, self.searched.next_down(), |step| step.at).max(1);
        let mut plays_from = None;
        for step in self.steps.drain(kept..).rev() {
            if let Some(at) = step.plays_at {
                plays_from = Some(at.min(plays_from.unwrap_or(at)));
                self.known = None;
            }
            if let Some(input) = step.input {
                self.unheard.push_front((step.at, input));
            }
        }
        self.known.take_if(|known| known.time > self.searched);
        plays_from
    }

    /// Notes the laps at the time that it was rewound to, before a cue changes what follows. The layer has been planned.
    pub fn mark(&mut self, rig: &Rig, layer: &Layer, showing: &mut Vec<usize>) {
        let time = self.searched;
        let Some(mut search) = self.search(rig, layer, showing) else { return };
        let counts_laps = |&index: &usize| search.machine.transitions[index].counts_laps();
        let is_needed = search.laps.play.source.space().is_some()
            && search.machine.exits[search.visit.state].iter().any(counts_laps);
        let laps = is_needed.then(|| {
            let stretch = search.laps.stretch_at(time);
            search.laps.at(&stretch, time)
        });
        self.known = Some(Lap { time, laps: laps.unwrap_or(0.0) });
    }

    fn search<'a>(&'a self, rig: &'a Rig, layer: &'a Layer, showing: &'a mut Vec<usize>) -> Option<Search<'a>> {
        let Standing { place: Place::In(visit), triggers, .. } = self.last().after else { return None };
        let play = layer.started(visit.since).last()?;
        let mut laps = Laps { rig, layer, play, known: Lap { time: play.at, laps: 0.0 }, showing };
        laps.known = self.known.unwrap_or_else(|| laps.first());
        Some(Search { machine: &self.machine, visit, triggers, known: laps.known, laps })
    }

    /// When it takes its next step, as far as the cues so far tell; infinite if never. The layer has been planned.
    pub fn due(&mut self, rig: &Rig, layer: &Layer, showing: &mut Vec<usize>) -> f64 {
        let next = self.next.unwrap_or_else(|| {
            let hearing = self.unheard.front().map_or(f64::INFINITY, |(at, _)| *at);
            self.own_move(hearing, rig, layer, showing).unwrap_or((hearing, Move::Hear))
        });
        self.next = Some(next);
        next.0
    }

    /// The cues of an instant come before its transitions.
    fn own_move(&self, before: f64, rig: &Rig, layer: &Layer, showing: &mut Vec<usize>) -> Option<(f64, Move)> {
        let Standing { place, goal, .. } = self.last().after;
        if matches!(place, Place::Unstarted) {
            return (before > 0.0).then_some((0.0, Move::Cut { state: 0, fade: 0.0 }));
        }
        let span = [self.last().at.max(self.searched), before];
        let mut search = self.search(rig, layer, showing);
        let Some((state, fade)) = goal else {
            let since = search.as_ref()?.visit.since;
            let steps = self.steps.iter().rev().take_while(|step| step.at >= since);
            let was_entered = |state: usize| steps.clone().filter_map(Step::entry).any(|visit| visit.state == state);
            let (at, transition) = search.as_mut()?.first(span, was_entered)?;
            return Some((at, Move::Take { transition, unit: search?.unit_of_fade(transition, at) }));
        };
        let way = search.as_ref().and_then(|search| self.machine.first_step(search.visit.state, state));
        match way.zip(search.as_mut()) {
            Some((transition, search)) => {
                let at = search.moment_on_the_way(&self.machine.transitions[transition], span)?;
                Some((at, Move::Take { transition, unit: search.unit_of_fade(transition, at) }))
            }
            None => (span[0] < before).then_some((span[0], Move::Cut { state, fade })),
        }
    }

    /// Takes the step that is [`Self::due`]. If that starts a play, call [`Self::started_at`] once it is on the layer.
    pub fn step(&mut self) -> Option<Start> {
        let (at, next) = self.next.take()?;
        match next {
            Move::Take { transition, unit } => Some(self.take(transition, at, unit)),
            Move::Cut { state, fade } => Some(self.cut(state, fade, at)),
            Move::Hear => {
                let (_, input) = self.unheard.pop_front()?;
                let (mut after, mut start) = (self.last().after, None);
                match &input {
                    Input::Fire(trigger) => after.triggers |= 1 << trigger,
                    Input::Goto { state, .. } if self.visit(at).is_some_and(|visit| visit.state == *state) => {
                        after.goal = None
                    }
                    Input::Goto { state, fade } => after.goal = Some((*state, *fade)),
                    Input::Play(own) => {
                        after = Standing { place: Place::Suspended, goal: None, ..after };
                        start = Some(**own);
                    }
                }
                self.steps.push(Step { at, after, input: Some(input), plays_at: None });
                start
            }
        }
    }

    pub fn started_at(&mut self, time: f64) {
        let last = self.steps.len() - 1;
        self.steps[last].plays_at = Some(time);
    }

    /// `unit` is the seconds that its fade is counted in.
    pub fn take(&mut self, index: usize, at: f64, unit: f64) -> Start {
        let Transition { to, play, .. } = self.machine.transitions[index];
        self.enter(to, Some(index), Play { at, fade: play.fade * unit, inertia: play.inertia * unit, ..play })
    }

    pub fn cut(&mut self, state: usize, fade: f64, at: f64) -> Start {
        self.enter(state, None, Play { at, fade, ..self.machine.states[state] })
    }

    /// Goes along with another machine, which has entered this state or been suspended, and started this play.
    pub fn follow(&mut self, state: Option<usize>, leading: &Play) -> Start {
        let Play { at, fade, inertia, ends_fades, .. } = *leading;
        let own = state.map_or(Play::new(Source::Stop, Timing::looped(0.0)), |state| self.machine.states[state]);
        let play = Play { at, fade, inertia, ends_fades, cue: None, ..own };
        if let Some(state) = state {
            return self.enter(state, None, play);
        }
        let after = Standing { place: Place::Suspended, ..Standing::default() };
        self.steps.push(Step { at, after, input: None, plays_at: None });
        Start { play, waits: false }
    }

    fn enter(&mut self, state: usize, transition: Option<usize>, play: Play) -> Start {
        let before = self.last().after;
        let triggers = before.triggers & !transition.map_or(0, |index| self.machine.transitions[index].needs);
        let previous = self.visit(play.at).map(|visit| visit.state);
        let place = Place::In(Visit { state, since: play.at, easing: play.easing(), previous, transition, triggers });
        let after = Standing { place, triggers, goal: before.goal.filter(|(goal, _)| *goal != state) };
        self.steps.push(Step { at: play.at, after, input: None, plays_at: None });
        self.known = None;
        Start { play, waits: false }
    }

    /// It takes no more steps until the next cue.
    pub fn halt(&mut self) {
        self.next = Some((f64::INFINITY, Move::Hear));
    }

    /// Returns the time from which it still needs the parameters.
    pub fn forget_before(&mut self, time: f64) -> f64 {
        self.floor = self.floor.max(time);
        self.steps.drain(..started(&self.steps, time.next_down(), |step| step.at).saturating_sub(1));
        let needed = self.known.map(|known| known.time).or(self.visit(f64::INFINITY).map(|visit| visit.since));
        needed.map_or(time, |needed| needed.min(time))
    }
}

impl Step {
    fn entry(&self) -> Option<Visit> {
        if let (Place::In(visit), None) = (self.after.place, &self.input) { Some(visit) } else { None }
    }
}

//! A number that cues move along straight ramps.

use crate::animation::timeline::started;

/// Seconds between stops while something ramps.
pub const STEP: f64 = 1.0 / 60.0;
const MAX_STEPS_A_RAMP: f64 = 480.0;

#[derive(Clone, Copy, Debug)]
pub struct Ramp {
    pub at: f64,
    pub fade: f64,
    pub from: f64,
    pub to: f64,
    /// The parameter's integral up to `at`.
    area: f64,
}

/// What a parameter does from some time on.
pub struct Course {
    /// `None` while it stands at `value`.
    pub ramp: Option<Ramp>,
    pub value: f64,
    /// When it next starts or stops moving.
    pub until: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Parameter {
    initial: f64,
    ramps: Vec<Ramp>,
}

impl Parameter {
    pub const fn new(initial: f64) -> Self {
        Self { initial, ramps: Vec::new() }
    }

    /// In the order in which they start.
    pub fn ramps(&self) -> &[Ramp] {
        &self.ramps
    }

    #[inline(always)]
    fn started(&self, time: f64) -> usize {
        started(&self.ramps, time, |ramp| ramp.at)
    }

    #[inline(always)]
    pub fn value(&self, time: f64) -> f64 {
        match self.ramps[..self.started(time)].last() {
            None => self.initial,
            Some(ramp) if time - ramp.at >= ramp.fade => ramp.to,
            Some(ramp) => ramp.from + (ramp.to - ramp.from) * ((time - ramp.at) / ramp.fade),
        }
    }

    /// Of its value over time, from time 0.
    pub fn integral(&self, time: f64) -> f64 {
        let Some(ramp) = self.ramps[..self.started(time)].last() else { return self.initial * time };
        let within = (time - ramp.at).min(ramp.fade);
        ramp.area + within * ramp.from.midpoint(self.value(time)) + (time - ramp.at - within) * ramp.to
    }

    pub fn course(&self, time: f64) -> Course {
        let started = self.started(time);
        let next = self.ramps.get(started).map_or(f64::INFINITY, |next| next.at);
        let last = self.ramps[..started].last().copied();
        let ramp = last.filter(|ramp| time < ramp.at + ramp.fade && ramp.from != ramp.to);
        Course {
            ramp,
            value: last.map_or(self.initial, |last| last.to),
            until: ramp.map_or(next, |ramp| next.min(ramp.at + ramp.fade)),
        }
    }

    /// When its last ramp ends.
    pub fn settles_at(&self) -> f64 {
        self.ramps.last().map_or(f64::NEG_INFINITY, |last| last.at + last.fade)
    }

    /// Ramps from the value that it has then, in place of any later ramps. Returns whether that changes anything.
    pub fn set(&mut self, at: f64, fade: f64, to: f64) -> bool {
        let from = self.value(at);
        if self.settles_at() <= at && from == to {
            return false;
        }
        let area = self.integral(at);
        self.ramps.truncate(self.started(at));
        self.ramps.push(Ramp { at, fade, from, to, area });
        true
    }

    pub fn clear(&mut self) {
        self.ramps.clear();
    }

    pub fn forget_before(&mut self, time: f64) {
        self.ramps.drain(..self.started(time).saturating_sub(1));
    }
}

/// Finds how far from a time an integral may go in one step: to where a ramp starts or ends, or a short way into one.
pub struct NextStop {
    after: f64,
    /// Infinite if nothing changes any more.
    pub time: f64,
}

impl NextStop {
    pub fn after(time: f64) -> Self {
        Self { after: time, time: f64::INFINITY }
    }

    pub fn mind(&mut self, at: f64, fade: f64) {
        if at > self.after {
            self.time = self.time.min(at);
        } else if at + fade > self.after {
            let step = (self.after + STEP.max(fade / MAX_STEPS_A_RAMP)).max(self.after.next_up());
            self.time = self.time.min(step).min(at + fade);
        }
    }

    pub fn mind_parameter(&mut self, parameter: &Parameter) {
        let started = parameter.started(self.after);
        for ramp in &parameter.ramps[started.saturating_sub(1)..parameter.ramps.len().min(started + 1)] {
            self.mind(ramp.at, ramp.fade);
        }
    }
}

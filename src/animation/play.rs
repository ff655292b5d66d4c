//! One play of a clip or a space: when it starts, how it fades in, and its time in the clip.

/// What a play does at the end of its range.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Looping {
    /// Starts over.
    #[default]
    Loop,
    /// Holds the last pose.
    Once,
    /// Runs back to the start, and so on.
    PingPong,
}

/// Maps seconds since the start of a play to a time in its clip.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    /// Where the range starts in the clip.
    pub from: f64,
    pub length: f64,
    /// Counted from the start of the range.
    pub start: f64,
    pub speed: f64,
    pub looping: Looping,
}

impl Timing {
    pub fn looped(duration: f32) -> Self {
        Self { from: 0.0, length: duration.into(), start: 0.0, speed: 1.0, looping: Looping::Loop }
    }

    /// The time within the range before it is wrapped or clamped.
    #[inline(always)]
    pub fn unwrapped(&self, elapsed: f64) -> f64 {
        self.start + elapsed * self.speed
    }

    #[inline(always)]
    pub fn clip_time(&self, elapsed: f64) -> f64 {
        self.wrapped(self.unwrapped(elapsed))
    }

    /// The time in the clip for a time within the range.
    #[inline(always)]
    pub fn wrapped(&self, time: f64) -> f64 {
        let within = match self.looping {
            Looping::Once => time,
            Looping::Loop => time - (time / self.length).floor() * self.length,
            Looping::PingPong => (time - (time / (2.0 * self.length)).round() * 2.0 * self.length).abs(),
        };
        // `max` also turns the NaN of an empty range into 0.
        self.from + within.max(0.0).min(self.length)
    }

    /// The seconds of range in one lap; there and back for ping-pong.
    pub fn lap(&self) -> f64 {
        if self.looping == Looping::PingPong { 2.0 * self.length } else { self.length }
    }

    /// Seconds from the start until the play ends, or ends the lap that it is in at `elapsed`.
    /// A held pose has nothing to finish.
    pub fn end_after(&self, elapsed: f64) -> f64 {
        if self.speed == 0.0 || self.length <= 0.0 {
            return 0.0;
        }
        let laps = self.unwrapped(elapsed.max(0.0)) / self.lap();
        let end = match (self.looping, self.speed > 0.0) {
            (Looping::Once, true) => self.length,
            (Looping::Once, false) => 0.0,
            (_, true) => (laps.floor() + 1.0) * self.lap(),
            (_, false) => (laps.ceil() - 1.0) * self.lap(),
        };
        ((end - self.start) / self.speed).max(0.0)
    }
}

/// What a play shows, by its index in the rig.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The layer fades to what is below.
    Stop,
    Clip(usize),
    Space(usize),
}

impl Source {
    pub fn clip(self) -> Option<usize> {
        if let Self::Clip(clip) = self { Some(clip) } else { None }
    }

    pub fn space(self) -> Option<usize> {
        if let Self::Space(space) = self { Some(space) } else { None }
    }
}

/// A play's part in a group that keeps in step. The layer works it out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Beat {
    /// Before this it ran on its own clock.
    pub since: f64,
    pub group: u32,
    /// Whole laps of its range that are taken off its time, so that a one-shot clip starts within its only one.
    pub laps: i32,
    /// From the group's count of steps to its own: a whole number.
    pub offset: f64,
}

/// A number that changes with time, by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dial {
    Parameter(usize),
    Clock(usize),
}

/// What scales a play's speed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SpeedBy {
    pub dial: Dial,
    /// Its integral when the play starts. The layer works it out.
    pub origin: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Play {
    pub source: Source,
    pub at: f64,
    pub fade: f64,
    /// It brings the fade of the play before it to its end at once.
    pub ends_fades: bool,
    /// When a later play does so to it. The layer works it out.
    pub whole_from: f64,
    /// Seconds in which the offset of an inertial fade dies away. Its `fade` is then 0.
    pub inertia: f64,
    /// Finds that offset in the layer.
    pub serial: u32,
    pub timing: Timing,
    pub speed_by: Option<SpeedBy>,
    /// The first of a row of clocks, one for each leaf of its space.
    pub leaf_clocks: Option<u32>,
    /// The fraction of a lap at which a space starts.
    pub phase: f64,
    /// The caller's number for the cue that started it; `None` if a machine did.
    pub cue: Option<usize>,
    /// Whether it falls in step with the play before it.
    pub is_synced: bool,
    /// The steps of its clip's range, once sync calls for them. `None` leaves it free.
    pub steps: Option<u32>,
    pub beat: Option<Beat>,
}

impl Play {
    pub fn looped(clip: usize, duration: f32) -> Self {
        Self::new(Source::Clip(clip), Timing::looped(duration))
    }

    /// From time 0, with no fade.
    pub fn new(source: Source, timing: Timing) -> Self {
        Self {
            source,
            at: 0.0,
            fade: 0.0,
            ends_fades: false,
            whole_from: f64::INFINITY,
            inertia: 0.0,
            serial: 0,
            timing,
            speed_by: None,
            leaf_clocks: None,
            phase: 0.0,
            cue: Some(0),
            is_synced: false,
            steps: None,
            beat: None,
        }
    }

    /// How long it takes to come in, by either kind of fade.
    pub fn easing(&self) -> f64 {
        self.fade + self.inertia
    }

    pub fn is_stop(&self) -> bool {
        self.source == Source::Stop
    }

    /// Whether it runs on a count of steps from its start.
    pub fn needs_a_beat(&self) -> bool {
        self.is_synced || self.source.space().is_some()
    }

    /// How far it has faded in at a time after its start.
    #[inline(always)]
    pub fn weight(&self, time: f64) -> f32 {
        if time - self.at >= self.fade || time >= self.whole_from {
            1.0
        } else {
            ((time - self.at) / self.fade).max(0.0) as f32
        }
    }
}

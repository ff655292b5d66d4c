//! Markers cut a lap into steps. Clips in sync share a count of steps in place of a time.

/// The times of a clip's markers, unwrapped so that they rise, and then the first again a lap later.
#[derive(Clone, Debug, PartialEq)]
pub struct Steps(Box<[f64]>);

impl Steps {
    /// `None` unless there are markers, and they go round the lap once, in playing order.
    pub fn new(markers: &[f64], lap: f64) -> Option<Self> {
        let first = *markers.first()?;
        let unwrapped = markers.iter().map(|&marker| if marker < first { marker + lap } else { marker });
        let starts: Box<[f64]> = unwrapped.chain([first + lap]).collect();
        starts.is_sorted_by(|a, b| a < b).then_some(Self(starts))
    }

    /// In a lap.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.0.len() - 1
    }

    #[inline(always)]
    fn lap(&self) -> f64 {
        self.0[self.count()] - self.0[0]
    }

    /// The clip's time at a count of steps. It goes on past the clip's end.
    #[inline(always)]
    pub fn time(&self, count: f64) -> f64 {
        let whole = floor(count);
        let (start, length) = self.step(whole);
        start + (count - whole as f64) * length
    }

    /// When a step starts, and how long it is.
    #[inline(always)]
    fn step(&self, number: i64) -> (f64, f64) {
        // Nearly every gait has one step or two, which spares a division.
        let (laps, step) = match self.count() as i64 {
            count @ (1 | 2) => (number >> (count - 1), (number & (count - 1)) as usize),
            count => (number.div_euclid(count), number.rem_euclid(count) as usize),
        };
        (laps as f64 * self.lap() + self.0[step], self.0[step + 1] - self.0[step])
    }

    /// The inverse of [`Self::time`].
    pub fn count_at(&self, time: f64) -> f64 {
        let laps = ((time - self.0[0]) / self.lap()).floor();
        let within = time - laps * self.lap();
        let step = self.0.partition_point(|&start| start <= within).clamp(1, self.count()) - 1;
        laps * self.count() as f64 + step as f64 + (within - self.0[step]) / (self.0[step + 1] - self.0[step])
    }
}

/// `f64::floor` is a call into the C library on plain x86-64.
#[inline(always)]
fn floor(number: f64) -> i64 {
    let whole = number as i64;
    whole.saturating_sub((whole as f64 > number).into())
}

/// More clips than this are in one mix only where many spaces overlap, and the oldest then have no say in the pace.
const MAX_TERMS: usize = 16;
const MAX_SEARCH: usize = 1024;

#[derive(Clone, Copy, Default)]
struct Term {
    steps: u32,
    weight: f32,
    /// From the shared count to the clip's own: a whole number.
    offset: i64,
}

/// How fast a mix of clips steps, while its weights stand still.
pub struct Pace<'a> {
    all_steps: &'a [Steps],
    terms: [Term; MAX_TERMS],
    len: usize,
    /// The sum of weight times speed.
    speed: f64,
}

impl<'a> Pace<'a> {
    #[inline(always)]
    pub fn new(all_steps: &'a [Steps]) -> Self {
        Self { all_steps, terms: Default::default(), len: 0, speed: 0.0 }
    }

    #[inline(always)]
    pub fn add(&mut self, steps: u32, offset: f64, weight: f32, speed: f64) {
        if self.len < MAX_TERMS && weight > 0.0 {
            self.terms[self.len] = Term { steps, weight, offset: offset as i64 };
            self.len += 1;
            self.speed += f64::from(weight) * speed;
        }
    }

    #[inline(always)]
    fn terms(&self) -> impl Iterator<Item = (&Steps, f64, i64)> {
        self.terms[..self.len]
            .iter()
            .map(|term| (&self.all_steps[term.steps as usize], term.weight.into(), term.offset))
    }

    /// The weighted sums of when a step starts in each clip, and of how long it is.
    #[inline(always)]
    fn step(&self, number: i64) -> (f64, f64) {
        self.terms().fold((0.0, 0.0), |(starts, lengths), (steps, weight, offset)| {
            let (start, length) = steps.step(number.saturating_add(offset));
            (starts + weight * start, lengths + weight * length)
        })
    }

    /// The count after some seconds. The weighted sum of the clips' times runs evenly, and is straight within a step.
    #[inline(always)]
    pub fn advance(&self, count: f64, seconds: f64) -> f64 {
        let mut step = floor(count);
        let (mut start, mut length) = self.step(step);
        let goal = start + (count - step as f64) * length + seconds * self.speed;
        for tries in 0..MAX_SEARCH {
            if (start..=start + length).contains(&goal) {
                return if length > 0.0 { step as f64 + (goal - start) / length } else { count };
            }
            // First by the mean length of a step, which is off by less than a lap.
            let mean =
                || self.terms().map(|(steps, weight, _)| weight * steps.lap() / steps.count() as f64).sum::<f64>();
            step = step.saturating_add(if tries == 0 {
                floor((goal - start) / mean())
            } else if goal < start {
                -1
            } else {
                1
            });
            (start, length) = self.step(step);
        }
        // Rounding has left a gap between two steps.
        if goal.is_finite() { step as f64 } else { count }
    }
}

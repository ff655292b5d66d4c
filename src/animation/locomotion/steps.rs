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
    #[inline]
    pub fn count(&self) -> usize {
        self.0.len() - 1
    }

    #[inline]
    fn lap(&self) -> f64 {
        self.0[self.count()] - self.0[0]
    }

    /// The clip's time at a count of steps. It goes on past the clip's end.
    #[inline]
    pub fn time(&self, count: f64) -> f64 {
        let laps = (count / self.count() as f64).floor();
        let within = count - laps * self.count() as f64;
        let step = (within as usize).min(self.count() - 1);
        laps * self.lap() + self.0[step] + (within - step as f64) * (self.0[step + 1] - self.0[step])
    }

    /// The inverse of [`Self::time`].
    pub fn count_at(&self, time: f64) -> f64 {
        let laps = ((time - self.0[0]) / self.lap()).floor();
        let within = time - laps * self.lap();
        let step = self.0.partition_point(|&start| start <= within).clamp(1, self.count()) - 1;
        laps * self.count() as f64 + step as f64 + (within - self.0[step]) / (self.0[step + 1] - self.0[step])
    }
}

/// More clips than this are in one mix only where many spaces overlap, and the oldest then have no say in the pace.
const MAX_TERMS: usize = 24;
const MAX_SEARCH: usize = 1024;

#[derive(Clone, Copy, Default)]
struct Term {
    steps: u32,
    weight: f32,
    /// From the shared count to the clip's own: a whole number.
    offset: f64,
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
    #[inline]
    pub fn new(all_steps: &'a [Steps]) -> Self {
        Self { all_steps, terms: Default::default(), len: 0, speed: 0.0 }
    }

    #[inline]
    pub fn add(&mut self, steps: u32, offset: f64, weight: f32, speed: f64) {
        if self.len < MAX_TERMS && weight > 0.0 {
            self.terms[self.len] = Term { steps, weight, offset };
            self.len += 1;
            self.speed += f64::from(weight) * speed;
        }
    }

    #[inline]
    fn sum(&self, of: impl Fn(&Steps, f64) -> f64) -> f64 {
        let weighted = |term: &Term| f64::from(term.weight) * of(&self.all_steps[term.steps as usize], term.offset);
        self.terms[..self.len].iter().map(weighted).sum()
    }

    /// The count after some seconds. The weighted sum of the clips' times runs evenly, and is straight within a step.
    #[inline]
    pub fn advance(&self, count: f64, seconds: f64) -> f64 {
        if self.len == 0 {
            return count;
        }
        let clock = |count: f64| self.sum(|steps, offset| steps.time(count + offset));
        let goal = clock(count) + seconds * self.speed;
        let guess = count + seconds * self.speed / self.sum(|steps, _| steps.lap() / steps.count() as f64);
        let mut step = guess.floor();
        for _ in 0..MAX_SEARCH {
            let (start, end) = (clock(step), clock(step + 1.0));
            if goal < start {
                step -= 1.0;
            } else if goal > end {
                step += 1.0;
            } else if start < end {
                return step + (goal - start) / (end - start);
            } else {
                break;
            }
        }
        if guess.is_finite() { guess } else { count }
    }
}

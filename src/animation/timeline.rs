//! Key times, and where a moment falls among them.

/// At least two times, which never decrease.
#[derive(Clone, Debug)]
pub struct Timeline {
    pub times: Box<[f32]>,
    /// Keys a second, if they are even enough to index directly.
    pub rate: Option<f32>,
}

/// `fraction` of the way from `key` to the next.
#[derive(Clone, Copy)]
pub struct Cursor {
    pub key: usize,
    pub fraction: f32,
    /// Seconds between the two keys.
    pub span: f32,
    /// The key that a step curve shows: unlike `key`, it reaches the last one.
    pub held: usize,
}

/// How many of the items have started by `time`. The search starts from the end, where a live character's time is, so
/// it costs the same however long the past is.
#[inline(always)]
pub fn started<T>(items: &[T], time: f64, start_of: impl Fn(&T) -> f64) -> usize {
    let (mut end, mut reach) = (items.len(), 1);
    while reach < end && start_of(&items[end - reach]) > time {
        end -= reach;
        reach *= 4;
    }
    let first = end.saturating_sub(reach);
    first + items[first..end].partition_point(|item| start_of(item) <= time)
}

impl Timeline {
    pub fn new(times: &[f32]) -> Self {
        let rate = (times.len() - 1) as f32 / (times[times.len() - 1] - times[0]);
        let even = times.iter().enumerate().all(|(key, time)| ((time - times[0]) * rate - key as f32).abs() < 0.25);
        Self { times: times.into(), rate: even.then_some(rate) }
    }

    #[inline(always)]
    pub fn seek(&self, time: f32) -> Cursor {
        let (times, last_span) = (&*self.times, self.times.len() - 2);
        let held = match self.rate {
            Some(rate) => {
                // Stored times are rounded, so the guess may be one off.
                let guess = (((time - times[0]) * rate) as u32 as usize).min(last_span);
                (guess + usize::from(time >= times[guess + 1])).saturating_sub(usize::from(time < times[guess]))
            }
            None => times.partition_point(|&key_time| key_time <= time).saturating_sub(1),
        };
        let key = held.min(last_span);
        let (from, to) = (times[key], times[key + 1]);
        let fraction = if time >= to { 1.0 } else { ((time - from) / (to - from)).max(0.0) };
        Cursor { key, fraction, span: to - from, held }
    }
}

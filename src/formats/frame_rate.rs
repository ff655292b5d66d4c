//! The frames a second that a clip was made at.

use crate::animation::Clip;

/// Tried in this order where a file does not say.
const USUAL: [f64; 7] = [30.0, 24.0, 25.0, 60.0, 50.0, 48.0, 120.0];
/// Enough keys to tell by.
const MOST_KEYS: usize = 200;

/// The first of `declared` and the usual rates that has nearly all of `times` on its frames.
pub fn fitting(declared: Option<f64>, times: impl Iterator<Item = f64>) -> Option<f64> {
    let times: Vec<f64> = times.take(MOST_KEYS).collect();
    let fits = |rate: &f64| {
        let between = times.iter().filter(|&time| (time * rate - (time * rate).round()).abs() > 0.05);
        between.count() * 10 <= times.len()
    };
    declared.and_then(standard).into_iter().chain(USUAL).find(fits)
}

/// A whole number or one of NTSC's rates, which files round.
pub fn standard(rate: f64) -> Option<f64> {
    let candidates = [rate.round(), (rate * 1.001).round() / 1.001];
    candidates.into_iter().find(|exact| *exact >= 0.99 && (exact - rate).abs() < 4e-4 * exact)
}

/// For a format that declares none.
pub fn of_keys(clip: &Clip) -> Option<f64> {
    let densest = clip.tracks().max_by_key(|track| track.times.len())?;
    let first = f64::from(densest.times[0]);
    fitting(Some(clip.frame_rate().into()), densest.times.iter().map(|&time| f64::from(time) - first))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_tell_their_rate_whatever_is_declared() {
        let at = |rate: f64| [0, 1, 5, 7, 11].into_iter().map(move |frame| f64::from(frame) / rate);
        assert_eq!(fitting(None, at(24.0)), Some(24.0));
        assert_eq!(fitting(Some(30.0), at(60.0)), Some(60.0));
        assert_eq!(fitting(Some(60.0), at(30.0)), Some(60.0));
        assert_eq!(fitting(Some(29.97), at(30.0 / 1.001)), Some(30.0 / 1.001));
        assert_eq!(fitting(Some(30.0), at(7.3)), None);
    }
}

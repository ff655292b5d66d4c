//! Tells a surface or a device that has failed once, as while a window is resized, from one that never works.

use crate::error::Error;

/// With the wait between tries, about a second.
const MAX_FAILED_FRAMES: u32 = 20;

#[derive(Default)]
pub struct Patience {
    failed_frames: u32,
}

impl Patience {
    /// Takes each frame's fault, if it had one. Returns it once there is no use in trying again.
    pub fn observe(&mut self, fault: Option<Error>) -> Option<Error> {
        self.failed_frames = if fault.is_some() { self.failed_frames + 1 } else { 0 };
        fault.filter(|_| self.failed_frames >= MAX_FAILED_FRAMES)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_unbroken_run_of_faults_ends_the_run() {
        let mut patience = Patience::default();
        let mut fail = |frames: usize| {
            patience.observe(None);
            (0..frames).find_map(|_| patience.observe(Some(Error::graphics("not configured"))))
        };
        assert!(fail(19).is_none() && fail(19).is_none());
        assert!(fail(20).is_some_and(|error| error.is_missing_graphics()));
    }
}

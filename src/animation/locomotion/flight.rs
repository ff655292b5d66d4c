//! A jump through the air, as a game's physics would make it.

use glam::DVec2;

use super::NextStop;

/// Metres a second squared.
const GRAVITY: f64 = 9.81;
/// Seconds after the landing in which the speed of the flight gives way to that of the clips.
const LANDING: f64 = 0.15;

#[derive(Clone, Copy, Debug)]
pub struct Flight {
    pub at: f64,
    /// Upwards, at the start.
    pub speed: f64,
    /// Over the ground, in the character's own axes: what it had when it took off.
    pub velocity: DVec2,
}

impl Flight {
    pub fn to_a_height(at: f64, metres: f64, velocity: DVec2) -> Self {
        Self { at, speed: (2.0 * GRAVITY * metres).sqrt(), velocity }
    }

    pub fn seconds(&self) -> f64 {
        2.0 * self.speed / GRAVITY
    }

    pub fn lands_at(&self) -> f64 {
        self.at + self.seconds()
    }

    pub fn height(&self, time: f64) -> f64 {
        let elapsed = time - self.at;
        (elapsed * (self.speed - 0.5 * GRAVITY * elapsed)).max(0.0)
    }

    /// How much of its velocity is left: all of it in the air.
    pub fn momentum(&self, time: f64) -> f64 {
        (1.0 - (time - self.lands_at()) / LANDING).clamp(0.0, 1.0)
    }

    pub fn mind(&self, stop: &mut NextStop) {
        stop.mind(self.at, 0.0);
        stop.mind(self.lands_at(), LANDING);
    }
}

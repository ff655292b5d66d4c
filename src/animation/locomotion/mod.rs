//! Blend spaces, the parameters that steer them, and clips that keep in step.

mod bands;
mod clock;
mod flight;
mod parameter;
mod space;
mod steps;
#[cfg(test)]
mod tests;
mod triangles;

use super::Dial;
use super::timeline::started;
pub use clock::{Clock, Factor};
pub use flight::Flight;
pub use parameter::{Course, NextStop, Parameter, STEP};
pub use space::{Leaf, MAX_SAMPLES, Pause, Sample, Space, Weights};
pub use steps::{Pace, Steps};

/// What one actor's plays refer to by index, beside its clips.
#[derive(Clone, Debug, Default)]
pub struct Locomotion {
    pub spaces: Vec<Space>,
    pub parameters: Vec<Parameter>,
    pub clocks: Vec<Clock>,
    /// Radians about the up axis by which the character is steered.
    pub heading: Parameter,
    pub steps: Vec<Steps>,
    /// In order, each after the one before has landed.
    pub flights: Vec<Flight>,
}

impl Locomotion {
    pub const NONE: Self = Self {
        spaces: Vec::new(),
        parameters: Vec::new(),
        clocks: Vec::new(),
        heading: Parameter::new(0.0),
        steps: Vec::new(),
        flights: Vec::new(),
    };

    /// Returns their index.
    pub fn add_steps(&mut self, steps: Steps) -> u32 {
        let known = self.steps.iter().position(|known| *known == steps);
        known.unwrap_or_else(|| {
            self.steps.push(steps);
            self.steps.len() - 1
        }) as u32
    }

    #[inline(always)]
    pub fn dial(&self, dial: Dial) -> &Parameter {
        match dial {
            Dial::Parameter(parameter) => &self.parameters[parameter],
            Dial::Clock(clock) => &self.clocks[clock].rate,
        }
    }

    /// Clocks keep their past, as a leaf counts from the start of its play.
    pub fn forget_before(&mut self, time: f64) {
        self.parameters.iter_mut().for_each(|parameter| parameter.forget_before(time));
        self.flights.drain(..self.flights_by(time).saturating_sub(1));
    }

    fn flights_by(&self, time: f64) -> usize {
        started(&self.flights, time, |flight| flight.at)
    }

    /// The latest that has begun; it may have landed.
    pub fn flight(&self, time: f64) -> Option<&Flight> {
        self.flights[..self.flights_by(time)].last()
    }

    pub fn mind_flights(&self, time: f64, stop: &mut NextStop) {
        self.flights[self.flights_by(time).saturating_sub(1)..].iter().take(2).for_each(|flight| flight.mind(stop));
    }

    /// Where a space's parameters stand. With one parameter the second number is 0.
    #[inline(always)]
    pub fn point(&self, space: usize, time: f64) -> [f64; 2] {
        self.spaces[space].point(&self.parameters, time)
    }

    /// One for each of the space's leaves.
    #[inline(always)]
    pub fn weights(&self, space: usize, time: f64) -> Weights {
        self.spaces[space].leaf_weights(&self.parameters, time)
    }
}

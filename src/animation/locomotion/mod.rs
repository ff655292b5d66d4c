//! Blend spaces, the parameters that steer them, and clips that keep in step.

mod bands;
mod parameter;
mod space;
mod steps;
#[cfg(test)]
mod tests;

pub use parameter::{NextStop, Parameter, STEP};
pub use space::{MAX_SAMPLES, Sample, Space, Weights};
pub use steps::{Pace, Steps};

/// What one actor's plays refer to by index, beside its clips.
#[derive(Clone, Debug, Default)]
pub struct Locomotion {
    pub spaces: Vec<Space>,
    pub parameters: Vec<Parameter>,
    /// Radians about the up axis by which the character is steered.
    pub heading: Parameter,
    pub steps: Vec<Steps>,
}

impl Locomotion {
    pub const NONE: Self =
        Self { spaces: Vec::new(), parameters: Vec::new(), heading: Parameter::new(0.0), steps: Vec::new() };

    /// Returns their index.
    pub fn add_steps(&mut self, steps: Steps) -> u32 {
        let known = self.steps.iter().position(|known| *known == steps);
        known.unwrap_or_else(|| {
            self.steps.push(steps);
            self.steps.len() - 1
        }) as u32
    }

    pub fn forget_before(&mut self, time: f64) {
        self.parameters.iter_mut().for_each(|parameter| parameter.forget_before(time));
    }

    /// Where a space's parameters stand. With one parameter the second number is 0.
    #[inline(always)]
    pub fn point(&self, space: usize, time: f64) -> [f64; 2] {
        let mut point = [0.0; 2];
        for (value, &parameter) in point.iter_mut().zip(&self.spaces[space].parameters) {
            *value = self.parameters[parameter].value(time);
        }
        point
    }

    #[inline(always)]
    pub fn weights(&self, space: usize, time: f64) -> Weights {
        self.spaces[space].weights(self.point(space, time))
    }
}

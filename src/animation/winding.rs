//! Works out each clock as a parameter of its own when a cue arrives, so that a frame only looks up its integral.

use super::layer::middle;
use super::locomotion::{Clock, Factor, Locomotion, NextStop, Parameter, Pause};
use super::{Dial, Layer, Play, SpeedBy};

impl Locomotion {
    /// The play with the clocks that its layer and its space call for.
    pub fn clocked(&mut self, layers: &[Layer], layer: usize, mut play: Play) -> Play {
        let covers = (layer + 1..layers.len()).filter(|&above| layers[above].pauses_below).map(Factor::LetsThrough);
        let mut factors: Vec<Factor> = covers.chain(layers[layer].pauses.then_some(Factor::Weighs(layer))).collect();
        let space = play.source.space().filter(|&space| self.spaces[space].has_clocks());
        let is_gated = !factors.is_empty();
        if !is_gated && space.is_none() {
            return play;
        }
        if let Some(SpeedBy { dial: Dial::Parameter(parameter), .. }) = play.speed_by {
            factors.push(Factor::Parameter(parameter));
        }
        if let Some(space) = space {
            let of_leaf = |(leaf, own): (usize, Option<usize>)| {
                let weighs = (self.spaces[space].pause == Some(Pause::Unweighted)).then_some(Factor::Weighs(layer));
                let all = factors.iter().copied().chain(own.map(Factor::Parameter)).chain(weighs);
                all.chain([Factor::Runs { space, leaf }]).collect()
            };
            let leaves = self.spaces[space].leaves.iter().map(|leaf| leaf.speed_by).enumerate().map(of_leaf).collect();
            play.leaf_clocks = Some(self.first_of(leaves, layers) as u32);
        }
        if is_gated {
            play.speed_by = Some(SpeedBy { dial: Dial::Clock(self.first_of(vec![factors], layers)), origin: 0.0 });
        }
        play
    }

    /// Of a row of clocks, which are added if they are new.
    fn first_of(&mut self, row: Vec<Vec<Factor>>, layers: &[Layer]) -> usize {
        let is_it = |known: &[Clock]| known.iter().map(|clock| &clock.factors).eq(&row);
        self.clocks.windows(row.len()).position(is_it).unwrap_or_else(|| {
            let first = self.clocks.len();
            self.clocks.extend(row.into_iter().map(|factors| Clock { factors, rate: Parameter::default() }));
            (first..self.clocks.len()).for_each(|clock| self.wind(clock, layers, f64::NEG_INFINITY));
            first
        })
    }

    /// Catches up with the cues from a time on.
    pub fn wind_clocks(&mut self, layers: &[Layer], from: f64) {
        (0..self.clocks.len()).for_each(|clock| self.wind(clock, layers, from));
    }

    fn wind(&mut self, clock: usize, layers: &[Layer], mut time: f64) {
        let mut rate = std::mem::take(&mut self.clocks[clock].rate);
        let factors = &self.clocks[clock].factors;
        let product = |time: f64| factors.iter().map(|factor| self.value_of(*factor, layers, time)).product();
        if time == f64::NEG_INFINITY {
            rate = Parameter::new(product(f64::MIN));
            time = self.next_change(layers, time);
        }
        while time.is_finite() {
            let until = self.next_change(layers, time);
            rate.set(time, 0.0, product(middle(time, until)));
            time = until;
        }
        self.clocks[clock].rate = rate;
    }

    fn next_change(&self, layers: &[Layer], time: f64) -> f64 {
        let mut stop = NextStop::after(time);
        self.parameters.iter().for_each(|parameter| stop.mind_parameter(parameter));
        for layer in layers.iter().filter(|layer| layer.pauses_below) {
            let around = layer.plays().iter().skip(layer.started(time).len().saturating_sub(1)).take(2);
            around.flat_map(|play| [play.at, play.at + play.fade]).for_each(|change| stop.mind(change, 0.0));
        }
        stop.time
    }

    fn value_of(&self, factor: Factor, layers: &[Layer], time: f64) -> f64 {
        match factor {
            Factor::Parameter(parameter) => self.parameters[parameter].value(time),
            Factor::Weighs(layer) => (layers[layer].weight_at(self, time) > 0.0).into(),
            Factor::LetsThrough(layer) => {
                let newest = layers[layer].started(time).last();
                let is_opaque = newest.is_some_and(|play| !play.is_stop() && play.weight(time) >= 1.0);
                (!is_opaque || layers[layer].weight_at(self, time) < 1.0).into()
            }
            Factor::Runs { space, leaf } => self.spaces[space].runs(leaf, true, &self.parameters, time).into(),
        }
    }
}

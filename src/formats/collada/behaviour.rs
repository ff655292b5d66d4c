//! What a curve does before its first key and after its last.

use crate::formats::xml::Element;

#[derive(Clone, Copy, PartialEq)]
pub enum Behaviour {
    Constant,
    Gradient,
    Cycle,
    /// Each lap starts where the last one ended.
    CycleRelative,
    Oscillate,
}

impl Behaviour {
    /// Before and after. COLLADA 1.4 has no place for them, so Maya writes them into the animation's `extra`.
    pub fn of(sampler: Element, animation: Element) -> [Self; 2] {
        [["pre_behavior", "pre_infinity"], ["post_behavior", "post_infinity"]].map(|[attribute, extra]| {
            let of_maya = || animation.all("source").chain(animation.all("extra")).find_map(|part| part.below(extra));
            match sampler.attribute(attribute).or_else(|| Some(of_maya()?.text().trim())) {
                Some("GRADIENT" | "LINEAR") => Self::Gradient,
                Some("CYCLE") => Self::Cycle,
                Some("CYCLE_RELATIVE") => Self::CycleRelative,
                Some("OSCILLATE") => Self::Oscillate,
                _ => Self::Constant,
            }
        })
    }

    pub fn repeats(self) -> bool {
        !matches!(self, Self::Constant | Self::Gradient)
    }

    /// Whether this lap runs backwards. The keys are lap 0.
    pub fn is_reversed_in(self, lap: f32) -> bool {
        self == Self::Oscillate && lap % 2.0 != 0.0
    }
}

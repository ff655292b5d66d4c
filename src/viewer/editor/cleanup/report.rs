//! Says what a clean-up has done to a clip.

use crate::authoring::cleanup::Condition;
use crate::library::{ClipSpec, Found};

/// Each pair is from before and after.
pub fn in_words(
    [old, new]: &[ClipSpec; 2],
    [(_, was), (found, is)]: [&(Found, Condition); 2],
    centimetres: f32,
) -> String {
    let length = |units: f32| format!("{:.1} cm", units.abs() * centimetres);
    let from_to = |of: fn(&Condition) -> f32| format!("{}, was {}", length(of(is)), length(of(was)));
    let (turn, lift) = ((is.turn - was.turn).abs().to_degrees(), is.hover - was.hover);
    let parts = [
        (was.sound.is_some() && is.sound.is_none()).then(|| "stray frame gone".into()),
        (old.smooth != new.smooth).then(|| format!("jitter {}", from_to(|own| own.jitter))),
        (old.face_forward != new.face_forward)
            .then(|| format!("turned {turn:.0}° and moved {}", length(is.offset - was.offset))),
        (old.on_floor != new.on_floor)
            .then(|| format!("{} {}", if lift < 0.0 { "lowered" } else { "lifted" }, length(lift))),
        (old.lock_feet != new.lock_feet).then(|| format!("feet slide {}", from_to(|own| own.slide))),
        (is.depth < 0.5 * was.depth && new.on_floor && new.lock_feet)
            .then(|| format!("soles sink {}", from_to(|own| own.depth))),
        (old.find_loop != new.find_loop).then(|| format!("it lasts {:.2} s", found.clip().duration)),
        (old.close_loop != new.close_loop).then(|| "loop closed".into()),
    ];
    parts.into_iter().flatten().collect::<Vec<String>>().join("; ")
}

//! Warns of the parts of a file that would change a pose and are not read.

use super::library::title;
use super::nodes::conversion;
use crate::animation::Transform;
use crate::formats::Reading;
use crate::formats::xml::Element;

pub fn warn(root: Element, reading: &mut Reading) {
    let whole = conversion(root).unwrap_or(Transform::IDENTITY);
    let (mut rescaled, mut simulated, mut driven) = (Vec::new(), Vec::new(), Vec::new());
    for part in root.subtree() {
        match part.name() {
            "instance_physics_model" | "instance_kinematics_model" | "instance_formula" => {
                simulated.extend(part.attribute("url").map(|url| url.trim_start_matches('#')));
            }
            "sampler" if part.all("input").any(|input| input.attribute("semantic") == Some("DRIVER")) => {
                driven.extend(title(part));
            }
            name if has_other_units(part, &whole) => rescaled.push(title(part).unwrap_or(name)),
            _ => {}
        }
    }
    reading.warn_of_skipped("the unit or up axis of their own, of", rescaled);
    reading.warn_of_skipped("the physics, kinematics and formulas", simulated);
    reading.warn_of_skipped("what drives these curves, which play over time instead", driven);
}

fn has_other_units(part: Element, whole: &Transform) -> bool {
    let Some(asset) = part.optional("asset") else { return false };
    let own = conversion(part).unwrap_or(Transform::IDENTITY);
    let states = |name: &str| asset.optional(name).is_some();
    (states("unit") && own.scale != whole.scale) || (states("up_axis") && own.rotation != whole.rotation)
}

//! Makes a blend space of some clips, each at its ground velocity.

use glam::DVec2;

use super::Done;
use crate::animation::locomotion::MAX_SAMPLES;
use crate::error::{Result, ensure};
use crate::scene::spec::{SampleSpec, Space};
use crate::scene::{Cue, Scene, coinciding};
use crate::text;
use crate::viewer::editor::cue_list;
use crate::viewer::editor::focus::Focus;

/// Clips whose directions are within this many radians of each other differ by their speed alone.
const ONE_WAY: f64 = 0.5;

pub struct NewSpace {
    pub clips: Vec<String>,
    pub layer: usize,
    pub time: f64,
}

impl NewSpace {
    /// The space plays at once, at its slowest clip that moves.
    pub fn add(self, scene: &Scene, actor_index: usize) -> Result<Done> {
        ensure!(self.clips.len() <= MAX_SAMPLES, "a space holds at most {MAX_SAMPLES} clips");
        let (actor, mut spec) = (&scene.actors[actor_index], scene.spec.clone());
        // Held, so that each is read once.
        let found = self.clips.iter().map(|name| actor.model.find_clip(name, None)).collect::<Result<Vec<_>>>()?;
        let velocities: Vec<DVec2> = found
            .iter()
            .map(|found| actor.up.on_the_ground(actor.model.gait_of(found, actor.up.ground()).velocity))
            .collect();
        let moving = || velocities.iter().filter(|velocity| **velocity != DVec2::ZERO);
        let is_planar = moving().any(|one| moving().any(|other| one.angle_to(*other).abs() > ONE_WAY));
        let is_measured = moving().next().is_some();

        let (mut samples, mut points, mut left_out) = (Vec::new(), Vec::new(), Vec::new());
        for (index, (clip, velocity)) in self.clips.into_iter().zip(&velocities).enumerate() {
            let along_a_line = if is_measured { velocity.length() } else { index as f64 };
            points.push(if is_planar { velocity.to_array() } else { [along_a_line, 0.0] });
            if coinciding(&points).is_some() {
                points.pop();
                left_out.push(clip);
            } else {
                samples.push(SampleSpec { clip, at: (!is_measured).then(|| vec![along_a_line]) });
            }
        }
        let forward = actor.up.on_the_ground(actor.forward());
        let effort =
            |point: &DVec2| point.length() * if is_planar { 9.0 - 8.0 * point.normalize().dot(forward) } else { 1.0 };
        let moving = points.iter().map(|&point| DVec2::from(point)).filter(|point| *point != DVec2::ZERO);
        let start = moving.min_by(|a, b| effort(a).total_cmp(&effort(b))).unwrap_or_default();

        let is_taken = |name: &str| spec.actors[actor_index].has_space(name) || actor.model.look_up(name, None).is_ok();
        let name = text::unused_name("move", is_taken);
        let parameters: &[&str] = if is_planar { &["x", "z"] } else { &["speed"] };
        let said = match (is_measured, &left_out[..]) {
            (false, _) => format!("Made “{name}”. No clip's speed could be measured, so they are spaced evenly"),
            (_, []) => format!("Made “{name}”: drag the point, or press Enter to drive"),
            _ => format!("Made “{name}” without {}, as another clip has that velocity", text::short_list(left_out)),
        };
        let parameters: Vec<String> = parameters.iter().map(|&name| name.to_owned()).collect();
        let focus = Focus { scene, actor_index, layer: self.layer.min(actor.layers.len() - 1), time: self.time };
        let set = Cue { set: parameters.iter().cloned().zip(start.to_array()).collect(), ..Cue::default() };
        let layer = (focus.layer > 0).then(|| actor.layer_names[focus.layer].clone());
        let cues = [set, Cue { layer, ..Cue::play(&name) }];
        spec.actors[actor_index].spaces.push(Space { name, parameters, samples });
        cue_list::insert(focus, &mut spec, cues.map(|cue| (actor_index, cue)).into(), false);
        Ok(Done::Added { scene: scene.rebuilt(spec)?, said })
    }
}

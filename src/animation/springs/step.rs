//! One step of the simulation.

use glam::{Affine3A, Quat, Vec3, Vec3A};

use super::{Carrier, RATE, Springs};

/// In sizes of the model: a carrier that ends a step this far from where it was heading may have jumped.
const SUDDEN: f32 = 0.02;
/// A turn of one radian counts as a move of this many sizes.
const TURN: f32 = 0.1;
/// A step is halved this often to tell a jump from a fast move.
const HALVINGS: usize = 5;

/// A joint's tail now and a step before, in the space of its center.
#[derive(Clone, Copy, Debug, Default)]
struct Bob {
    tail: Vec3,
    before: Vec3,
}

/// A node that carries chains, in the space of their center.
#[derive(Clone, Copy, Debug, Default)]
struct Anchor {
    frame: Affine3A,
    /// In the last step.
    moved: Vec3A,
}

#[derive(Clone, Debug, Default)]
pub struct State {
    bobs: Vec<Bob>,
    anchors: Vec<Anchor>,
    /// Of each joint in its own axes, after its animation.
    pub turns: Vec<Quat>,
}

impl State {
    #[cfg(test)]
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.bobs[..]) + size_of_val(&self.anchors[..]) + size_of_val(&self.turns[..])
    }

    /// Allocates nothing if it has been this large.
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.bobs.clone_from(&other.bobs);
        self.anchors.clone_from(&other.anchors);
        self.turns.clone_from(&other.turns);
    }
}

/// Working memory.
#[derive(Debug, Default)]
pub struct Scratch {
    /// Each collider's start and its way to its end, in the world.
    capsules: Vec<[Vec3A; 2]>,
    /// What each joint and those above it do to the animated pose below it.
    carried: Vec<Affine3A>,
    /// For each anchor, from its center to the world and back.
    spaces: Vec<Option<[Affine3A; 2]>>,
}

impl Springs {
    /// At rest in the animated pose.
    pub fn start(&self, carrier: &mut impl Carrier, time: f64) -> State {
        carrier.pose(time);
        let bob = |joint: &super::Joint| {
            let space = joint.settings.center.map_or(Affine3A::IDENTITY, |center| carrier.world(center).inverse());
            let tail = (space * carrier.world(joint.node)).transform_point3(joint.tail);
            Bob { tail, before: tail }
        };
        let anchor = |index: usize| Anchor { frame: self.anchor(carrier, index), moved: Vec3A::ZERO };
        State {
            bobs: self.joints.iter().map(bob).collect(),
            anchors: (0..self.anchors.len()).map(anchor).collect(),
            turns: vec![Quat::IDENTITY; self.joints.len()],
        }
    }

    fn anchor(&self, carrier: &impl Carrier, index: usize) -> Affine3A {
        let (node, center) = self.anchors[index];
        center.map_or(carrier.world(node), |center| carrier.world(center).inverse() * carrier.world(node))
    }

    /// Takes the state from the first time to the second, which is a step later.
    pub fn step(&self, state: &mut State, carrier: &mut impl Carrier, times: [f64; 2], scratch: &mut Scratch) {
        carrier.pose(times[1]);
        self.follow_jumps(state, carrier, times);
        let Scratch { capsules, carried, spaces } = scratch;
        capsules.clear();
        capsules.extend(self.colliders.iter().map(|collider| {
            let [from, to] = collider.ends.map(|end| carrier.world(collider.node).transform_point3a(end.into()));
            [from, to - from]
        }));
        spaces.clear();
        let space = |center: usize| [carrier.world(center), carrier.world(center).inverse()];
        spaces.extend(self.anchors.iter().map(|(_, center)| center.map(space)));
        carried.clear();
        for (((joint, hold), bob), turn) in
            self.joints.iter().zip(&self.holds).zip(&mut state.bobs).zip(&mut state.turns)
        {
            let above = hold.above.map_or(Affine3A::IDENTITY, |above| carried[above]);
            let (world, settings, space) = (above * carrier.world(joint.node), &joint.settings, &spaces[hold.anchor]);
            let (pivot, bone) = (world.translation, world.transform_vector3a(joint.tail.into()));
            let length = bone.length();
            let axis = bone / length;

            let coasting = Vec3A::from(bob.tail + (bob.tail - bob.before) * (1.0 - settings.drag));
            let coasting = space.as_ref().map_or(coasting, |[to_world, _]| to_world.transform_point3a(coasting));
            let pull = (axis * settings.stiffness + Vec3A::from(settings.gravity)) / RATE as f32;
            let mut way = (coasting + pull - pivot).normalize();
            for &index in &settings.colliders {
                let ([from, along], tail) = (capsules[index], pivot + way * length);
                let reach = (tail - from).dot(along);
                let share = if reach > 0.0 { (reach / along.length_squared()).min(1.0) } else { 0.0 };
                let (nearest, least) = (from + along * share, self.colliders[index].radius + settings.radius);
                if tail.distance_squared(nearest) < least * least {
                    way = (nearest + (tail - nearest).normalize_or(way) * least - pivot).normalize();
                }
            }

            let aim = (world.matrix3.inverse() * way).normalize();
            // A bone of no length or no size has nothing to swing, and starts afresh once it has.
            let swings = aim.is_finite() && axis.is_finite() && way.is_finite();
            let tail = pivot + if swings { way * length } else { bone };
            let tail = Vec3::from(space.as_ref().map_or(tail, |[_, to_center]| to_center.transform_point3a(tail)));
            *bob = Bob { tail, before: if swings { bob.tail } else { tail } };
            if swings {
                *turn = Quat::from_rotation_arc(joint.tail.normalize(), aim.into());
                let mut about_the_pivot = Affine3A::from_quat(Quat::from_rotation_arc(axis.into(), way.into()));
                about_the_pivot.translation = pivot - about_the_pivot.matrix3 * pivot;
                carried.push(about_the_pivot * above);
            } else {
                *turn = Quat::IDENTITY;
                carried.push(above);
            }
        }
    }

    /// Where an anchor has jumped, as at a cut or at the seam of a loop, takes its chains along as they are.
    /// The carrier is posed at the second time, before and afterwards.
    fn follow_jumps(&self, state: &mut State, carrier: &mut impl Carrier, times: [f64; 2]) {
        for index in 0..self.anchors.len() {
            let (Anchor { frame: before, moved }, now) = (state.anchors[index], self.anchor(carrier, index));
            let center = self.anchors[index].1.map_or(1.0, |center| carrier.world(center).matrix3.x_axis.length());
            let size = self.size * carrier.world(self.whole_model).matrix3.x_axis.length() / center;
            let turned = |[from, to]: [&Affine3A; 2]| {
                let between = |axis: usize| {
                    from.matrix3.col(axis).normalize_or_zero().distance(to.matrix3.col(axis).normalize_or_zero())
                };
                between(0).max(between(1)) * TURN * size
            };
            let apart = |[from, to]: [&Affine3A; 2]| from.translation.distance(to.translation) + turned([from, to]);
            let surprise = (now.translation - before.translation).distance(moved) + turned([&before, &now]);
            state.anchors[index] = Anchor { frame: now, moved: now.translation - before.translation };
            if surprise <= SUDDEN * size {
                continue;
            }
            let mut ends = [(times[0], before), (times[1], now)];
            for _ in 0..HALVINGS {
                let time = ends[0].0.midpoint(ends[1].0);
                carrier.pose(time);
                let middle = self.anchor(carrier, index);
                ends[usize::from(apart([&ends[0].1, &middle]) > apart([&middle, &ends[1].1]))] = (time, middle);
            }
            carrier.pose(times[1]);
            let jump = ends[1].1 * ends[0].1.inverse();
            if apart([&ends[0].1, &ends[1].1]) > 0.5 * surprise && jump.is_finite() {
                state.anchors[index].moved = now.translation - (jump * before).translation;
                for (bob, _) in state.bobs.iter_mut().zip(&self.holds).filter(|(_, hold)| hold.anchor == index) {
                    *bob = Bob { tail: jump.transform_point3(bob.tail), before: jump.transform_point3(bob.before) };
                }
            }
        }
    }
}

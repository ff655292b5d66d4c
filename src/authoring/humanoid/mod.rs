//! The body map: which node is which bone of a humanoid.
//!
//! Hands, feet and head come from a table, from names, or from the shape; the hierarchy gives the rest.

mod names;
mod shape;
mod table;

use crate::animation::Skeleton;
use crate::model::RoleSource;
pub use names::Words;
use names::is_segment_of;

pub const SIDES: [&str; 2] = ["Left", "Right"];

#[derive(Clone, Debug)]
pub struct Side {
    pub shoulder: Option<usize>,
    /// Upper arm, forearm, hand.
    pub arm: [usize; 3],
    /// Thigh, shin, foot.
    pub leg: [usize; 3],
    pub toes: Option<usize>,
    /// Thumb to little finger, each from the knuckle out.
    pub fingers: [Vec<usize>; 5],
}

#[derive(Clone, Debug)]
pub struct Humanoid {
    pub hips: usize,
    pub spine: Vec<usize>,
    pub neck: Vec<usize>,
    pub head: usize,
    pub sides: [Side; 2],
    pub evidence: Evidence,
}

/// What told the bones apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    Table(RoleSource),
    Names,
    Shape,
}

/// The limbs, left first, and the head.
struct Extremities {
    arms: [[usize; 3]; 2],
    legs: [[usize; 3]; 2],
    head: usize,
}

impl Humanoid {
    /// On failure, names the bones that were not found.
    pub fn find(skeleton: &Skeleton) -> Result<Self, Vec<String>> {
        if let Some(body) = table::read(skeleton) {
            return Ok(body);
        }
        let search = Search::new(skeleton);
        let named = search.extremities().and_then(|ends| Self::around(&search, &ends, Evidence::Names));
        named.or_else(|missing| {
            let shaped = shape::extremities(skeleton, |node| search.words[node].side, |node| search.is_helper(node));
            shaped.and_then(|ends| Self::around(&search, &ends, Evidence::Shape).ok()).ok_or(missing)
        })
    }

    fn around(search: &Search, ends: &Extremities, evidence: Evidence) -> Result<Self, Vec<String>> {
        let &Extremities { arms: [left_arm, right_arm], legs: [left_leg, right_leg], head } = ends;
        let skeleton = search.skeleton;
        let holds = |node: usize, all: &[usize]| all.iter().all(|member| skeleton.subtree(node).contains(member));
        let fork = skeleton
            .ancestors(head)
            .find(|&node| holds(node, &[left_leg[0], right_leg[0]]))
            .ok_or_else(|| vec!["hips".to_owned()])?;
        // A Biped hangs its thighs from the first spine bone.
        let is_pelvis = |node: usize| search.words[node].has(&["hips", "hip", "pelvis"]);
        let hips = skeleton.parent(fork).filter(|&parent| is_pelvis(parent) && !is_pelvis(fork)).unwrap_or(fork);
        let mut trunk: Vec<usize> = skeleton
            .ancestors(head)
            .take_while(|&node| node != hips)
            .filter(|&node| !search.is_helper(node) && !is_pelvis(node))
            .collect();
        trunk.reverse();
        let is_neck = |&node: &usize| search.words[node].has(&["neck"]) || !holds(node, &[left_arm[0], right_arm[0]]);
        let neck = trunk.split_off(trunk.iter().position(is_neck).unwrap_or(trunk.len()));

        let side = |arm: [usize; 3], leg: [usize; 3]| Side {
            shoulder: search.bones_above(arm[0]).next().filter(|&node| !holds(node, &[head])),
            toes: skeleton
                .subtree(leg[2])
                .skip(1)
                .find(|&node| search.words[node].has(&["toe", "toes", "ball"]) && !search.is_helper(node))
                .or_else(|| {
                    skeleton.children(leg[2]).find(|&node| evidence == Evidence::Shape && !search.is_helper(node))
                }),
            fingers: [0, 1, 2, 3, 4].map(|finger| search.finger(arm[2], finger)),
            arm,
            leg,
        };
        Ok(Self {
            hips,
            spine: trunk,
            neck,
            head,
            sides: [side(left_arm, left_leg), side(right_arm, right_leg)],
            evidence,
        })
    }

    /// One joint of both legs: 0 for the hips, 1 for the knees and 2 for the ankles.
    pub fn legs(&self, joint: usize) -> [usize; 2] {
        self.sides.each_ref().map(|side| side.leg[joint])
    }

    pub fn arms(&self, joint: usize) -> [usize; 2] {
        self.sides.each_ref().map(|side| side.arm[joint])
    }

    /// Each hand or foot that is no descendant of its limb, after the bone that it has to go with.
    pub fn loose_ends<'a>(&'a self, skeleton: &'a Skeleton) -> impl Iterator<Item = [usize; 2]> + 'a {
        let limbs = self.sides.iter().flat_map(|side| [side.arm, side.leg]);
        limbs.filter(|[_, lower, end]| !skeleton.subtree(*lower).contains(end)).map(|[_, lower, end]| [lower, end])
    }

    /// The bones that every humanoid has.
    pub fn main_bones(&self) -> impl Iterator<Item = usize> {
        [self.hips, self.head]
            .into_iter()
            .chain(self.sides.iter().flat_map(|side| side.arm.into_iter().chain(side.leg)))
    }
}

/// The upper and the lower bone of the limb that ends in `end`, with twist and other helpers passed over.
pub fn limb_above(skeleton: &Skeleton, end: usize) -> Option<[usize; 2]> {
    let search = Search::new(skeleton);
    let mut above = search.bones_above(end).filter(|&node| !search.words[node].has(&["wrist", "ankle"]));
    let lower = above.next()?;
    Some([above.next()?, lower])
}

struct Search<'a> {
    skeleton: &'a Skeleton,
    words: Vec<Words>,
}

impl<'a> Search<'a> {
    fn new(skeleton: &'a Skeleton) -> Self {
        Self { skeleton, words: skeleton.names().map(Words::new).collect() }
    }

    fn extremities(&self) -> Result<Extremities, Vec<String>> {
        let arms = [0, 1].map(|side| self.limb(side, &["hand", "wrist"], &["forearm", "lowerarm", "elbow"]));
        let legs = [0, 1].map(|side| self.limb(side, &["foot", "ankle"], &["shin", "calf", "lowerleg", "knee"]));
        let head = self.head();
        let ([Some(left_arm), Some(right_arm)], [Some(left_leg), Some(right_leg)], Some(head)) = (arms, legs, head)
        else {
            let lacking = |limbs: [Option<[usize; 3]>; 2], name: &'static str| {
                (0..2)
                    .filter(move |&side| limbs[side].is_none())
                    .map(move |side| format!("{} {name}", SIDES[side].to_lowercase()))
            };
            return Err(lacking(arms, "hand")
                .chain(lacking(legs, "foot"))
                .chain(head.is_none().then(|| "head".into()))
                .collect());
        };

        Ok(Extremities { arms: [left_arm, right_arm], legs: [left_leg, right_leg], head })
    }

    fn is_helper(&self, node: usize) -> bool {
        let continues_parent = |parent: usize| is_segment_of(self.skeleton.name(node), self.skeleton.name(parent));
        self.words[node].is_helper()
            || (self.words[node].side.is_some() && self.skeleton.parent(node).is_some_and(continues_parent))
    }

    fn bones_above(&self, node: usize) -> impl Iterator<Item = usize> {
        // No real limb has more helpers than this, and a hostile chain stays cheap.
        self.skeleton.ancestors(node).take(16).filter(|&node| !self.is_helper(node))
    }

    /// The topmost bone named as the limb's end that has two bones of its own side above it.
    fn limb(&self, side: usize, ends: &[&str], lower_bones: &[&str]) -> Option<[usize; 3]> {
        let on_side = |node: &usize| self.words[*node].side == Some(side);
        let named = |names| {
            (0..self.skeleton.len())
                .filter(on_side)
                .filter(move |&node| self.words[node].has(names) && !self.is_helper(node))
        };
        let ending_in = |end: usize| {
            let mut above = self.bones_above(end);
            let (lower, upper) = (above.next().filter(on_side)?, above.next().filter(on_side)?);
            Some([upper, lower, end])
        };
        // An end that hangs from the root as an IK target lies where the lower bone ends.
        let detached = || {
            let lower = named(lower_bones).next()?;
            let (upper, world) = (self.bones_above(lower).next().filter(on_side)?, self.skeleton.rest_world());
            let apart = |a: usize, b: usize| {
                world[a].w_axis.distance(world[b].w_axis) / world[upper].w_axis.distance(world[lower].w_axis)
            };
            let lies_there = |&end: &usize| match self.skeleton.subtree(lower).len() {
                1 => (0.4..2.0).contains(&apart(lower, end)),
                _ => self.skeleton.children(lower).any(|tip| apart(tip, end) < 0.15),
            };
            let is_loose = |end: &usize| !self.skeleton.subtree(upper).contains(end);
            Some([upper, lower, named(ends).filter(is_loose).take(8).find(lies_there)?])
        };
        let below_lower_bone = || named(lower_bones).find_map(|lower| ending_in(self.skeleton.children(lower).next()?));
        named(ends)
            .filter(|&node| self.words[node].finger().is_none())
            .find_map(ending_in)
            .or_else(detached)
            .or_else(below_lower_bone)
    }

    fn head(&self) -> Option<usize> {
        let has_trunk = |&node: &usize| self.bones_above(node).nth(1).is_some();
        let named = |name: &'static str| {
            (0..self.skeleton.len()).filter(move |&node| self.words[node].has(&[name]) && !self.is_helper(node))
        };
        // Rigify's deform rig calls the head the sixth spine bone.
        let top_of_spine = || named("spine").next_back().filter(|&node| self.skeleton.name(node).ends_with(".006"));
        named("head")
            .find(has_trunk)
            .or_else(top_of_spine)
            .or_else(|| self.skeleton.children(named("neck").next_back()?).next())
    }

    fn finger(&self, hand: usize, finger: usize) -> Vec<usize> {
        let is_phalanx = |&node: &usize| {
            let in_palm = finger != 0 && self.words[node].has(&["metacarpal", "palm", "carpal"]);
            self.words[node].finger() == Some(finger) && !self.words[node].is_helper() && !in_palm
        };
        let knuckle = self.skeleton.subtree(hand).skip(1).find(is_phalanx);
        std::iter::successors(knuckle, |&node| self.skeleton.children(node).find(is_phalanx)).take(3).collect()
    }
}

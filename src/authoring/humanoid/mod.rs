//! Finds the bones of a humanoid. Names find hands, feet and head; the hierarchy gives the rest.

mod names;

use crate::animation::Skeleton;
use names::{Words, is_segment_of};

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
}

impl Humanoid {
    /// On failure, names the bones that were not found.
    pub fn find(skeleton: &Skeleton) -> Result<Self, Vec<String>> {
        let search = Search::new(skeleton);
        let arms = [0, 1].map(|side| search.limb(side, &["hand", "wrist"], &["forearm", "lowerarm", "elbow"]));
        let legs = [0, 1].map(|side| search.limb(side, &["foot", "ankle"], &["shin", "calf", "lowerleg", "knee"]));
        let head = search.head();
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

        let holds = |node: usize, all: &[usize]| all.iter().all(|member| skeleton.subtree(node).contains(member));
        let fork = skeleton
            .ancestors(head)
            .find(|&node| holds(node, &[left_leg[0], right_leg[0]]))
            .ok_or_else(|| vec!["hips".to_owned()])?;
        // A Biped hangs its thighs from the first spine bone.
        let is_pelvis = |node: usize| search.words[node].has(&["hips", "hip", "pelvis"]);
        let hips = skeleton.parent(fork).filter(|&parent| is_pelvis(parent) && !is_pelvis(fork)).unwrap_or(fork);
        let mut trunk: Vec<usize> =
            skeleton.ancestors(head).take_while(|&node| node != hips).filter(|&node| !search.is_helper(node)).collect();
        trunk.reverse();
        let is_neck = |&node: &usize| search.words[node].has(&["neck"]) || !holds(node, &[left_arm[0], right_arm[0]]);
        let neck = trunk.split_off(trunk.iter().position(is_neck).unwrap_or(trunk.len()));

        let side = |arm: [usize; 3], leg: [usize; 3]| Side {
            shoulder: search.bones_above(arm[0]).next().filter(|&node| !holds(node, &[head])),
            toes: skeleton
                .subtree(leg[2])
                .skip(1)
                .find(|&node| search.words[node].has(&["toe", "toes", "ball"]) && !search.is_helper(node)),
            fingers: [0, 1, 2, 3, 4].map(|finger| search.finger(arm[2], finger)),
            arm,
            leg,
        };
        Ok(Self { hips, spine: trunk, neck, head, sides: [side(left_arm, left_leg), side(right_arm, right_leg)] })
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
        let below_lower_bone = || named(lower_bones).find_map(|lower| ending_in(self.skeleton.children(lower).next()?));
        named(ends).filter(|&node| self.words[node].finger().is_none()).find_map(ending_in).or_else(below_lower_bone)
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

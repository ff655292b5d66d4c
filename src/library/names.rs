//! How clips are named.

use std::collections::HashMap;

/// What exporters call a take when no one has named it, in lower case and without digits or punctuation.
const DEFAULTS: [&str; 26] = [
    "",
    "action",
    "allanimations",
    "anim",
    "animation",
    "animations",
    "animstack",
    "animationstack",
    "armature",
    "armatureaction",
    "baselayer",
    "cinemad",
    "cinemadmain",
    "clip",
    "default",
    "defaulttake",
    "globalaction",
    "keyaction",
    "layer",
    "mixamocom",
    "noname",
    "scene",
    "take",
    "unnamed",
    "unrealtake",
    "untitled",
];

/// Whether a name says nothing of its clip: "mixamo.com", "Take 001", "Armature|Take 001|BaseLayer".
pub fn is_default(name: &str) -> bool {
    let letters = |part: &str| -> String {
        part.chars().filter(|letter| letter.is_alphabetic()).flat_map(char::to_lowercase).collect()
    };
    let mut parts: Vec<&str> = name.split('|').collect();
    // Blender puts the object's name before the take's, and the layer's after it.
    let is_layer = |part: &&str| ["layer", "baselayer", "animlayer"].contains(&letters(part).as_str());
    if parts.len() > 1 && parts.last().is_some_and(is_layer) {
        parts.pop();
    }
    let take = parts[parts.len() - 1];
    let take = take.rsplit_once("::").map_or(take, |(_, take)| take);
    // Blender names a new action after its object, as in "Rig|RigAction".
    let is_objects_action = parts.len() > 1 && letters(take) == letters(parts[parts.len() - 2]) + "action";
    // "001" is a name, though it has no letters.
    let is_number = letters(take).is_empty() && !take.trim().is_empty();
    is_objects_action || (!is_number && DEFAULTS.contains(&letters(take).as_str()))
}

/// "Run" for "Run (2) (3)".
pub fn without_numbers(mut name: &str) -> &str {
    while let Some((before, number)) = name.strip_suffix(')').and_then(|rest| rest.rsplit_once(" ("))
        && number.parse::<usize>().is_ok()
    {
        name = before;
    }
    name
}

/// Numbers names that are taken, file after file. It tells apart the clips within one file, and release 0.1.0
/// named all the clips of a model so.
#[derive(Default)]
pub struct Numbering {
    uses: HashMap<String, usize>,
}

impl Numbering {
    /// The names of the next file's clips. Numbering stops once a name is longer than `longest`.
    pub fn add_file(&mut self, names: impl IntoIterator<Item = String>, longest: usize) -> Vec<String> {
        self.uses.values_mut().for_each(|uses| *uses = 1);
        let mut numbered = Vec::new();
        for mut name in names {
            while name.len() <= longest
                && let Some(uses) = self.uses.get_mut(&name)
            {
                *uses += 1;
                name = format!("{name} ({uses})");
            }
            self.uses.insert(name.clone(), 1);
            numbered.push(name);
        }
        numbered
    }

    pub fn within_a_file(names: impl IntoIterator<Item = String>) -> Vec<String> {
        Self::default().add_file(names, usize::MAX)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exporters_defaults_are_told_from_chosen_names() {
        let defaults = [
            "mixamo.com",
            "Take 001",
            "Unreal Take",
            "animation",
            "Animation_0",
            "clip_0",
            "Scene",
            "ArmatureAction.001",
            "Armature|mixamo.com|Layer0",
            "Armature.001|Take 001|BaseLayer",
            "Root|Scene",
            "Rig|RigAction",
            "C4D|",
            "",
        ];
        assert_eq!(defaults.iter().filter(|name| !is_default(name)).count(), 0);
        let chosen = ["Run", "Armature|Run", "Armature|Run|Layer0", "TakeCover", "Reaction", "007", "歩く", "Take off"];
        assert_eq!(chosen.iter().find(|name| is_default(name)), None);
    }

    #[test]
    fn numbers_pile_up_across_files_and_count_up_within_one() {
        let mut numbering = Numbering::default();
        let mut add = |names: &[&str]| numbering.add_file(names.iter().map(|name| name.to_string()), usize::MAX);
        assert_eq!(add(&["Run", "Run", "Run"]), ["Run", "Run (2)", "Run (3)"]);
        assert_eq!([add(&["Run"]), add(&["Run"])].concat(), ["Run (2) (2)", "Run (2) (2) (2)"]);
        assert_eq!(["Run (2) (13)", "Run (fast)"].map(without_numbers), ["Run", "Run (fast)"]);
    }
}

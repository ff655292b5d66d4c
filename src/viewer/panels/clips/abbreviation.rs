//! Shortens a name among many by leaving out the words that say least.

use std::collections::HashMap;

/// What a list of names has in common.
#[derive(Default)]
pub struct Vocabulary {
    /// How many times each word occurs.
    counts: HashMap<String, usize>,
    names: usize,
    /// What they all start with, up to a `|` or an `@`: the armature or the character, as exporters put it first.
    owner: Option<String>,
}

impl Vocabulary {
    pub fn add(&mut self, name: &str) {
        words(name).into_iter().for_each(|word| *self.counts.entry(bare(word).to_owned()).or_default() += 1);
        let owner = name.rfind(['|', '@']).map(|end| &name[..=end]).filter(|owner| owner.len() < name.len());
        self.owner = owner.filter(|owner| self.names == 0 || self.owner.as_deref() == Some(owner)).map(str::to_owned);
        self.names += 1;
    }

    fn without_owner<'a>(&self, name: &'a str) -> &'a str {
        self.owner.as_ref().filter(|_| self.names > 1).and_then(|owner| name.strip_prefix(owner)).unwrap_or(name)
    }

    /// The name, then ever shorter forms. What first tells it from its `neighbours` in the list stays, and
    /// so does its last word, unless all have that.
    pub fn forms<'a>(&self, name: &str, neighbours: impl Iterator<Item = &'a str>) -> Vec<String> {
        let parts = words(self.without_owner(name));
        let first_difference = |other: &str| {
            parts.iter().zip(words(self.without_owner(other))).take_while(|(a, b)| bare(a) == bare(b)).count()
        };
        let count = |index: usize| self.counts.get(bare(parts[index])).copied().unwrap_or(0);
        let last = Some(parts.len() - 1).filter(|&last| count(last) < self.names);
        let telling: Vec<usize> = neighbours.map(first_difference).chain(last).collect();
        let mut spare: Vec<usize> =
            (0..parts.len()).filter(|index| count(*index) > 1 && !telling.contains(index)).collect();
        spare.sort_by_key(|&index| std::cmp::Reverse(count(index)));
        spare.truncate(parts.len().saturating_sub(1));
        let form = |dropped: usize| {
            let mut form = String::new();
            for (index, part) in parts.iter().enumerate() {
                if !spare[..dropped].contains(&index) {
                    form += part;
                } else if !form.ends_with('…') {
                    form = format!("{}…", bare(&form));
                }
            }
            form
        };
        (0..=spare.len()).map(form).collect()
    }
}

fn is_a_gap(letter: char) -> bool {
    " _-.|/:@".contains(letter)
}

fn bare(word: &str) -> &str {
    word.trim_end_matches(is_a_gap)
}

/// Each with the gap that follows it. A capital after a small letter also starts one.
fn words(name: &str) -> Vec<&str> {
    let starts_a_word = |before: char, letter: char| {
        (is_a_gap(before) && !is_a_gap(letter)) || (before.is_lowercase() && letter.is_uppercase())
    };
    let pairs = name.chars().zip(name.char_indices().skip(1)).take(200);
    let cuts = pairs.filter(|(before, (_, letter))| starts_a_word(*before, *letter)).map(|(_, (at, _))| at);
    let bounds: Vec<usize> = [0].into_iter().chain(cuts).chain([name.len()]).collect();
    bounds.windows(2).map(|pair| &name[pair[0]..pair[1]]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_all_names_share_goes_first_and_what_tells_neighbours_apart_stays() {
        let names = [
            "Hero_Rifle_WalkLeft_Root_01",
            "Hero_Rifle_WalkLeft_Root_02",
            "Hero_Rifle_WalkRight_Root_01",
            "Hero_Bow_Root_01",
        ];
        let mut vocabulary = Vocabulary::default();
        names.into_iter().for_each(|name| vocabulary.add(name));
        let forms = vocabulary.forms(names[1], [names[0], names[2]].into_iter());
        assert_eq!(forms, [names[1], "…Rifle_WalkLeft_Root_02", "…Rifle_WalkLeft…02", "…WalkLeft…02", "…Left…02"]);
        assert_eq!(vocabulary.forms("", [].into_iter()), [""]);
    }

    #[test]
    fn the_owner_of_all_goes_from_every_row_and_the_last_word_stays() {
        let names = ["Human@Idle01", "Human@Run01_Backward", "Human@Run01_BackwardLeft", "Human@Walk01_Backward"];
        let mut vocabulary = Vocabulary::default();
        names.into_iter().for_each(|name| vocabulary.add(name));
        assert_eq!(vocabulary.forms(names[0], [names[1]].into_iter()), ["Idle01"]);
        assert_eq!(vocabulary.forms(names[1], [names[0], names[2]].into_iter()), ["Run01_Backward"]);
    }
}

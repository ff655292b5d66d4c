//! Reads bone names in the conventions of Mixamo, Unreal, Rigify, Biped, VRM, CMU, KayKit and MMD.

const HELPERS: [&str; 20] = [
    "ik", "fk", "pole", "target", "control", "ctrl", "mch", "twist", "roll", "slot", "socket", "dummy", "helper",
    "end", "nub", "leaf", "tip", "top", "site", "tweak",
];

/// MMD's Japanese names. A word comes before any that is part of it.
const JAPANESE: [(&str, &str); 27] = [
    ("左", "left"),
    ("右", "right"),
    ("ＩＫ", "ik"),
    ("捩", "twist"),
    ("ダミー", "dummy"),
    ("つま先", "toe"),
    ("足先", "toe"),
    ("手首", "wrist"),
    ("足首", "ankle"),
    ("ひじ", "elbow"),
    ("肘", "elbow"),
    ("ひざ", "knee"),
    ("膝", "knee"),
    ("親指", "thumb"),
    ("人差指", "index"),
    ("人指", "index"),
    ("中指", "middle"),
    ("薬指", "ring"),
    ("小指", "little"),
    ("上半身", "spine"),
    ("下半身", "pelvis"),
    ("首", "neck"),
    ("頭", "head"),
    ("肩", "shoulder"),
    ("腕", "arm"),
    ("足", "leg"),
    ("先", "tip"),
];

/// A name cut into lower-case words and numbers.
pub struct Words {
    words: Vec<String>,
    /// 0 for left, 1 for right.
    pub side: Option<usize>,
}

impl Words {
    pub fn new(name: &str) -> Self {
        let mut name = crate::text::without_namespace(name).to_owned();
        if !name.is_ascii() {
            name = JAPANESE.iter().fold(name, |name, (word, english)| name.replace(word, &format!(" {english} ")));
        }
        let letters: Vec<char> = name.chars().collect();
        let mut words = vec![String::new()];
        for (index, &letter) in letters.iter().enumerate() {
            let (before, after) = (index.checked_sub(1).map_or(' ', |before| letters[before]), letters.get(index + 1));
            let starts_word =
                letter.is_uppercase() && (before.is_lowercase() || after.is_some_and(|next| next.is_lowercase()));
            if starts_word || !before.is_alphanumeric() || letter.is_numeric() != before.is_numeric() {
                words.push(String::new());
            }
            if let Some(word) = words.last_mut().filter(|_| letter.is_alphanumeric()) {
                word.extend(letter.to_lowercase());
            }
        }
        // "lefthand", and CMU's "lhand".
        let split = |word: &String| {
            let joined = |side: &&str| {
                word.strip_prefix(side).is_some_and(|rest| (side.len() > 1 && !rest.is_empty()) || is_limb_word(rest))
            };
            let side = ["left", "right", "l", "r"].into_iter().find(joined).unwrap_or("");
            [side.to_owned(), word[side.len()..].to_owned()]
        };
        let words: Vec<String> = words.iter().flat_map(split).filter(|word| !word.is_empty()).collect();
        let side = words
            .iter()
            .find_map(|word| [["l", "left"], ["r", "right"]].iter().position(|names| names.contains(&word.as_str())));
        Self { words, side }
    }

    /// Whether a word, or two in a row, is one of `names`.
    pub fn has(&self, names: &[&str]) -> bool {
        let pair = |name: &str| self.words.windows(2).any(|pair| name.strip_prefix(pair[0].as_str()) == Some(&pair[1]));
        names.iter().any(|name| self.words.iter().any(|word| word == name) || pair(name))
    }

    /// What it has in common with its partner on the other side.
    pub fn without_side(&self, keeps_number: bool) -> String {
        let mut words: Vec<&str> = self.words.iter().map(String::as_str).collect();
        words.retain(|word| !["l", "left", "r", "right"].contains(word));
        words.pop_if(|last| !keeps_number && last.starts_with(char::is_numeric));
        words.join(" ")
    }

    pub fn is_helper(&self) -> bool {
        self.has(&HELPERS)
    }

    /// 0 for the thumb to 4 for the little finger.
    pub fn finger(&self) -> Option<usize> {
        let names: [&[&str]; 5] = [&["thumb"], &["index"], &["middle", "mid"], &["ring"], &["pinky", "little"]];
        // Biped: "Finger0" is the thumb and "Finger01" its next joint.
        let numbered = || self.words.windows(2).find(|pair| pair[0] == "finger")?[1].chars().next()?.to_digit(5);
        names.iter().position(|names| self.has(names)).or_else(|| numbered().map(|digit| digit as usize))
    }
}

fn is_limb_word(word: &str) -> bool {
    ["hand", "wrist", "foot", "toes", "femur", "tibia", "humerus", "radius", "clavicle", "thumb"].contains(&word)
}

/// Rigify cuts a limb bone in two: "forearm.L" and "forearm.L.001".
pub fn is_segment_of(name: &str, parent: &str) -> bool {
    let number = name.strip_prefix(parent).map(|rest| rest.trim_start_matches(['.', '_']));
    number.is_some_and(|number| number.len() == 3 && number.bytes().all(|byte| byte.is_ascii_digit()))
}

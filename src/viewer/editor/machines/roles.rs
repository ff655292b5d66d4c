//! What a clip's name says of its part in a character.

/// Words that make a clip something else than the plain one of its kind.
const ASIDE: [&str; 22] = [
    "back",
    "backward",
    "backwards",
    "bwd",
    "left",
    "right",
    "strafe",
    "crouch",
    "turn",
    "stop",
    "start",
    "sit",
    "sitting",
    "lie",
    "swim",
    "jump",
    "fall",
    "falling",
    "death",
    "hit",
    "pose",
    "to",
];
const ATTACKS: [&str; 8] = ["attack", "punch", "kick", "slash", "stab", "chop", "melee", "bite"];
const MAX_ATTACKS: usize = 3;

/// Of the part after the folders and the rig's name, in lower case. `RunFwd_01` has run, fwd and 01.
fn words(name: &str) -> Vec<String> {
    let (mut words, mut last) = (Vec::<String>::new(), ' ');
    for letter in name.rsplit(['|', '@', '/']).next().unwrap_or(name).chars() {
        let starts = !last.is_alphanumeric()
            || (letter.is_uppercase() && last.is_lowercase())
            || (letter.is_numeric() && !last.is_numeric());
        if letter.is_alphanumeric() {
            words.extend(starts.then(String::new));
            words.last_mut().into_iter().for_each(|word| word.extend(letter.to_lowercase()));
        }
        last = letter;
    }
    words
}

/// "run" also fits "running".
fn says(words: &[String], any: &[&str]) -> bool {
    let fits = |word: &String, stem: &str| {
        word.strip_prefix(stem).is_some_and(|rest| matches!(rest, "" | "s") || rest.len() <= 4 && rest.ends_with("ing"))
    };
    words.iter().any(|word| any.iter().any(|stem| fits(word, stem)))
}

pub fn plays_once(name: &str) -> bool {
    let words = words(name);
    let once = [
        "jump", "land", "death", "die", "hit", "roll", "dodge", "throw", "start", "enter", "exit", "shoot", "reload",
        "wave",
    ];
    (says(&words, &once) || says(&words, &ATTACKS)) && !says(&words, &["loop", "idle"])
}

#[derive(Debug, Default, PartialEq)]
pub struct Roles {
    pub idle: Option<String>,
    /// The slowest first.
    pub gaits: Vec<String>,
    /// From the ground to the ground.
    pub whole_jump: Option<String>,
    pub take_off: Option<String>,
    pub in_the_air: Option<String>,
    pub landing: Option<String>,
    pub attacks: Vec<String>,
}

impl Roles {
    pub fn of<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        let all: Vec<(&str, Vec<String>)> = names.map(|name| (name, words(name))).collect();
        let plainest = |fits: &dyn Fn(&[String]) -> bool| {
            all.iter()
                .filter(|(_, words)| fits(words))
                .min_by_key(|(_, words)| words.len())
                .map(|(name, _)| (*name).to_owned())
        };
        let plain =
            |kind: &[&str]| plainest(&|words| says(words, kind) && !says(words, &ASIDE) && !says(words, &ATTACKS));
        let of_a_jump =
            |part: &[&str]| plainest(&|words| says(words, &["jump"]) && says(words, part) && !says(words, &["to"]));
        let is_a_part = |words: &[String]| {
            says(words, &["start", "up", "begin", "idle", "loop", "air", "land", "end", "down", "fall", "to"])
        };
        let no_attack = ["idle", "block", "enter", "exit", "hit", "pose", "rm", "jump", "ranged"];
        let attacks: Vec<_> =
            all.iter().filter(|(_, words)| says(words, &ATTACKS) && !says(words, &no_attack)).collect();
        // A chain keeps to one weapon, which the first word tends to name.
        let mut chain = attacks.clone();
        chain.retain(|(_, words)| words.first() == attacks[0].1.first());
        Self {
            idle: plain(&["idle", "stand"]),
            gaits: [&["walk"][..], &["run", "jog", "trot"], &["sprint", "gallop"]]
                .into_iter()
                .filter_map(plain)
                .collect(),
            whole_jump: plainest(&|words| says(words, &["jump"]) && !is_a_part(words) && !says(words, &ATTACKS)),
            take_off: of_a_jump(&["start", "up", "begin"]),
            in_the_air: of_a_jump(&["idle", "loop", "air"])
                .or_else(|| plainest(&|words| says(words, &["fall", "air"]) && !says(words, &["land", "death", "to"]))),
            landing: plainest(&|words| says(words, &["land"])).or_else(|| of_a_jump(&["end", "down"])),
            attacks: if chain.len() > 1 { chain } else { attacks }
                .iter()
                .take(MAX_ATTACKS)
                .map(|(name, _)| (*name).to_owned())
                .collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_plainest_clip_of_each_kind_is_chosen() {
        let names = "Crouch_Idle_Loop Idle_Loop Idle_Talking_Loop Rig|RunningBackwards Rig|Running Walk_Formal_Loop Walk_Loop Jump_Start \
            Jump_Loop Jump_Land Punch_Cross Punch_Enter Punch_Jab Sword_Attack Rung_Climb";
        let named = |name: &str| Some(name.to_owned());
        let expected = Roles {
            idle: named("Idle_Loop"),
            gaits: vec!["Walk_Loop".into(), "Rig|Running".into()],
            whole_jump: None,
            take_off: named("Jump_Start"),
            in_the_air: named("Jump_Loop"),
            landing: named("Jump_Land"),
            attacks: vec!["Punch_Cross".into(), "Punch_Jab".into()],
        };
        assert_eq!(Roles::of(names.split_whitespace()), expected);
        assert_eq!(Roles::of(["", "Take 001"].into_iter()), Roles::default());
    }
}

//! What a key is when a file leaves it out, and the other ways to spell some, for serde.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer};

pub fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

pub fn is_one(value: &f64) -> bool {
    *value == 1.0
}

pub fn is_true(value: &bool) -> bool {
    *value
}

pub fn one() -> f64 {
    1.0
}

pub fn yes() -> bool {
    true
}

/// `true` and `false` are 1 and 0.
pub fn number_or_flag(text: &str) -> Option<f64> {
    let number = text.trim().parse::<bool>().map(f64::from).ok().or_else(|| text.trim().parse().ok());
    number.filter(|number| (*number as f32).is_finite())
}

/// The same for a table of parameters. A pair stands for `NAME.x` and `NAME.y`.
pub fn numbers_or_flags<'de, D: Deserializer<'de>>(deserializer: D) -> Result<BTreeMap<String, f64>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a number, true or false")]
    enum Value {
        Number(f64),
        Flag(bool),
        Pair([f64; 2]),
    }
    let numbers = |(name, value): (String, Value)| match value {
        Value::Number(number) => vec![(name, number)],
        Value::Flag(flag) => vec![(name, flag.into())],
        Value::Pair([x, y]) => vec![(format!("{name}.x"), x), (format!("{name}.y"), y)],
    };
    Ok(BTreeMap::deserialize(deserializer)?.into_iter().flat_map(numbers).collect())
}

/// A list of names, or one by itself.
pub mod one_or_many {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(names: &[String], serializer: S) -> Result<S::Ok, S::Error> {
        if let [only] = names { only.serialize(serializer) } else { names.serialize(serializer) }
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "expected a text, or several in a list")]
        enum Names {
            One(String),
            Many(Vec<String>),
        }
        Ok(match Names::deserialize(deserializer)? {
            Names::One(name) => vec![name],
            Names::Many(names) => names,
        })
    }
}

//! What a key is when a file leaves it out, for serde.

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

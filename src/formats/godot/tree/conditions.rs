//! An `advance_expression` as conditions. What it reads of a script becomes a parameter of that name.

use std::fmt;

/// Each with its opposite and a word for it. The longer come first.
const SIGNS: [[&str; 3]; 6] = [
    [">=", "<", "at least"],
    ["<=", ">", "at most"],
    ["==", "!=", "is"],
    ["!=", "==", "is"],
    [">", "<=", "above"],
    ["<", ">=", "below"],
];
const MAX_CHOICES: usize = 32;
const MAX_LENGTH: usize = 400;

#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    pub name: String,
    sign: &'static str,
    number: f64,
}

impl Condition {
    pub fn is_on(name: &str) -> Self {
        Self { name: crate::formats::graph::parameter_name(name), sign: "!=", number: 0.0 }
    }

    pub fn opposite(&self) -> Self {
        let sign = SIGNS.iter().find(|[sign, ..]| *sign == self.sign).map_or(self.sign, |[_, opposite, _]| opposite);
        Self { sign, ..self.clone() }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match (self.sign, self.number) {
            ("!=", 0.0) => write!(formatter, "{}", self.name),
            ("==", 0.0) => write!(formatter, "not {}", self.name),
            (sign, number) => write!(formatter, "{} {sign} {number}", self.name),
        }
    }
}

/// It holds if all the conditions of any one choice do.
pub type Choices = Vec<Vec<Condition>>;

/// One that is too involved is a single flag.
pub fn of(expression: &str) -> Choices {
    let text = expression.split_whitespace().collect::<Vec<_>>().join(" ");
    (text.len() <= MAX_LENGTH)
        .then(|| choices(&text, false))
        .flatten()
        .unwrap_or_else(|| vec![vec![Condition::is_on(&text)]])
}

/// `None` if there would be too many.
pub fn both(one: &Choices, other: &Choices) -> Option<Choices> {
    let pairs = one.iter().flat_map(|one| other.iter().map(move |other| [&one[..], other].concat()));
    (one.len() * other.len() <= MAX_CHOICES).then(|| pairs.collect())
}

fn choices(text: &str, is_negated: bool) -> Option<Choices> {
    let text = text.trim();
    for (signs, is_either) in [([" or ", "||"], true), ([" and ", "&&"], false)] {
        if let Some((left, right)) = signs.iter().find_map(|sign| split(text, sign)) {
            let (left, right) = (choices(left, is_negated)?, choices(right, is_negated)?);
            let either = || Some([&left[..], &right].concat()).filter(|all| all.len() <= MAX_CHOICES);
            return if is_either != is_negated { either() } else { both(&left, &right) };
        }
    }
    let negation = text.strip_prefix('!').or(text.strip_prefix("not").filter(|rest| rest.starts_with([' ', '('])));
    if let Some(rest) = negation {
        return choices(rest, !is_negated);
    }
    let is_in_brackets = text.starts_with('(') && outermost(text).nth(1).is_none();
    if let Some(within) = text.strip_suffix(')').filter(|_| is_in_brackets) {
        return choices(&within[1..], is_negated);
    }
    if let Ok(holds) = text.parse::<bool>() {
        return Some(if holds == is_negated { Vec::new() } else { vec![Vec::new()] });
    }
    let condition = comparison(text);
    (!condition.name.is_empty()).then(|| vec![vec![if is_negated { condition.opposite() } else { condition }]])
}

fn comparison(text: &str) -> Condition {
    let found = SIGNS.iter().find_map(|[sign, _, word]| Some((split(text, sign)?, *sign, word)));
    let Some(((left, right), sign, word)) = found else { return Condition::is_on(text) };
    let (left, right) = (left.trim(), right.trim());
    match right.parse::<bool>().map(f64::from).ok().or(right.parse().ok()).filter(|number: &f64| number.abs() < 1e30) {
        Some(number) => Condition { sign, number, ..Condition::is_on(left) },
        None => Condition {
            sign: if sign == "!=" { "==" } else { "!=" },
            ..Condition::is_on(&format!("{left} {word} {right}"))
        },
    }
}

/// The places that lie in no brackets and no quotes.
fn outermost(text: &str) -> impl Iterator<Item = usize> {
    let (mut depth, mut quote) = (0, None);
    text.char_indices().filter_map(move |(at, letter)| {
        let is_outside = depth == 0 && quote.is_none();
        match (letter, quote) {
            ('"' | '\'', None) => quote = Some(letter),
            (_, Some(open)) => quote = quote.filter(|_| letter != open),
            ('(' | '[', _) => depth += 1,
            (')' | ']', _) => depth -= 1,
            _ => {}
        }
        is_outside.then_some(at)
    })
}

fn split<'a>(text: &'a str, sign: &str) -> Option<(&'a str, &'a str)> {
    let at = outermost(text).find(|&at| text[at..].starts_with(sign))?;
    Some((&text[..at], &text[at + sign.len()..]))
}

#[cfg(test)]
mod tests {
    fn spelled(expression: &str) -> String {
        let words =
            |choice: &Vec<super::Condition>| choice.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ");
        super::of(expression).iter().map(words).collect::<Vec<_>>().join(" | ")
    }

    #[test]
    fn an_expression_becomes_choices_of_conditions() {
        assert_eq!(
            spelled("is_on_floor() && (velocity.y<-0.5 or !hurt)"),
            "is_on_floor(), velocity.y < -0.5 | is_on_floor(), not hurt"
        );
        assert_eq!(spelled("not (a > 1 and state != States.RUN)"), "a <= 1 | state is States.RUN");
        assert_eq!(spelled("Input.is_action_pressed(\"a or b\") == false"), "not Input.is_action_pressed(\"a or b\")");
        assert_eq!(spelled("(a) + (b) >= c"), "(a) + (b) at least c");
    }
}

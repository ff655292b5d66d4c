//! The syntax of `.tscn`, `.tres` and `.import` files: sections of keys and values.

use std::ops::Index;

use crate::error::{Locate, Result, bail, ensure, error};
use crate::formats::limits::{Budget, MAX_NESTING};
use crate::text;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Value {
    #[default]
    Nothing,
    /// Also `true` and `false`.
    Number(f64),
    Text(String),
    List(Vec<Value>),
    Table(Vec<(String, Value)>),
    /// Such as `Vector2(0, 1)`.
    Call(String, Vec<Value>),
    /// A packed array of 32-bit numbers. Those of other kinds hold meshes and images, and are passed over.
    Numbers(Vec<f32>),
}

impl Index<&str> for Value {
    type Output = Self;

    fn index(&self, key: &str) -> &Self {
        self.entries().iter().rfind(|(known, _)| known == key).map_or(&Self::Nothing, |(_, value)| value)
    }
}

impl Value {
    pub fn number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number).filter(|number| number.abs() < 1e30) } else { None }
    }

    pub fn flag(&self, default: bool) -> bool {
        self.number().map_or(default, |number| number != 0.0)
    }

    /// Also that within `NodePath("…")` and the like.
    pub fn text(&self) -> &str {
        match self {
            Self::Text(text) => text,
            Self::Call(_, arguments) => arguments.first().map_or("", Self::text),
            _ => "",
        }
    }

    pub fn items(&self) -> &[Self] {
        if let Self::List(items) | Self::Call(_, items) = self { items } else { &[] }
    }

    pub fn entries(&self) -> &[(String, Self)] {
        if let Self::Table(entries) = self { entries } else { &[] }
    }

    pub fn numbers(&self) -> &[f32] {
        if let Self::Numbers(numbers) = self { numbers } else { &[] }
    }

    pub fn pair(&self) -> Option<[f64; 2]> {
        Some([self.items().first()?.number()?, self.items().get(1)?.number()?])
    }

    pub fn is_there(&self) -> bool {
        *self != Self::Nothing
    }
}

#[derive(Debug)]
pub struct Section {
    pub tag: String,
    /// Both are tables: what stands within its brackets, and the lines below them.
    pub head: Value,
    pub body: Value,
    pub line: usize,
}

pub fn parse(text: &str, budget: &mut Budget) -> Result<Vec<Section>> {
    let mut parser = Parser { text, at: 0, budget };
    parser.sections().at(|| format!("line {}", text::line_of(text, parser.at)))
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    budget: &'a mut Budget,
}

impl<'a> Parser<'a> {
    fn take_while(&mut self, goes_on: impl Fn(char) -> bool) -> &'a str {
        let rest = &self.text[self.at..];
        let taken = &rest[..rest.find(|letter| !goes_on(letter)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    /// After any space and comments.
    fn peek(&mut self) -> Option<char> {
        loop {
            self.take_while(char::is_whitespace);
            match self.text[self.at..].chars().next() {
                Some(';') => _ = self.take_while(|letter| letter != '\n'),
                next => return next,
            }
        }
    }

    fn eat(&mut self, sign: char) -> bool {
        let is_next = self.peek() == Some(sign);
        self.at += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, sign: char) -> Result<()> {
        ensure!(self.eat(sign), "expected {sign}{}", if self.peek().is_none() { ", but the file ends" } else { "" });
        Ok(())
    }

    fn sections(&mut self) -> Result<Vec<Section>> {
        let (mut sections, mut line, mut counted) = (Vec::new(), 1, 0);
        while self.peek().is_some() {
            line += self.text[counted..self.at].matches('\n').count();
            counted = self.at;
            self.expect('[')?;
            self.budget.spend_bytes(1, size_of::<Section>() as u64)?;
            let tag = self.take_while(|letter| !letter.is_whitespace() && letter != ']').to_owned();
            let (mut head, mut body) = (Vec::new(), Vec::new());
            while !self.eat(']') {
                head.push(self.assignment()?);
            }
            while self.peek().is_some_and(|next| next != '[') {
                body.push(self.assignment()?);
            }
            sections.push(Section { tag, head: Value::Table(head), body: Value::Table(body), line });
        }
        Ok(sections)
    }

    fn assignment(&mut self) -> Result<(String, Value)> {
        let key = match self.peek() {
            Some('"') => self.string()?,
            _ => self.take_while(|letter| letter != '=' && letter != '\n').trim_end().to_owned(),
        };
        self.expect('=')?;
        Ok((key, self.value(0)?))
    }

    fn string(&mut self) -> Result<String> {
        self.expect('"')?;
        let (mut string, mut letters) = (String::new(), self.text[self.at..].chars());
        let unclosed = || error!("a text has no closing quote");
        loop {
            string.push(match letters.next().ok_or_else(unclosed)? {
                '"' => break,
                '\\' => match letters.next().ok_or_else(unclosed)? {
                    'n' => '\n',
                    't' => '\t',
                    'r' => '\r',
                    kind @ ('u' | 'U') => {
                        let digits: String = letters.by_ref().take(if kind == 'u' { 4 } else { 6 }).collect();
                        u32::from_str_radix(&digits, 16).ok().and_then(char::from_u32).unwrap_or('\u{fffd}')
                    }
                    other => other,
                },
                other => other,
            });
        }
        self.at = self.text.len() - letters.as_str().len();
        Ok(string)
    }

    fn value(&mut self, depth: usize) -> Result<Value> {
        ensure!(depth < MAX_NESTING, "values are nested past the limit of {MAX_NESTING} levels");
        self.budget.spend_bytes(1, 2 * size_of::<Value>() as u64)?;
        if self.eat('&') || self.eat('^') || self.peek() == Some('"') {
            return Ok(Value::Text(self.string()?));
        }
        if self.eat('[') {
            return Ok(Value::List(self.items(']', depth)?));
        }
        if self.eat('{') {
            return Ok(table(self.items('}', depth)?));
        }
        let word = self.take_while(|letter| letter.is_ascii_alphanumeric() || "_+-.".contains(letter));
        if self.text[self.at..].starts_with(['(', '[']) && !word.is_empty() {
            return self.call(word, depth);
        }
        Ok(match word {
            "" => bail!("expected a value"),
            "true" => Value::Number(1.0),
            "false" => Value::Number(0.0),
            "null" | "nil" => Value::Nothing,
            _ if word.starts_with(char::is_uppercase) => Value::Text(word.to_owned()),
            _ => Value::Number(number(word)?),
        })
    }

    /// Colons part them as commas do, so a table's keys and values come in turn.
    fn items(&mut self, end: char, depth: usize) -> Result<Vec<Value>> {
        let mut items = Vec::new();
        while !self.eat(end) {
            items.push(self.value(depth + 1)?);
            if !self.eat(',') && !self.eat(':') {
                return self.expect(end).map(|()| items);
            }
        }
        Ok(items)
    }

    fn call(&mut self, name: &str, depth: usize) -> Result<Value> {
        let is_typed = self.eat('[');
        if is_typed {
            self.items(']', depth)?;
        }
        self.expect('(')?;
        if name.starts_with("Packed") && name != "PackedStringArray" {
            let within = self.take_while(|letter| letter != ')');
            self.expect(')')?;
            let words = within.split(',').map(str::trim).filter(|word| !word.is_empty());
            let kept = words.take(if name.ends_with("32Array") { usize::MAX } else { 0 });
            self.budget.spend_bytes(kept.clone().count() as u64, 4)?;
            return Ok(Value::Numbers(kept.map(|word| Ok(number(word)? as f32)).collect::<Result<_>>()?));
        }
        let mut items = self.items(')', depth)?;
        Ok(match name {
            _ if is_typed => items.pop().unwrap_or_default(),
            "Object" => table(items.into_iter().skip(1)),
            _ => Value::Call(name.to_owned(), items),
        })
    }
}

fn number(word: &str) -> Result<f64> {
    word.replace("inf_neg", "-inf").parse().map_err(|_| error!("{word:?} is not a number"))
}

fn table(items: impl IntoIterator<Item = Value>) -> Value {
    let mut items = items.into_iter();
    Value::Table(std::iter::from_fn(|| Some((items.next()?.text().to_owned(), items.next()?))).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_of_every_kind_are_read_and_a_fault_has_its_line() {
        let text = r#"; a comment
[node name="A \"b\"" groups=["x"] instance=ExtResource("1_a")]
"parameters/Add 2/amount" = -1e-01
typed = Array[ExtResource("2")]([&"é\u00e9", true])
map = Object(BoneMap,"bone_map/Hips":&"pelvis"
)
keys = {
"times": PackedFloat32Array(0, 0.5),
"data": PackedByteArray("AAE=")
}
"#;
        let sections = parse(text, &mut Budget::default()).unwrap();
        let Section { head, body, line, .. } = &sections[0];
        assert_eq!((head["name"].text(), head["instance"].text(), *line), ("A \"b\"", "1_a", 2));
        assert_eq!(body["parameters/Add 2/amount"].number(), Some(-0.1));
        assert_eq!(body["typed"].items(), [Value::Text("éé".into()), Value::Number(1.0)]);
        assert_eq!((body["map"]["bone_map/Hips"].text(), body["keys"]["times"].numbers()), ("pelvis", &[0.0, 0.5][..]));
        let fault = |text: &str| parse(text, &mut Budget::default()).unwrap_err().to_string();
        assert!(fault("[a]\n\nb = Vector2(1 2)").contains("line 3"));
        assert!(fault(&format!("[a]\nb = {}", "[".repeat(500))).contains("limit"));
    }
}

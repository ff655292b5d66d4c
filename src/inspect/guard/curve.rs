//! Whole numbers over time, stored as the changes of their slope: for smooth motion those are near zero.

use crate::error::Result;
use crate::inspect::baseline::broken;

/// Once it stops changing, its last number stands for all later ones.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Curve(Vec<i32>);

impl Curve {
    /// `index` goes up by one with each call.
    pub fn set(&mut self, index: usize, number: i32) {
        if self.0.last() != Some(&number) {
            self.0.resize(index, self.0.last().copied().unwrap_or(number));
            self.0.push(number);
        }
    }

    pub fn at(&self, index: usize) -> i32 {
        self.0.get(index).or(self.0.last()).copied().unwrap_or(0)
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        let mut push = |number: i32| {
            let mut left = ((number << 1) ^ (number >> 31)) as u32;
            while left >= 0x80 {
                out.push(left as u8 | 0x80);
                left >>= 7;
            }
            out.push(left as u8);
        };
        push(self.0.len() as i32);
        (0..self.0.len()).for_each(|index| push(self.0[index].wrapping_sub(expected(&self.0[..index]))));
    }

    /// Takes its bytes off the front.
    pub fn read(bytes: &mut &[u8]) -> Result<Self> {
        let mut next = || {
            let length = bytes.iter().take(5).position(|byte| *byte < 0x80).ok_or_else(|| broken("it is cut off"))?;
            let (own, rest) = bytes.split_at(length + 1);
            *bytes = rest;
            let folded = own.iter().rev().fold(0_u32, |number, byte| number << 7 | u32::from(byte & 0x7f));
            Ok::<_, crate::error::Error>((folded >> 1) as i32 ^ -((folded & 1) as i32))
        };
        let mut numbers = Vec::new();
        for _ in 0..next()? {
            numbers.push(next()?.wrapping_add(expected(&numbers)));
        }
        Ok(Self(numbers))
    }
}

fn expected(earlier: &[i32]) -> i32 {
    match *earlier {
        [.., before, last] => last.wrapping_add(last.wrapping_sub(before)),
        [only] => only,
        [] => 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_straight_line_is_zeros_and_any_numbers_come_back() {
        let curve_of = |numbers: &[i32]| {
            let (mut curve, mut bytes) = (Curve::default(), Vec::new());
            numbers.iter().enumerate().for_each(|(index, &number)| curve.set(index, number));
            curve.write(&mut bytes);
            bytes
        };
        assert_eq!(curve_of(&[100, 99, 98, 97, 97, 97]), [8, 0xc8, 1, 1, 0, 0]);
        let numbers = [5, 5, i32::MIN, i32::MAX, 0, 0];
        let read = Curve::read(&mut &curve_of(&numbers)[..]).unwrap();
        assert_eq!([0, 1, 2, 3, 4, 5].map(|index| read.at(index)), numbers);
        assert!(Curve::read(&mut &[8, 0xc8][..]).is_err());
    }
}

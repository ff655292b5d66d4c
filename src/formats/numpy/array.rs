//! One array in NumPy's .npy form: a header that is a Python dictionary, and then the values.

use crate::error::{Result, bail, ensure, error};
use crate::formats::limits::Budget;

pub const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy itself refuses a header of over 10,000 bytes.
pub const MAX_HEADER_BYTES: usize = 16 << 10;

#[derive(Clone, Debug)]
pub struct Header {
    pub shape: Vec<usize>,
    /// NumPy's letter for the type, such as `f`, and `V` for records.
    kind: char,
    item_bytes: usize,
    is_big_endian: bool,
    is_by_column: bool,
    /// Where the values start.
    start: usize,
}

/// Its last index runs fastest.
pub struct Numbers {
    pub shape: Vec<usize>,
    pub values: Vec<f32>,
}

impl Header {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let (length, start) = match bytes.strip_prefix(MAGIC) {
            Some(&[1, _, low, high, ..]) => (usize::from(u16::from_le_bytes([low, high])), 10),
            Some(&[2 | 3, _, a, b, c, d, ..]) => (u32::from_le_bytes([a, b, c, d]) as usize, 12),
            _ => bail!("it is not a NumPy array of version 1, 2 or 3"),
        };
        ensure!(length <= MAX_HEADER_BYTES - start, "the array's header is too long");
        let text = bytes.get(start..start + length).ok_or_else(|| error!("the array's header is cut off"))?;
        Self::of_text(&String::from_utf8_lossy(text).replace('"', "'"), start + length)
            .ok_or_else(|| error!("the array's header has no valid descr, fortran_order and shape"))
    }

    fn of_text(text: &str, start: usize) -> Option<Self> {
        let value =
            |key: &str| Some(text.rsplit_once(&format!("'{key}'"))?.1.trim_start().strip_prefix(':')?.trim_start());
        let sizes = value("shape")?.strip_prefix('(')?.split_once(')')?.0.split(',');
        // Python 2 wrote 22L.
        let sizes = sizes.map(|size| size.trim().trim_end_matches('L')).filter(|size| !size.is_empty());
        let spelled = value("descr")?.strip_prefix('\'').map_or(Some("V"), |rest| rest.split('\'').next())?;
        let mut letters = spelled.trim_start_matches(['<', '>', '|', '=']).chars();
        let (kind, width) = (letters.next()?, letters.as_str().parse::<u16>().map_or(0, usize::from));
        Some(Self {
            shape: sizes.map(|size| size.parse().ok()).collect::<Option<_>>()?,
            kind,
            item_bytes: if kind == 'U' { 4 * width } else { width },
            is_big_endian: spelled.starts_with('>'),
            is_by_column: value("fortran_order")?.starts_with("True"),
            start,
        })
    }

    pub fn is_pickled(&self) -> bool {
        self.kind == 'O'
    }

    /// "41 × 22 × 3"
    pub fn in_words(&self) -> String {
        match &self.shape[..] {
            _ if self.is_pickled() => "pickled".into(),
            [] => "one value".into(),
            sizes => sizes.iter().map(usize::to_string).collect::<Vec<_>>().join(" × "),
        }
    }

    /// The bytes of all its values, which are paid for as `each` bytes once they are decoded.
    fn items<'a>(&self, file: &'a [u8], each: usize, budget: &mut Budget) -> Result<&'a [u8]> {
        let count = self.shape.iter().fold(1_usize, |count, size| count.saturating_mul(*size));
        let bytes = file.get(self.start..).and_then(|rest| rest.get(..count.saturating_mul(self.item_bytes)));
        let bytes = bytes.ok_or_else(|| error!("the array of {} is cut off", self.in_words()))?;
        budget.spend_bytes(count as u64, each as u64)?;
        Ok(bytes)
    }

    pub fn numbers(&self, file: &[u8], budget: &mut Budget) -> Result<Numbers> {
        let bytes = self.items(file, size_of::<f32>(), budget)?;
        let values = match (self.kind, self.item_bytes) {
            ('f', 4) => self.decoded(bytes, f32::from_le_bytes),
            ('f', 8) => self.decoded(bytes, |item| f64::from_le_bytes(item) as f32),
            ('i', 1) => self.decoded(bytes, |item| i8::from_le_bytes(item).into()),
            ('i', 2) => self.decoded(bytes, |item| i16::from_le_bytes(item).into()),
            ('i', 4) => self.decoded(bytes, |item| i32::from_le_bytes(item) as f32),
            ('i', 8) => self.decoded(bytes, |item| i64::from_le_bytes(item) as f32),
            ('u', 1) => self.decoded(bytes, |[item]| item.into()),
            ('u', 2) => self.decoded(bytes, |item| u16::from_le_bytes(item).into()),
            ('u', 4) => self.decoded(bytes, |item| u32::from_le_bytes(item) as f32),
            ('u', 8) => self.decoded(bytes, |item| u64::from_le_bytes(item) as f32),
            (kind, size) => bail!("its type is {kind}{size}; save it as float32 or float64"),
        };
        let values = if self.is_by_column && !values.is_empty() { by_row(&values, &self.shape) } else { values };
        if let Some(place) = values.iter().position(|value| !value.is_finite()) {
            let row = place / self.shape.iter().skip(1).product::<usize>();
            bail!("row {row} has a number that is not finite");
        }
        Ok(Numbers { shape: self.shape.clone(), values })
    }

    fn decoded<T, const N: usize>(&self, bytes: &[u8], from_le_bytes: impl Fn([u8; N]) -> T) -> Vec<T> {
        let item = |&(mut item): &[u8; N]| {
            if self.is_big_endian {
                item.reverse();
            }
            from_le_bytes(item)
        };
        bytes.as_chunks().0.iter().map(item).collect()
    }

    pub fn texts(&self, file: &[u8], budget: &mut Budget) -> Result<Vec<String>> {
        ensure!(matches!(self.kind, 'U' | 'S') && self.item_bytes > 0, "it holds no text");
        let text = |item: &[u8]| match self.kind {
            'U' => self.decoded(item, u32::from_le_bytes).into_iter().filter_map(char::from_u32).collect(),
            _ => String::from_utf8_lossy(item).into_owned(),
        };
        let items = self.items(file, size_of::<String>() + self.item_bytes, budget)?.chunks(self.item_bytes);
        Ok(items.map(|item| text(item).trim_end_matches('\0').to_owned()).collect())
    }
}

/// From an order in which the first index runs fastest.
fn by_row(values: &[f32], shape: &[usize]) -> Vec<f32> {
    let sizes: Vec<usize> = shape.iter().copied().filter(|size| *size > 1).collect();
    let place = |index: usize| {
        let step = |(place, rest): (usize, usize), size: &usize| (place * size + rest % size, rest / size);
        sizes.iter().rev().fold((0, index), step).0
    };
    (0..values.len()).map(|index| values[place(index)]).collect()
}

//! The compiled form of an AnimationSequence (.xnb).

use glam::Vec4;

use super::sequence::{BoneKeys, Sequence, width};
use crate::animation::Skeleton;
use crate::error::{Locate, Result, bail, ensure, error};

pub const READER: &str = "RobotGameData.GameObject.AnimationReader";
const COMPRESSION_FLAGS: u8 = 0xc0;
pub const SIZE_OFFSET: usize = 6;

pub fn read(bytes: &[u8]) -> Result<Sequence> {
    let mut input = Input { bytes, offset: 0 };
    header(&mut input).and_then(|()| payload(&mut input)).at(|| format!("offset {}", input.offset))
}

fn header(input: &mut Input) -> Result<()> {
    let [.., flags] = input.array::<SIZE_OFFSET>()?;
    ensure!(
        flags & COMPRESSION_FLAGS == 0,
        "this XNB is compressed ({}); build the content without compression",
        if flags & 0x80 != 0 { "LZX" } else { "LZ4" }
    );
    let size = input.count()?;
    ensure!(size <= input.bytes.len(), "the file is truncated: it has {} of its {size} bytes", input.bytes.len());
    let mut readers = Vec::new();
    for _ in 0..input.seven_bit()? {
        readers.push(input.string()?);
        let _version = input.array::<4>()?;
    }
    let _shared_resources = input.seven_bit()?;
    let reader = input
        .seven_bit()?
        .checked_sub(1)
        .and_then(|index| readers.get(index))
        .ok_or_else(|| error!("the XNB holds no object"))?;
    ensure!(
        reader.starts_with(READER),
        "this XNB is for {}; rigview reads only {READER}",
        reader.split(',').next().unwrap_or(reader)
    );
    Ok(())
}

fn payload(input: &mut Input) -> Result<Sequence> {
    let count = input.count()?;
    ensure!(count <= Skeleton::MAX_NODES, "{count} tracks are past the limit of 65,535 nodes");
    let mut sequence = Sequence { duration: input.number()?, bones: Vec::new() };
    for _ in 0..count {
        let (place, name, key_count) = (format!("offset {}", input.offset), input.string()?, input.count()?);
        let (_duration, key_interval) = (input.number()?, input.number()?);
        let [has @ .., has_time] = input.array::<4>()?.map(|flag| flag != 0);
        let fixed = input.array::<3>()?.map(|flag| flag != 0);
        let values = [input.list(width(0))?, input.list(width(1))?, input.list(width(2))?];
        let times = input.list(1)?.iter().map(|time| time.x).collect();
        sequence.bones.push(BoneKeys { place, name, key_count, key_interval, has, fixed, values, has_time, times });
    }
    Ok(sequence)
}

struct Input<'a> {
    bytes: &'a [u8],
    offset: usize,
}

impl<'a> Input<'a> {
    fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let taken = self.bytes[self.offset..]
            .get(..length)
            .ok_or_else(|| error!("the file is cut off: {length} more bytes are needed"))?;
        self.offset += length;
        Ok(taken)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let bytes = self.take(N)?;
        Ok(std::array::from_fn(|index| bytes[index]))
    }

    fn number(&mut self) -> Result<f32> {
        self.array().map(f32::from_le_bytes)
    }

    fn count(&mut self) -> Result<usize> {
        let count = i32::from_le_bytes(self.array()?);
        count.try_into().map_err(|_| error!("a count is {count}"))
    }

    fn seven_bit(&mut self) -> Result<usize> {
        let mut value = 0;
        for shift in [0, 7, 14, 21, 28] {
            let [byte] = self.array()?;
            value |= usize::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        bail!("a length is longer than five bytes")
    }

    fn string(&mut self) -> Result<String> {
        let length = self.seven_bit()?;
        Ok(String::from_utf8_lossy(self.take(length)?).into_owned())
    }

    fn list(&mut self, width: usize) -> Result<Vec<Vec4>> {
        let length = self.count()?.saturating_mul(width * 4);
        let value = |item: &[[u8; 4]]| {
            Vec4::from(std::array::from_fn(|axis| item.get(axis).map_or(0.0, |bytes| f32::from_le_bytes(*bytes))))
        };
        Ok(self.take(length)?.as_chunks().0.chunks(width).map(value).collect())
    }
}

//! Motion in NumPy's arrays (.npy and .npz), as generators and video capture save it. Nothing is ever unpickled.

mod archive;
mod array;
mod axis_angles;
mod kimodo;
mod motion;
mod own;
mod positions;
mod skeletons;
#[cfg(all(test, feature = "app"))]
mod tests;
#[cfg(feature = "app")]
pub mod write;

use glam::Vec3;

use super::{Contents, Reading, WarningKind, files};
use crate::error::{Error, Result, ensure, error};
use archive::Array;
use array::Numbers;

const RATE_NAMES: [&str; 4] = ["mocap_framerate", "mocap_frame_rate", "fps", "frame_rate"];
const GUESSED_RATE: f64 = 30.0;
pub const RATES: std::ops::RangeInclusive<f64> = 1e-3..=1e4;

pub fn has_arrays_extension(name: &str) -> bool {
    ["npy", "npz"].iter().any(|known| files::has_extension(name, known))
}

/// By the first bytes of a file.
pub fn is_one(bytes: &[u8]) -> bool {
    let first_name = || {
        let length = usize::from(u16::from_le_bytes(*bytes.get(26..)?.first_chunk()?));
        bytes.get(30..30 + length).filter(|_| bytes.starts_with(b"PK\x03\x04"))
    };
    bytes.starts_with(array::MAGIC) || first_name().is_some_and(|name| name.ends_with(b".npy"))
}

/// `load` is the Python that gives its arrays by name.
fn refusal_of_a_pickle(load: &str) -> Error {
    error!(
        "it holds a Python pickle, which can run any code and is never loaded. If you trust the file, save it as plain \
         arrays: numpy.savez(\"plain.npz\", **{load})"
    )
}

pub fn read(bytes: &[u8], reading: &mut Reading) -> Result<Contents> {
    let zip = archive::open(bytes)?;
    let mut arrays = Arrays { all: archive::arrays(bytes, zip.as_ref())?, reading };
    let motion = match () {
        () if own::fits(&arrays) => own::read(&mut arrays)?,
        () if kimodo::fits(&arrays) => kimodo::read(&mut arrays)?,
        () if axis_angles::fits(&arrays) => axis_angles::read(&mut arrays)?,
        () => positions::read(&mut arrays)?.ok_or_else(|| arrays.refusal())?,
    };
    let rate = match arrays.reading.source_fps {
        Some(rate) => rate,
        None if arrays.has(&RATE_NAMES) => {
            arrays.numbers(&RATE_NAMES)?.values.first().copied().map_or(0.0, crate::text::decimal)
        }
        None => motion.usual_rate.unwrap_or_else(|| {
            arrays.warn("it states no frame rate, so it plays at 30 frames a second; --source-fps gives another");
            GUESSED_RATE
        }),
    };
    ensure!(RATES.contains(&rate), "its frame rate is {rate}; give the true one with --source-fps");
    let keys = motion.takes.iter().flat_map(|take| &take.rotations).map(Vec::len).sum::<usize>();
    reading.budget.spend_keys(keys as u64)?;
    motion.into_contents(&files::stem(&reading.path), rate)
}

/// A file's arrays. Each method takes the names that one array may go by.
struct Arrays<'a, 'r> {
    all: Vec<Array<'a>>,
    reading: &'r mut Reading,
}

impl Arrays<'_, '_> {
    fn place(&self, names: &[&str]) -> Option<usize> {
        names
            .iter()
            .find_map(|name| self.all.iter().position(|array| array.name == *name && !array.header.is_pickled()))
    }

    fn find(&self, names: &[&str]) -> Option<&Array<'_>> {
        self.place(names).map(|place| &self.all[place])
    }

    fn has(&self, names: &[&str]) -> bool {
        self.place(names).is_some()
    }

    /// The numbers in one frame.
    fn row_size(&self, names: &[&str]) -> usize {
        let size =
            |array: &Array| array.header.shape.iter().skip(1).fold(1_u32, |all, size| all.saturating_mul(*size as u32));
        self.find(names).map_or(0, |array| size(array) as usize)
    }

    fn numbers(&mut self, names: &[&str]) -> Result<Numbers> {
        self.all[self.place(names).ok_or_else(|| self.refusal())?].numbers(&mut self.reading.budget)
    }

    fn texts(&mut self, name: &str) -> Result<Vec<String>> {
        self.all[self.place(&[name]).ok_or_else(|| self.refusal())?].texts(&mut self.reading.budget)
    }

    /// Also returns the number of its rows, which is not 0, and is `rows` if that is given.
    fn vectors(&mut self, names: &[&str], rows: Option<usize>) -> Result<(Vec<Vec3>, usize)> {
        let Numbers { shape, values } = self.numbers(names)?;
        let found = shape.first().copied().unwrap_or(0);
        ensure!(
            !values.is_empty() && found > 0 && values.len() % (3 * found) == 0 && rows.is_none_or(|rows| rows == found),
            "{} must have one row of vectors for each frame; {}",
            names[0],
            self.in_words()
        );
        Ok((values.as_chunks().0.iter().copied().map(Vec3::from).collect(), found))
    }

    fn warn(&mut self, message: &str) {
        self.reading.warn(WarningKind::Skipped, message);
    }

    fn in_words(&self) -> String {
        let each = self.all.iter().take(30).map(|array| format!("{} ({})", array.title(), array.header.in_words()));
        format!("it has {}", if self.all.is_empty() { "no arrays".into() } else { each.collect::<Vec<_>>().join(", ") })
    }

    fn refusal(&self) -> Error {
        let load = format!("numpy.load({:?}, allow_pickle=True)", files::name(&self.reading.path));
        match self.all.iter().find(|array| array.header.is_pickled()) {
            Some(array) if array.title() != array.name => refusal_of_a_pickle(&format!("{load}.item()")),
            Some(array) if array.header.shape.is_empty() => {
                refusal_of_a_pickle(&format!("{load}[{:?}].item()", array.name))
            }
            Some(_) => refusal_of_a_pickle(&format!("{{k: v.tolist() for k, v in {load}.items()}}")),
            None => error!(
                "no motion that rigview knows: {}. It reads SMPL's poses and trans, joint positions of frames × 22, 24 or \
                 52 × 3, Kimodo's posed_joints and global_rot_mats, and the arrays that it writes",
                self.in_words()
            ),
        }
    }
}

//! The named arrays of a file: one for a .npy, and a zip of them for a .npz.

use std::borrow::Cow;
use std::io::Read;

use rawzip::{CompressionMethod, ZipArchive, ZipSliceEntry};

use super::array::{Header, MAGIC, MAX_HEADER_BYTES, Numbers};
use crate::error::{Error, Locate, Result, bail, ensure, error};
use crate::formats::limits::Budget;

/// Each costs a look at its header, and no motion has nearly so many.
const MAX_ARRAYS: usize = 1000;
/// What NumPy calls an array that was saved with no name.
pub const UNNAMED: &str = "arr_0";

enum Stored<'a> {
    Plain(&'a [u8]),
    Zipped { entry: ZipSliceEntry<'a>, is_deflated: bool, size: u64 },
}

pub struct Array<'a> {
    pub name: String,
    pub header: Header,
    stored: Stored<'a>,
}

pub type Zip<'a> = rawzip::ZipSliceArchive<&'a [u8]>;

/// `None` for a .npy file.
pub fn open(bytes: &[u8]) -> Result<Option<Zip<'_>>> {
    let zip = (!bytes.starts_with(MAGIC)).then(|| ZipArchive::from_slice(bytes)).transpose();
    zip.map_err(|error| error!("the archive is broken or cut off: {error}"))
}

/// Only their headers are read, so an array that is not needed may hold anything.
pub fn arrays<'a>(bytes: &'a [u8], zip: Option<&'a Zip<'a>>) -> Result<Vec<Array<'a>>> {
    let Some(zip) = zip else {
        return Ok(vec![Array { name: UNNAMED.into(), header: Header::parse(bytes)?, stored: Stored::Plain(bytes) }]);
    };
    let mut arrays = Vec::new();
    for listed in zip.entries() {
        let listed = listed.map_err(Error::new)?;
        let path = String::from_utf8_lossy(listed.file_path().as_ref()).into_owned();
        let Some(name) = path.strip_suffix(".npy") else { continue };
        ensure!(arrays.len() < MAX_ARRAYS, "it has more arrays than the limit of 1,000");
        let stored = Stored::Zipped {
            entry: zip.get_entry(listed.wayfinder()).map_err(Error::new).at(|| name)?,
            is_deflated: match listed.compression_method() {
                CompressionMethod::STORE => false,
                CompressionMethod::DEFLATE => true,
                _ => bail!("{name} is compressed in a way that numpy.savez_compressed does not use"),
            },
            size: listed.uncompressed_size_hint(),
        };
        let header = stored.first(MAX_HEADER_BYTES as u64).and_then(|start| Header::parse(&start)).at(|| name)?;
        arrays.push(Array { name: name.into(), header, stored });
    }
    Ok(arrays)
}

impl Stored<'_> {
    /// At most this many bytes. The checksum is tested if they are all.
    fn first(&self, most: u64) -> Result<Cow<'_, [u8]>> {
        let (entry, is_deflated) = match self {
            Self::Plain(bytes) => return Ok(Cow::Borrowed(bytes)),
            Self::Zipped { entry, is_deflated, .. } => (entry, *is_deflated),
        };
        let source: Box<dyn Read> = if is_deflated {
            Box::new(flate2::bufread::DeflateDecoder::new(entry.data()))
        } else {
            Box::new(entry.data())
        };
        let mut bytes = Vec::new();
        entry.verifying_reader(source).take(most).read_to_end(&mut bytes).map_err(Error::new)?;
        Ok(bytes.into())
    }

    fn whole(&self, budget: &mut Budget) -> Result<Cow<'_, [u8]>> {
        let size = if let Self::Zipped { size, .. } = self { *size } else { 0 };
        budget.spend_bytes(size, 1)?;
        self.first(size + 1)
    }
}

impl Array<'_> {
    pub fn numbers(&self, budget: &mut Budget) -> Result<Numbers> {
        self.stored.whole(budget).and_then(|file| self.header.numbers(&file, budget)).at(|| self.title())
    }

    pub fn texts(&self, budget: &mut Budget) -> Result<Vec<String>> {
        self.stored.whole(budget).and_then(|file| self.header.texts(&file, budget)).at(|| self.title())
    }

    pub fn title(&self) -> &str {
        if matches!(self.stored, Stored::Plain(_)) { "the array" } else { &self.name }
    }
}

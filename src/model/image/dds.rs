//! DirectDraw surfaces: the top level of the first picture.

use crate::error::{Result, bail, ensure, error};

#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    /// BC1 to BC5 and BC7, by their number.
    Blocks(u8),
    /// The bytes of a pixel, and the bits of its red, green, blue and alpha.
    Masks(usize, [u32; 4]),
}

pub struct Dds<'a> {
    pub size: (u32, u32),
    pub encoding: Encoding,
    pub data: &'a [u8],
}

const RGBA: [u32; 4] = [0xff, 0xff00, 0xff_0000, 0xff00_0000];
const BGRA: [u32; 4] = [0xff_0000, 0xff00, 0xff, 0xff00_0000];

impl<'a> Dds<'a> {
    /// `None` if it is no DDS file.
    pub fn parse(bytes: &'a [u8]) -> Option<Result<Self>> {
        bytes.starts_with(b"DDS ").then(|| Self::with_header(bytes))
    }

    fn with_header(bytes: &'a [u8]) -> Result<Self> {
        const HAS_ALPHA: u32 = 0x3;
        const HAS_FOUR_CC: u32 = 0x4;
        const IS_GREY: u32 = 0x2_0000;
        let cut_off = |needed: u64| error!("the DDS is cut off: it ends at byte {} and needs {needed}", bytes.len());
        let word = |at: usize| {
            bytes
                .get(at..)
                .and_then(<[u8]>::first_chunk)
                .map(|word| u32::from_le_bytes(*word))
                .ok_or_else(|| cut_off(at as u64 + 4))
        };
        let (size, flags, four_cc) = ((word(16)?, word(12)?), word(80)?, word(84)?.to_le_bytes());
        let has_more_header = flags & HAS_FOUR_CC != 0 && four_cc == *b"DX10";
        let encoding = match &four_cc {
            _ if flags & HAS_FOUR_CC == 0 => {
                let (bits, red) = (word(88)?, word(92)?);
                ensure!(matches!(bits, 8 | 16 | 24 | 32), "offset 88: a DDS pixel cannot have {bits} bits");
                // NVIDIA's tools write a grey picture as red alone.
                let others = Some([word(96)?, word(100)?]).filter(|others| flags & IS_GREY == 0 && *others != [0; 2]);
                let [green, blue] = others.unwrap_or([red; 2]);
                Encoding::Masks(
                    bits as usize / 8,
                    [red, green, blue, if flags & HAS_ALPHA == 0 { 0 } else { word(104)? }],
                )
            }
            b"DXT1" => Encoding::Blocks(1),
            b"DXT2" | b"DXT3" => Encoding::Blocks(2),
            b"DXT4" | b"DXT5" => Encoding::Blocks(3),
            b"ATI1" | b"BC4U" => Encoding::Blocks(4),
            b"ATI2" | b"BC5U" => Encoding::Blocks(5),
            b"DX10" => of_dxgi(word(128)?)?,
            other => bail!("offset 84: the DDS format {} {NOT_READ}", other.escape_ascii()),
        };
        let (width, height) = (u64::from(size.0), u64::from(size.1));
        let (units, each) = match encoding {
            Encoding::Blocks(number) => (width.div_ceil(4) * height.div_ceil(4), block_bytes(number)),
            Encoding::Masks(each, _) => (width * height, each),
        };
        let start = if has_more_header { 148 } else { 128 };
        let end = units.saturating_mul(each as u64).saturating_add(start as u64);
        let data = usize::try_from(end).ok().and_then(|end| bytes.get(start..end)).ok_or_else(|| cut_off(end))?;
        ensure!(!data.is_empty(), "the DDS has no pixels");
        Ok(Self { size, encoding, data })
    }
}

const NOT_READ: &str = "is not read; save it as BC1 to BC5, BC7 or with 8 bits a channel";

pub fn block_bytes(number: u8) -> usize {
    if matches!(number, 1 | 4) { 8 } else { 16 }
}

fn of_dxgi(format: u32) -> Result<Encoding> {
    Ok(match format {
        23 | 24 => Encoding::Masks(4, [0x3ff, 0xf_fc00, 0x3ff0_0000, 0xc000_0000]),
        27..=29 => Encoding::Masks(4, RGBA),
        48 | 49 => Encoding::Masks(2, [0xff, 0xff00, 0, 0]),
        60 | 61 => Encoding::Masks(1, [0xff, 0xff, 0xff, 0]),
        70..=80 | 82 | 83 => Encoding::Blocks(((format - 70) / 3 + 1) as u8),
        85 => Encoding::Masks(2, [0xf800, 0x7e0, 0x1f, 0]),
        86 => Encoding::Masks(2, [0x7c00, 0x3e0, 0x1f, 0x8000]),
        87 | 90 | 91 => Encoding::Masks(4, BGRA),
        88 | 92 | 93 => Encoding::Masks(4, [BGRA[0], BGRA[1], BGRA[2], 0]),
        97..=99 => Encoding::Blocks(7),
        115 => Encoding::Masks(2, [0xf00, 0xf0, 0xf, 0xf000]),
        _ => bail!("offset 128: the DXGI format {format} {NOT_READ}"),
    })
}

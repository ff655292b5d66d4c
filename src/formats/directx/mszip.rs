//! MSZIP: blocks of deflate, each of which may refer back into those before.

use flate2::{Decompress, FlushDecompress};

use crate::error::{Result, ensure, error};
use crate::formats::limits::Budget;

const WINDOW: usize = 32 << 10;
/// After the header and the size of the whole.
const FIRST_BLOCK: usize = 20;

struct Block<'a> {
    offset: usize,
    size: usize,
    packed: &'a [u8],
}

/// What follows the header of the whole file `bytes`.
pub fn expand(bytes: &[u8], budget: &mut Budget) -> Result<Vec<u8>> {
    let size = blocks(bytes).try_fold(0, |sum, block| block.map(|block| sum + block.size as u64))?;
    budget.spend_bytes(size, 1).map_err(|error| error!("offset {FIRST_BLOCK}: MSZIP: {error}"))?;
    let (mut out, mut inflater) = (Vec::with_capacity(size as usize), Decompress::new(false));
    let (mut input, mut output) = (Vec::new(), vec![0; WINDOW + usize::from(u16::MAX) + 1]);
    for block in blocks(bytes) {
        let Block { offset, size, packed } = block?;
        // flate2's own backend takes no dictionary, so what came before goes in front as a stored block.
        let history = &out[out.len().saturating_sub(WINDOW)..];
        let length = history.len() as u16;
        input.clear();
        for part in [&[0][..], &length.to_le_bytes(), &(!length).to_le_bytes(), history, packed] {
            input.extend_from_slice(part);
        }
        inflater.reset(false);
        let is_whole = inflater.decompress(&input, &mut output, FlushDecompress::Finish).is_ok();
        let end = history.len() + size;
        ensure!(is_whole && inflater.total_out() == end as u64, "offset {offset}: an MSZIP block is broken");
        out.extend_from_slice(&output[end - size..end]);
    }
    Ok(out)
}

fn blocks(bytes: &[u8]) -> impl Iterator<Item = Result<Block<'_>>> {
    let mut next = FIRST_BLOCK;
    std::iter::from_fn(move || {
        // Some writers end with a byte or two of padding.
        let (offset, header) = (next, bytes.get(next..)?.first_chunk::<4>()?);
        let [size, length] = [0, 2].map(|at| usize::from(u16::from_le_bytes([header[at], header[at + 1]])));
        next += 4 + length;
        let packed = bytes.get(offset + 4..next).and_then(|packed| packed.strip_prefix(b"CK"));
        let fault = || error!("offset {offset}: an MSZIP block is broken or cut off");
        Some(packed.map(|packed| Block { offset, size, packed }).ok_or_else(fault))
    })
}

//! The limits past which a file is refused, before the memory is spent.

use crate::error::{Result, ensure};

pub const MAX_BYTES: u64 = 2 << 30;
pub const MAX_VERTICES: u64 = 50_000_000;
pub const MAX_KEYS: u64 = 100_000_000;
pub const MAX_TEXTURE_SIDE: u32 = 16_384;
pub const MAX_MORPH_TARGETS: usize = 65_535;
pub const MAX_NESTING: usize = 128;
/// Loading holds copies of what it decodes.
const PEAK_FACTOR: u64 = 3;
/// A key's time and its four numbers.
const BYTES_PER_KEY: u64 = 20;

/// What one model and its clips have asked for so far.
#[derive(Debug, Default)]
pub struct Budget {
    bytes: u64,
    vertices: u64,
    keys: u64,
    /// The most bytes that are known to fit in memory.
    proved_bytes: u64,
}

impl Budget {
    pub fn spend_bytes(&mut self, count: u64, each: u64) -> Result<()> {
        self.bytes = self.bytes.saturating_add(count.saturating_mul(each));
        ensure!(self.bytes <= MAX_BYTES, "the model would decode to {} bytes, past the limit of 2 GiB", self.bytes);
        if self.bytes > self.proved_bytes {
            // A failed allocation aborts. Reserving touches no page, and turns that into a message.
            self.proved_bytes = self.bytes + (self.bytes / 8).max(16 << 20);
            let fits = usize::try_from(self.proved_bytes * PEAK_FACTOR)
                .is_ok_and(|peak| std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(peak).is_ok());
            ensure!(
                fits,
                "the model would decode to {} bytes, which is past the limit of this machine's memory",
                self.bytes
            );
        }
        Ok(())
    }

    pub fn spend_vertices(&mut self, count: u64) -> Result<()> {
        self.vertices = self.vertices.saturating_add(count);
        ensure!(
            self.vertices <= MAX_VERTICES,
            "{} vertices are past the limit of 50 million vertices in a model",
            self.vertices
        );
        Ok(())
    }

    pub fn spend_keys(&mut self, count: u64) -> Result<()> {
        self.keys = self.keys.saturating_add(count);
        ensure!(self.keys <= MAX_KEYS, "{} keys are past the limit of 100 million keys in a model", self.keys);
        self.spend_bytes(count, BYTES_PER_KEY)
    }
}

//! Streams of bits, most significant first.

/// Reads zeros past the end, so that inner loops need no error path; ask [`Self::overran`] after.
pub(super) struct BitReader<'a> {
    bytes: &'a [u8],
    /// The first byte that `held` does not count.
    next: usize,
    /// Upcoming bits, at the top.
    window: u64,
    held: u32,
}

impl<'a> BitReader<'a> {
    /// How many bits [`Self::peek`] guarantees.
    pub(super) const WINDOW: u32 = 56;

    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            next: 0,
            window: 0,
            held: 0,
        }
    }

    /// The upcoming bits, at the top of a word.
    #[inline(always)]
    pub(super) fn peek(&mut self) -> u64 {
        let word = match self.bytes.get(self.next..).and_then(<[u8]>::first_chunk) {
            Some(word) => *word,
            None => last_word(self.bytes, self.next),
        };
        self.window |= u64::from_be_bytes(word) >> self.held;
        self.next += (63 - self.held as usize) / 8;
        self.held |= Self::WINDOW;
        self.window
    }

    /// Passes over bits that [`Self::peek`] has shown.
    #[inline(always)]
    pub(super) fn skip(&mut self, count: u32) {
        self.window <<= count;
        self.held -= count;
    }

    /// A number of up to 32 bits.
    #[inline(always)]
    pub(super) fn take(&mut self, count: u32) -> u32 {
        let value = (self.peek() >> 32) >> (32 - count);
        self.skip(count);
        value as u32
    }

    pub(super) fn align_to_byte(&mut self) {
        self.skip(self.held % 8);
    }

    #[inline(always)]
    pub(super) fn overran(&self) -> bool {
        self.next - self.held as usize / 8 > self.bytes.len()
    }
}

#[cold]
fn last_word(bytes: &[u8], start: usize) -> [u8; 8] {
    let rest = bytes.get(start..).unwrap_or_default();
    std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0))
}

pub(super) struct BitWriter<'a> {
    bytes: &'a mut Vec<u8>,
    /// Its lowest `held` bits are not yet in `bytes`.
    pending: u64,
    held: u32,
}

impl<'a> BitWriter<'a> {
    pub(super) fn new(bytes: &'a mut Vec<u8>) -> Self {
        Self {
            bytes,
            pending: 0,
            held: 0,
        }
    }

    /// Appends a value that fits in `count` bits, at most 32.
    #[inline(always)]
    pub(super) fn put(&mut self, value: u32, count: u32) {
        self.pending = self.pending << count | u64::from(value);
        self.held += count;
        if self.held >= 32 {
            self.held -= 32;
            let word = (self.pending >> self.held) as u32;
            self.bytes.extend_from_slice(&word.to_be_bytes());
        }
    }

    /// Fills the last byte with zeros.
    pub(super) fn finish(self) {
        let word = (self.pending << (32 - self.held)) as u32;
        let used = self.held.div_ceil(8) as usize;
        self.bytes.extend_from_slice(&word.to_be_bytes()[..used]);
    }
}

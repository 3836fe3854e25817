//! The algorithm that a header names, applied to the bytes of one tile.

use super::codec::rice::{self, Rice};
use super::codec::{gzip, hcompress};
use crate::error::{Error, Result};
use crate::header::Header;
use crate::mask::codec::{self as line_list, Fit};

#[derive(Clone, Copy, Debug)]
pub(super) enum Method {
    Rice(Rice),
    Gzip { is_shuffled: bool },
    Hcompress { smooth: bool },
    Plio,
    Stored,
}

/// A tile's numbers, in whichever form its method gives them.
pub(super) enum Numbers<'a> {
    Integers(&'a [i32]),
    /// Big-endian, and all of one width.
    Bytes(&'a [u8]),
}

/// Buffers that one thread uses again for each tile.
#[derive(Default)]
pub(super) struct Buffers {
    integers: Vec<i32>,
    bytes: Vec<u8>,
    planes: Vec<u8>,
}

impl Method {
    pub(super) fn read(header: &Header) -> Result<Self> {
        let name = (header.text("ZCMPTYPE"))
            .ok_or_else(|| Error::invalid("the compressed image has no ZCMPTYPE"))?;
        Ok(match name.to_ascii_uppercase().as_str() {
            "RICE_1" | "RICE_ONE" => {
                let bytes = parameter(header, "BYTEPIX").unwrap_or(4);
                let block = parameter(header, "BLOCKSIZE").unwrap_or(rice::BLOCK_PIXELS as i64);
                Self::Rice(Rice::new(bytes, block)?)
            }
            "GZIP_1" => Self::Gzip { is_shuffled: false },
            "GZIP_2" => Self::Gzip { is_shuffled: true },
            "HCOMPRESS_1" => Self::Hcompress {
                smooth: parameter(header, "SMOOTH").is_some_and(|smooth| smooth != 0),
            },
            "PLIO_1" => Self::Plio,
            "NOCOMPRESS" => Self::Stored,
            _ => {
                let cause = format!("the compression ZCMPTYPE = '{name}' is not supported");
                return Err(Error::unsupported(cause));
            }
        })
    }

    /// The most pixels that a stream of this length can hold.
    pub(super) fn capacity(self, bytes: u64) -> u64 {
        match self {
            Self::Rice(rice) => rice.capacity(bytes),
            Self::Gzip { .. } => bytes.saturating_mul(gzip::BEST_RATIO),
            Self::Hcompress { .. } => u64::MAX,
            Self::Plio => bytes.saturating_mul(1 << 11),
            Self::Stored => bytes,
        }
    }

    pub(super) fn decode<'a>(
        self,
        stream: &'a [u8],
        count: usize,
        buffers: &'a mut Buffers,
    ) -> Result<Numbers<'a>> {
        let Buffers {
            integers,
            bytes,
            planes,
        } = buffers;
        match self {
            Self::Rice(rice) => {
                integers.resize(count, 0);
                rice.decode(stream, integers)?;
            }
            Self::Hcompress { smooth } => hcompress::decode(stream, count, smooth, integers)?,
            Self::Plio => decode_line_list(stream, count, integers)?,
            Self::Stored => return number_width(stream, count).map(|_| Numbers::Bytes(stream)),
            Self::Gzip { is_shuffled } => {
                gzip::inflate(stream, 8 * count, planes)?;
                let width = number_width(planes, count)?;
                if !is_shuffled {
                    return Ok(Numbers::Bytes(planes));
                }
                gzip::unshuffle(planes, width, bytes);
                return Ok(Numbers::Bytes(bytes));
            }
        }
        Ok(Numbers::Integers(integers))
    }
}

/// The ZVALn whose ZNAMEn is `name`.
fn parameter(header: &Header, name: &str) -> Option<i64> {
    let number = (1..10).find(|number| header.text_is(&format!("ZNAME{number}"), name))?;
    let keyword = format!("ZVAL{number}");
    (header.integer(&keyword)).or(header.logical(&keyword).map(i64::from))
}

fn number_width(bytes: &[u8], count: usize) -> Result<usize> {
    let width = [1, 2, 4, 8]
        .into_iter()
        .find(|width| width * count == bytes.len());
    width.ok_or_else(|| {
        let length = bytes.len();
        Error::invalid(format!("it holds {length} bytes for {count} pixels"))
    })
}

fn decode_line_list(stream: &[u8], count: usize, integers: &mut Vec<i32>) -> Result<()> {
    let mut runs = Vec::new();
    let fit = line_list::decode(&line_list::words_of(stream), count, &mut runs)?;
    if matches!(fit, Fit::Short | Fit::Long) {
        return Err(Error::invalid("its line list is not as long as the tile"));
    }
    integers.clear();
    integers.resize(count, 0);
    for run in runs {
        integers[run.start..run.end].fill(run.value as i32);
    }
    Ok(())
}

//! IRAF's `.pl` file: a title, a descriptor, the packed index of the rows, and their line lists.

use crate::error::{Error, Result};
use crate::fits::{CHUNK_BYTES, OutputFile};
use crate::header::Card;
use crate::mask::codec::{self, Fit, HEADER_WORDS};
use crate::mask::{
    Line, MAX_AXES, Mask, MaskSource, depth_of, describe_size, largest_value, row_count,
};

use super::lists::Lists;

pub(super) const FILE_MAGIC: [u8; 4] = 42582u32.to_be_bytes();
/// The magic number, the title's length in bytes, and the mask's in words.
const PREFIX_BYTES: usize = 12;

const DESCRIPTOR_MAGIC: u32 = 2014;
const DESCRIPTOR_FIELDS: usize = 20;
const DESCRIPTOR_WORDS: usize = 2 * DESCRIPTOR_FIELDS;

/// The positions of the descriptor's 32-bit fields.
mod field {
    pub const MAGIC: usize = 0;
    pub const AXIS_COUNT: usize = 1;
    pub const AXES: usize = 2;
    pub const WORDS_USED: usize = 9;
    pub const WORDS_STORED: usize = 10;
    pub const ROWS: usize = 11;
    pub const INDEX_WORDS: usize = 12;
    pub const TOTAL_WORDS: usize = 13;
    pub const LONGEST_LIST: usize = 15;
    pub const LARGEST_VALUE: usize = 16;
}

/// A list counts its users in a signed word.
const MAX_USERS: u64 = i16::MAX as u64;

const TITLE_KEY: &str = "$TITLE";

pub(super) fn read(bytes: &[u8], source: MaskSource) -> Result<Mask> {
    let (title, body) = split_file(bytes)?;
    let (descriptor, words) = body.split_at(2 * DESCRIPTOR_WORDS);
    let descriptor: [u32; DESCRIPTOR_FIELDS] = integers(descriptor);
    let axes = read_axes(&descriptor)?;
    let words = codec::words_of(words);
    let (index, buffer) = words
        .split_at_checked(descriptor[field::INDEX_WORDS] as usize)
        .and_then(|(index, rest)| {
            Some((index, rest.get(..descriptor[field::WORDS_USED] as usize)?))
        })
        .ok_or_else(|| damaged("its index and line lists are longer than the file"))?;

    // The index is itself a line list, whose pixels are the offsets of the rows.
    let (rows, mut offsets) = (descriptor[field::ROWS] as usize, Vec::new());
    if codec::decode(index, rows, &mut offsets).map_err(|error| error.at("index"))? != Fit::Exact {
        return Err(damaged(&format!(
            "its index does not hold the {rows} rows that it declares"
        )));
    }
    let (mut lists, mut row) = (Lists::new(buffer, axes[0] as usize), 0);
    for run in offsets {
        lists.push(0, (run.start - row) as u64)?;
        lists.push(run.value as usize, (run.end - run.start) as u64)?;
        row = run.end;
    }
    lists.push(0, (rows - row) as u64)?;
    let mut mask = lists.finish(&axes, depth_of(descriptor[field::LARGEST_VALUE]), source)?;
    read_title(title, &mut mask);
    Ok(mask)
}

/// The title, and what follows it, which is at least a descriptor long.
fn split_file(bytes: &[u8]) -> Result<(&[u8], &[u8])> {
    let [_, title_bytes, mask_words] = integers(bytes).map(u64::from);
    let body_start = PREFIX_BYTES as u64 + title_bytes.next_multiple_of(2);
    let length = body_start + 2 * mask_words.max(DESCRIPTOR_WORDS as u64);
    if length > bytes.len() as u64 {
        return Err(Error::invalid(format!(
            "the pixel list is cut short: it declares {length} bytes, and the file has {}",
            bytes.len()
        )));
    }
    let title = &bytes[PREFIX_BYTES..][..title_bytes as usize];
    Ok((title, &bytes[body_start as usize..length as usize]))
}

/// Big-endian integers, and zeros for any that `bytes` lack.
fn integers<const N: usize>(bytes: &[u8]) -> [u32; N] {
    let (chunks, _) = bytes.as_chunks();
    std::array::from_fn(|index| {
        chunks
            .get(index)
            .map_or(0, |chunk| u32::from_be_bytes(*chunk))
    })
}

fn read_axes(descriptor: &[u32; DESCRIPTOR_FIELDS]) -> Result<Vec<u64>> {
    if descriptor[field::MAGIC] != DESCRIPTOR_MAGIC {
        return Err(damaged("no mask follows its title"));
    }
    let count = descriptor[field::AXIS_COUNT] as usize;
    if !(1..=MAX_AXES).contains(&count) {
        return Err(damaged(&format!("it declares {count} axes")));
    }
    let axes: Vec<u64> = descriptor[field::AXES..][..count]
        .iter()
        .map(|n| u64::from(*n))
        .collect();
    let rows = descriptor[field::ROWS];
    if row_count(&axes)? != u64::from(rows) {
        let size = describe_size(&axes);
        return Err(damaged(&format!(
            "it declares a size of {size}, but {rows} rows"
        )));
    }
    Ok(axes)
}

fn damaged(how: &str) -> Error {
    Error::invalid(format!("the pixel list is damaged: {how}"))
}

/// IRAF's own parameters come first, each on a line that starts with `$`; then FITS cards.
fn read_title(text: &[u8], mask: &mut Mask) {
    let text = text.split(|byte| *byte == 0).next().unwrap_or_default();
    let mut lines = text.split(|byte| *byte == b'\n').peekable();
    while let Some(line) = lines.next_if(|line| line.starts_with(b"$")) {
        let line = String::from_utf8_lossy(line);
        if let Some((key, value)) = line.split_once('=')
            && key.trim_end() == TITLE_KEY
        {
            let quoted = value
                .trim()
                .strip_prefix('"')
                .and_then(|v| v.strip_suffix('"'));
            mask.title = quoted.unwrap_or(value.trim()).replace("\\\"", "\"");
        }
    }
    let cards = lines
        .map(<[u8]>::trim_ascii_end)
        .filter(|line| !line.is_empty());
    mask.adopt_cards(cards.map(Card::from_line));
}

fn title_bytes(mask: &Mask) -> Vec<u8> {
    let mut text = String::new();
    if !mask.title.is_empty() {
        let escaped = crate::error::printable(&mask.title).replace('"', "\\\"");
        // A backslash at the end would escape the closing quote.
        let gap = if escaped.ends_with('\\') { " " } else { "" };
        text = format!("{TITLE_KEY} = \"{escaped}{gap}\"\n");
    }
    text.extend(mask.header.cards().iter().map(|card| card.line() + "\n"));
    text.push('\0');
    text.into_bytes()
}

pub(super) fn write(mask: &Mask, out: &mut OutputFile) -> Result<()> {
    Layout::new(mask)?.write(out)
}

/// A mask laid out as IRAF would write it.
struct Layout<'a> {
    mask: &'a Mask,
    /// Each list of the buffer, with the number of rows that use it. The empty row's is first.
    lists: Vec<(Line, u64)>,
    index: Vec<u16>,
    descriptor: [u32; DESCRIPTOR_FIELDS],
}

impl<'a> Layout<'a> {
    fn new(mask: &'a Mask) -> Result<Self> {
        let length = |line: &Line| HEADER_WORDS + line.instruction_count(mask.width());
        let mut lists = vec![(Line::default(), mask.row_count())];
        let (mut offsets, mut used) = (Vec::new(), length(&Line::default()));
        for band in mask.set_bands() {
            lists[0].1 -= band.height();
            for start in band.rows.clone().step_by(MAX_USERS as usize) {
                if used > Mask::MAX_VALUE as usize {
                    return Err(too_large("its line lists pass 256 MiB"));
                }
                let end = band.rows.end.min(start + MAX_USERS);
                codec::push_run(&mut offsets, start as usize, end as usize, used as u32);
                lists.push((band.line.clone(), end - start));
                used += length(&band.line);
            }
        }
        let offsets = Line::new(&offsets).instructions(mask.row_count() as usize);
        let index = [
            &codec::header(HEADER_WORDS + offsets.len(), None)[..],
            &offsets,
        ]
        .concat();
        let descriptor = describe(mask, index.len(), used)?;
        Ok(Self {
            mask,
            lists,
            index,
            descriptor,
        })
    }

    fn write(&self, out: &mut OutputFile) -> Result<()> {
        let title = title_bytes(self.mask);
        let mut bytes = FILE_MAGIC.to_vec();
        bytes.extend((title.len() as u32).to_be_bytes());
        bytes.extend(self.descriptor[field::TOTAL_WORDS].to_be_bytes());
        bytes.extend(title);
        bytes.resize(bytes.len().next_multiple_of(2), 0);
        bytes.extend(self.descriptor.iter().flat_map(|value| value.to_be_bytes()));
        codec::put_words(&self.index, &mut bytes);
        for (line, users) in &self.lists {
            let words = line.instructions(self.mask.width());
            // Only the empty list can have more users than a word counts; IRAF lets that wrap.
            let header = codec::header(HEADER_WORDS + words.len(), Some(*users as u16));
            codec::put_words(&header, &mut bytes);
            codec::put_words(&words, &mut bytes);
            if bytes.len() >= CHUNK_BYTES {
                out.append(&bytes)?;
                bytes.clear();
            }
        }
        out.append(&bytes)
    }
}

fn describe(mask: &Mask, index_words: usize, used: usize) -> Result<[u32; DESCRIPTOR_FIELDS]> {
    let count = |value: usize| match i32::try_from(value) {
        Ok(value) => Ok(value.cast_unsigned()),
        Err(_) => Err(too_large("its rows are too long")),
    };
    let mut descriptor = [0; DESCRIPTOR_FIELDS];
    descriptor[field::MAGIC] = DESCRIPTOR_MAGIC;
    descriptor[field::AXIS_COUNT] = mask.axes().len() as u32;
    for axis in 0..MAX_AXES {
        descriptor[field::AXES + axis] = mask.axes().get(axis).map_or(1, |length| *length as u32);
    }
    descriptor[field::WORDS_USED] = count(used)?;
    descriptor[field::WORDS_STORED] = count(used)?;
    descriptor[field::ROWS] = mask.row_count() as u32;
    descriptor[field::INDEX_WORDS] = count(index_words)?;
    descriptor[field::TOTAL_WORDS] = count(DESCRIPTOR_WORDS + index_words + used)?;
    // IRAF sizes its buffers from this, so it is the worst case of three words a pixel.
    descriptor[field::LONGEST_LIST] = count(3 * mask.width() + HEADER_WORDS)?;
    descriptor[field::LARGEST_VALUE] = largest_value(mask.depth())?;
    Ok(descriptor)
}

fn too_large(why: &str) -> Error {
    Error::limit(format!("a .pl file cannot hold this mask: {why}"))
        .with_help("name the output .fits")
}

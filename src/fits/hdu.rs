//! One header and the place of its data, checked before anything trusts its sizes.

use crate::error::{Error, Result};
use crate::header::{BLOCK_BYTES, CARD_BYTES, Card, Header};

use super::input::HduName;
use super::source::ByteSource;

/// Far more than any real header, and little enough to hold in memory.
const MAX_CARDS: usize = 500_000;

/// What an HDU holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HduKind {
    /// An image with no pixels, as most primary HDUs are.
    Empty,
    Image,
    /// An image stored as tiles in a binary table.
    CompressedImage,
    BinaryTable,
    AsciiTable,
    /// Random groups, or an extension of an unknown type. It can only be copied.
    Other,
}

/// An HDU whose data is known to lie within its file.
#[derive(Clone, Debug)]
pub(crate) struct Hdu {
    /// Its place in the file, from 0.
    pub index: usize,
    pub header: Header,
    pub kind: HduKind,
    /// The NAXISn as stored: for a compressed image, those of its table.
    pub axes: Vec<u64>,
    pub header_offset: u64,
    pub data_offset: u64,
    /// With the heap, and without padding.
    pub data_len: u64,
}

impl Hdu {
    pub(super) fn read(source: &ByteSource, index: usize, header_offset: u64) -> Result<Self> {
        let (header, data_offset) = read_header(source, header_offset)?;
        let axes = read_axes(&header, "NAXIS")?;
        let kind = classify(&header, index, &axes);
        let data_len = data_len(&header, index, kind, &axes)?;
        let available = source.len().saturating_sub(data_offset);
        if data_len > available {
            return Err(Error::invalid(format!(
                "the file is cut short: the header declares {data_len} bytes of data, \
                 and {available} follow"
            )));
        }
        Ok(Self {
            index,
            header,
            kind,
            axes,
            header_offset,
            data_offset,
            data_len,
        })
    }

    /// Where the next HDU starts. A file whose last block lacks its padding ends before this.
    pub(crate) fn end(&self) -> u64 {
        self.data_offset + self.data_len.next_multiple_of(BLOCK_BYTES as u64)
    }

    /// EXTNAME, or else HDUNAME.
    pub(crate) fn name(&self) -> Option<String> {
        let names = ["EXTNAME", "HDUNAME"].into_iter();
        let mut names = names.filter_map(|keyword| self.header.text(keyword));
        names.find(|name| !name.is_empty())
    }

    /// EXTVER, which is 1 when it is not given.
    pub(crate) fn version(&self) -> i64 {
        let version = self.header.integer("EXTVER");
        version.or(self.header.integer("HDUVER")).unwrap_or(1)
    }

    /// Whether EXTNAME or HDUNAME is `name`, in any case. The first HDU is also PRIMARY.
    pub(crate) fn is_named(&self, name: &str) -> bool {
        self.header.text_is("EXTNAME", name)
            || self.header.text_is("HDUNAME", name)
            || (self.index == 0 && name.eq_ignore_ascii_case("PRIMARY"))
    }

    pub(crate) fn matches(&self, name: &HduName) -> bool {
        match name {
            HduName::Number(number) => self.index == *number,
            HduName::Name(name) => self.is_named(name),
            HduName::Version(name, version) => self.is_named(name) && self.version() == *version,
        }
    }

    /// Plain or compressed.
    pub(crate) fn is_image(&self) -> bool {
        matches!(self.kind, HduKind::Image | HduKind::CompressedImage)
    }

    /// Binary or ASCII, but not a compressed image.
    pub(crate) fn is_table(&self) -> bool {
        matches!(self.kind, HduKind::BinaryTable | HduKind::AsciiTable)
    }

    /// The size of its image, compressed or not; empty for anything else.
    pub(crate) fn image_axes(&self) -> Vec<u64> {
        match self.kind {
            HduKind::Image => self.axes.clone(),
            HduKind::CompressedImage => read_axes(&self.header, "ZNAXIS").unwrap_or_default(),
            _ => Vec::new(),
        }
    }

    /// Its number and name for messages, as in `2 (SCI,1)`.
    pub(crate) fn label(&self) -> String {
        match (self.name(), self.header.integer("EXTVER")) {
            (None, _) => self.index.to_string(),
            (Some(name), None) => format!("{} ({name})", self.index),
            (Some(name), Some(version)) => format!("{} ({name},{version})", self.index),
        }
    }
}

/// Returns the header and the offset of the block after it.
fn read_header(source: &ByteSource, start: u64) -> Result<(Header, u64)> {
    let mut cards = Vec::new();
    let mut buffer = [0; BLOCK_BYTES];
    for offset in (start..source.len()).step_by(BLOCK_BYTES) {
        let block = &mut buffer[..(source.len() - offset).min(BLOCK_BYTES as u64) as usize];
        source.read_at(offset, block)?;
        let lines = block.chunks(CARD_BYTES);
        let count = lines.clone().position(is_end);
        let lines = lines.take(count.unwrap_or(usize::MAX));
        // Without these two tests the END of a later HDU would pass for this one's.
        let binary = lines.clone().filter(|line| !has_text_keyword(line));
        if (offset > start && block.starts_with(b"XTENSION=")) || binary.count() > 18 {
            return Err(Error::invalid("the header has no END card"));
        }
        cards.extend(lines.map(Card::from_line));
        if count.is_some() {
            return Ok((cards.into_iter().collect(), offset + BLOCK_BYTES as u64));
        }
        if cards.len() > MAX_CARDS {
            return Err(Error::limit(format!(
                "the header passes the limit of {MAX_CARDS} cards without an END card"
            )));
        }
    }
    Err(Error::invalid(
        "the file is cut short: it ends before the header's END card",
    ))
}

fn is_end(line: &[u8]) -> bool {
    let is_filler = |byte: &u8| matches!(byte, b' ' | 0 | b'\n' | b'\r');
    line.starts_with(b"END") && line[3..].iter().take(6).all(is_filler)
}

fn has_text_keyword(line: &[u8]) -> bool {
    line.iter().take(8).all(|byte| (b' '..=b'~').contains(byte))
}

/// A keyword that must be a whole number, and not negative.
pub(super) fn required_count(header: &Header, keyword: &str) -> Result<u64> {
    let Some(at) = header.position(keyword) else {
        return Err(Error::invalid(format!("the header has no {keyword}")));
    };
    let count = header.integer(keyword).and_then(|n| n.try_into().ok());
    count.ok_or_else(|| {
        Error::invalid(format!(
            "{keyword} is not a whole number from 0 to 2^63 - 1"
        ))
        .with_excerpt(format!("  {}", header.cards()[at].line()))
    })
}

pub(super) fn optional_count(header: &Header, keyword: &str, default: u64) -> Result<u64> {
    match header.contains(keyword) {
        true => required_count(header, keyword),
        false => Ok(default),
    }
}

/// Reads `stem` and then `stem1` onwards.
pub(super) fn read_axes(header: &Header, stem: &str) -> Result<Vec<u64>> {
    let count = required_count(header, stem)?;
    if count > 999 {
        let cause = format!("{stem} is {count}, and FITS allows at most 999");
        return Err(Error::invalid(cause));
    }
    (1..=count)
        .map(|axis| required_count(header, &format!("{stem}{axis}")))
        .collect()
}

fn has_groups(header: &Header, index: usize, axes: &[u64]) -> bool {
    index == 0 && axes.first() == Some(&0) && header.logical("GROUPS") == Some(true)
}

fn classify(header: &Header, index: usize, axes: &[u64]) -> HduKind {
    let extension = match index {
        0 => "IMAGE".into(),
        _ => header.text("XTENSION").unwrap_or_default(),
    };
    match extension.to_ascii_uppercase().as_str() {
        _ if has_groups(header, index, axes) => HduKind::Other,
        "IMAGE" | "IUEIMAGE" if axes.is_empty() || axes.contains(&0) => HduKind::Empty,
        "IMAGE" | "IUEIMAGE" => HduKind::Image,
        "BINTABLE" if header.logical("ZIMAGE") == Some(true) => HduKind::CompressedImage,
        "BINTABLE" | "A3DTABLE" => HduKind::BinaryTable,
        "TABLE" => HduKind::AsciiTable,
        _ => HduKind::Other,
    }
}

fn data_len(header: &Header, index: usize, kind: HduKind, axes: &[u64]) -> Result<u64> {
    let value_bytes = super::PixelType::of(header)?.bytes() as u64;
    let has_groups = has_groups(header, index, axes);
    let (extra, groups) = match kind {
        // Stray PCOUNT and GCOUNT cards in a primary header mean nothing.
        _ if index == 0 && !has_groups => (0, 1),
        _ if axes.is_empty() => return Ok(0),
        HduKind::Other => (
            optional_count(header, "PCOUNT", 0)?,
            optional_count(header, "GCOUNT", 1)?,
        ),
        _ => (
            optional_count(header, "PCOUNT", 0)?,
            optional_count(header, "GCOUNT", 1)?.max(1),
        ),
    };
    let values = match &axes[usize::from(has_groups)..] {
        [] => Some(0),
        axes if axes.contains(&0) => Some(0),
        axes => axes.iter().try_fold(1u64, |all, n| all.checked_mul(*n)),
    };
    values
        .and_then(|values| values.checked_add(extra)?.checked_mul(groups))
        .and_then(|values| values.checked_mul(value_bytes))
        .ok_or_else(|| Error::invalid("the header declares more than 2^64 bytes of data"))
}

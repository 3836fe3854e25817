//! The buffer of line lists that the rows of a file point into.

use std::collections::HashMap;

use crate::error::{Error, Result};
use crate::geometry::Run;
use crate::mask::codec::{self, Fit};
use crate::mask::{Line, Mask, MaskSource, Rows, depth_of};
use crate::notice::Notice;

/// Builds a mask's rows from their offsets, decoding each list once however many rows share it.
pub(super) struct Lists<'a> {
    words: &'a [u16],
    width: usize,
    decoded: HashMap<usize, Line>,
    /// Lists do not overlap, so together they cannot be longer than the buffer. Counting their
    /// words keeps a damaged index from making much work out of a small file.
    words_left: usize,
    rows: Rows,
    runs: Vec<Run>,
    fits_somewhere: bool,
    first_misfit: Option<u64>,
    first_repair: Option<u64>,
}

impl<'a> Lists<'a> {
    pub(super) fn new(words: &'a [u16], width: usize) -> Self {
        Self {
            words,
            width,
            decoded: HashMap::new(),
            words_left: words.len(),
            rows: Rows::default(),
            runs: Vec::new(),
            fits_somewhere: false,
            first_misfit: None,
            first_repair: None,
        }
    }

    /// Adds `count` rows that share the list at a word offset.
    pub(super) fn push(&mut self, offset: usize, count: u64) -> Result<()> {
        if count == 0 {
            return Ok(());
        }
        let row = self.rows.len() + 1;
        let line = match self.decoded.get(&offset) {
            Some(line) => line.clone(),
            None => self
                .decode(offset, row)
                .map_err(|error| error.at(format_args!("row {row}")))?,
        };
        self.rows.push(line, count);
        Ok(())
    }

    fn decode(&mut self, offset: usize, row: u64) -> Result<Line> {
        let Some(list) = self.words.get(offset..).filter(|list| !list.is_empty()) else {
            return Err(Error::invalid(format!(
                "the mask is damaged: the index points to word {offset} of a buffer of {}",
                self.words.len()
            )));
        };
        let length = codec::instructions(list)?.len();
        self.words_left = (self.words_left.checked_sub(length))
            .ok_or_else(|| Error::invalid("the mask is damaged: its line lists overlap"))?;
        match codec::decode(list, self.width, &mut self.runs)? {
            Fit::Exact => self.fits_somewhere = true,
            Fit::Short | Fit::Long => drop(self.first_misfit.get_or_insert(row)),
            Fit::Repaired => {
                self.fits_somewhere = true;
                self.first_repair.get_or_insert(row);
            }
        }
        let line = Line::new(&self.runs);
        self.decoded.insert(offset, line.clone());
        Ok(line)
    }

    /// The mask, once every row is in. A declared depth that its values exceed is raised, since
    /// IRAF does not enforce one.
    pub(super) fn finish(self, axes: &[u64], depth: u32, source: MaskSource) -> Result<Mask> {
        if !self.fits_somewhere {
            return Err(Error::invalid(format!(
                "the mask is damaged: it declares rows of {} pixels, and none has that length",
                self.width
            )));
        }
        let mut mask = Mask::of_rows(axes, self.rows);
        mask.notices.extend(self.first_misfit.map(|row| {
            let message = format!(
                "{source}: row {row} is not as long as the mask is wide, so the file may be damaged; \
                 such rows were cut or filled with zeros"
            );
            Notice::warning("mask-row-length", message)
        }));
        mask.notices.extend(self.first_repair.map(|row| {
            let message = format!(
                "{source}: CFITSIO wrote row {row} wrongly (a lone pixel after 4095 zeros); such rows \
                 were read as they were meant, and other programs will read them differently"
            );
            Notice::warning("mask-row-repaired", message)
        }));
        mask.depth = depth.clamp(depth_of(mask.summary().max), Mask::MAX_DEPTH);
        mask.source = Some(source);
        Ok(mask)
    }
}

//! The heap of a filtered table: the variable-length arrays of the rows that were kept.

use std::ops::Range;

use crate::error::Result;
use crate::fits::{CHUNK_BYTES, Checksum, Column, OutputFile, Table};

/// Some writers store a heap row by row and others column by column, so each column reads ahead
/// for itself, by this much.
const READ_AHEAD_BYTES: u64 = 16 << 10;

pub(super) struct Heap<'a> {
    table: &'a Table,
    /// Those of variable length.
    columns: Vec<&'a Column>,
}

impl<'a> Heap<'a> {
    pub(super) fn new(table: &'a Table) -> Self {
        let columns = table.columns().iter().filter(|column| column.is_variable);
        Self {
            table,
            columns: columns.collect(),
        }
    }

    /// Checks the arrays of a chunk's kept rows, and adds up their bytes.
    pub(super) fn measure(&self, first: u64, rows: &[u8], keep: &[bool]) -> Result<u64> {
        let mut bytes = 0u64;
        for column in &self.columns {
            let numbered = (first..).zip(rows.chunks_exact(self.table.row_bytes()));
            for ((index, row), _) in numbered.zip(keep).filter(|(_, keep)| **keep) {
                let array = self.table.array(column, row);
                bytes = bytes.saturating_add(array.map_err(|e| self.table.blame(e, index))?.bytes);
            }
        }
        Ok(bytes)
    }

    /// Appends the heap to the kept rows, which fill `rows` of the output and have arrays of
    /// `needed` bytes. `sum` is that of the rows, and becomes that of all the data.
    pub(super) fn append(
        &self,
        out: &mut OutputFile,
        rows: Range<u64>,
        needed: u64,
        sum: &mut Checksum,
    ) -> Result<()> {
        let mut writer = Writer {
            out,
            data_offset: rows.start,
            pending: Vec::new(),
            sum: Checksum::default(),
        };
        // Rows may share arrays, and then a copy for each could be far larger than the whole heap.
        let is_smaller = !self.columns.is_empty() && needed < self.table.heap_len();
        let can_point = |column: &&Column| column.width == 16 || needed <= i32::MAX as u64;
        if is_smaller && self.columns.iter().all(can_point) {
            *sum = self.repack(&mut writer, rows)?;
        } else {
            writer.copy(self.table, 0..self.table.heap_len())?;
        }
        writer.flush()?;
        *sum += writer.sum;
        Ok(())
    }

    /// Copies each row's arrays and points the row to them. Returns the sum of the changed rows.
    fn repack(&self, writer: &mut Writer, rows: Range<u64>) -> Result<Checksum> {
        let (table, row_bytes) = (self.table, self.table.row_bytes());
        let chunk_len = table.chunk_rows() * row_bytes as u64;
        let mut readers: Vec<ReadAhead> =
            self.columns.iter().map(|_| ReadAhead::default()).collect();
        let (mut chunk, mut sum) = (Vec::new(), Checksum::default());
        for offset in rows.clone().step_by(chunk_len as usize) {
            chunk.resize(chunk_len.min(rows.end - offset) as usize, 0);
            writer.out.read_at(offset, &mut chunk)?;
            for row in chunk.chunks_exact_mut(row_bytes) {
                for (column, reader) in self.columns.iter().zip(&mut readers) {
                    let array = table.array(column, row)?;
                    point(column, row, writer.position() - rows.end);
                    reader.copy(table, array.offset..array.offset + array.bytes, writer)?;
                }
            }
            writer.out.write_at(offset, &chunk)?;
            sum += Checksum::of(&chunk).at(offset - rows.start);
        }
        Ok(sum)
    }
}

/// Sets the heap offset in a descriptor.
fn point(column: &Column, row: &mut [u8], offset: u64) {
    let half = column.width / 2;
    row[column.offset + half..][..half].copy_from_slice(&offset.to_be_bytes()[8 - half..]);
}

/// Appends to the output through a buffer, and sums what it appends.
struct Writer<'a> {
    out: &'a mut OutputFile,
    data_offset: u64,
    pending: Vec<u8>,
    sum: Checksum,
}

impl Writer<'_> {
    fn position(&self) -> u64 {
        self.out.len() + self.pending.len() as u64
    }

    fn copy(&mut self, table: &Table, range: Range<u64>) -> Result<()> {
        for offset in range.clone().step_by(CHUNK_BYTES) {
            let start = self.pending.len();
            let count = (range.end - offset).min(CHUNK_BYTES as u64) as usize;
            self.pending.resize(start + count, 0);
            table.read_heap(offset, &mut self.pending[start..])?;
            self.flush_if_full()?;
        }
        Ok(())
    }

    fn flush_if_full(&mut self) -> Result<()> {
        match self.pending.len() >= CHUNK_BYTES {
            true => self.flush(),
            false => Ok(()),
        }
    }

    fn flush(&mut self) -> Result<()> {
        self.sum += Checksum::of(&self.pending).at(self.out.len() - self.data_offset);
        self.out.append(&self.pending)?;
        self.pending.clear();
        Ok(())
    }
}

/// The part of the old heap that was read last.
#[derive(Default)]
struct ReadAhead {
    start: u64,
    bytes: Vec<u8>,
}

impl ReadAhead {
    fn copy(&mut self, table: &Table, array: Range<u64>, writer: &mut Writer) -> Result<()> {
        let len = array.end - array.start;
        if len == 0 || len > READ_AHEAD_BYTES {
            return writer.copy(table, array);
        }
        if array.start < self.start || array.end > self.start + self.bytes.len() as u64 {
            let count = READ_AHEAD_BYTES.min(table.heap_len() - array.start);
            self.start = array.start;
            self.bytes.resize(count as usize, 0);
            table.read_heap(self.start, &mut self.bytes)?;
        }
        let bytes = &self.bytes[(array.start - self.start) as usize..][..len as usize];
        writer.pending.extend_from_slice(bytes);
        writer.flush_if_full()
    }
}

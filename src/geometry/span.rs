//! Runs of pixels along one row.

use std::ops::Range;

use super::Point;
use super::area::{Area, Row};

/// Offsets into a row, from 0, with the end left out: offset `i` is the pixel at `x = i + 1`.
pub(crate) type Span = Range<usize>;

/// A span whose pixels share a non-zero value: a region's number, or a mask's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Run {
    pub start: usize,
    pub end: usize,
    pub value: u32,
}

/// Sorts the spans from index `from` on, and joins those that overlap or touch.
pub(crate) fn merge(spans: &mut Vec<Span>, from: usize) {
    if spans.len() < from + 2 {
        return;
    }
    spans[from..].sort_unstable_by_key(|span| span.start);
    let mut last = from;
    for next in from + 1..spans.len() {
        if spans[next].start <= spans[last].end {
            spans[last].end = spans[last].end.max(spans[next].end);
        } else {
            last += 1;
            spans[last] = spans[next].clone();
        }
    }
    spans.truncate(last + 1);
}

/// Replaces the ordered spans from index `from` on by the gaps they leave in a row.
pub(crate) fn complement(spans: &mut Vec<Span>, from: usize, width: usize) {
    let mut kept = from;
    let mut gap_start = 0;
    for index in from..spans.len() {
        let span = spans[index].clone();
        if span.start > gap_start {
            spans[kept] = gap_start..span.start;
            kept += 1;
        }
        gap_start = span.end;
    }
    spans.truncate(kept);
    if gap_start < width {
        spans.push(gap_start..width);
    }
}

/// Appends the spans of `shape` on `row`, given in rising order every x near which the shape's
/// boundary meets the row. Extra crossings cost only time.
///
/// The point test is asked on both sides of each crossing, and has the last word: where its
/// answers differ between two crossings, the change is found by halving.
pub(crate) fn settle(
    shape: &(impl Area + ?Sized),
    row: Row,
    crossings: impl IntoIterator<Item = f64>,
    spans: &mut Vec<Span>,
) {
    let Some(last) = row.width.checked_sub(1) else {
        return;
    };
    let inside = |offset: usize| shape.contains(Point::new(offset as f64 + 1.0, row.y), row.z);
    let mut known = 0;
    let mut open = inside(0).then_some(0);
    let mut visit = |offset: usize| {
        if offset <= known {
            return;
        }
        let now_inside = inside(offset);
        if now_inside != open.is_some() {
            let (mut before, mut changed) = (known, offset);
            while changed - before > 1 {
                let middle = before + (changed - before) / 2;
                if inside(middle) == now_inside {
                    changed = middle;
                } else {
                    before = middle;
                }
            }
            match open.take() {
                Some(start) => spans.push(start..changed),
                None => open = Some(changed),
            }
        }
        known = offset;
    };
    for x in crossings {
        // The pixel after the crossing. The cast saturates, and takes NaN to 0.
        let after = x as usize;
        let beyond = x - after as f64;
        // A crossing on a pixel's centre may be a boundary point that differs from both neighbours.
        let first = after.saturating_sub(if beyond < 0.01 { 2 } else { 1 });
        let end = after.saturating_add(usize::from(beyond > 0.99));
        for offset in first.min(last)..=end.min(last) {
            visit(offset);
        }
    }
    visit(last);
    spans.extend(open.map(|start| start..row.width));
}

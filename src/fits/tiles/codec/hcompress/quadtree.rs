//! The bit planes of one quadrant of coefficients.
//!
//! A node is four bits that say which of a 2 x 2 group of cells are not zero. A plane lists its
//! lowest nodes outright, or as a tree, from the root down, that leaves out the empty ones.

use std::ops::Range;

use super::{BitReader, Matrix, cut_short, halved, levels};
use crate::error::{Error, Result};

/// The Huffman code of each node, and its length in bits.
#[rustfmt::skip]
const CODES: [(u8, u8); 16] = [
    (0b111110, 6), (0b000, 3),   (0b001, 3),    (0b1000, 4),
    (0b010, 3),    (0b1001, 4),  (0b11010, 5),  (0b11011, 5),
    (0b011, 3),    (0b11100, 5), (0b1010, 4),   (0b11101, 5),
    (0b1011, 4),   (0b11110, 5), (0b111111, 6), (0b1100, 4),
];

/// The node whose code begins each pattern of six bits.
const NODES: [u8; 64] = {
    let mut nodes = [0; 64];
    let mut index = 0;
    while index < 64 * 16 {
        let (pattern, node) = (index / 16, index % 16);
        let (code, length) = CODES[node];
        if pattern >> (6 - length) == code as usize {
            nodes[pattern] = node as u8;
        }
        index += 1;
    }
    nodes
};

/// Sets the lowest `planes` bits of the coefficients in columns `xs` and rows `ys`.
pub(super) fn read(
    bits: &mut BitReader,
    planes: u32,
    xs: Range<usize>,
    ys: Range<usize>,
    coefficients: &mut Matrix<i64>,
) -> Result<()> {
    let (width, height) = (xs.len(), ys.len());
    let (mut nodes, mut parents) = (Matrix::default(), Matrix::default());
    for plane in (0..planes).rev() {
        match bits.take(4) {
            0b0000 => {
                nodes.reset(halved(width, 1), halved(height, 1));
                nodes.cells.fill_with(|| bits.take(4) as u8);
            }
            0b1111 => {
                nodes.reset(1, 1);
                nodes.cells[0] = read_node(bits);
                for level in (1..levels(width, height)).rev() {
                    std::mem::swap(&mut nodes, &mut parents);
                    nodes.reset(halved(width, level), halved(height, level));
                    read_children(bits, &parents, &mut nodes);
                }
            }
            _ => return Err(Error::invalid("an HCOMPRESS bit plane has an unknown form")),
        }
        if bits.overran() {
            return Err(cut_short());
        }
        for y in 0..height {
            let row = &mut coefficients.cells[(ys.start + y) * coefficients.width..][xs.clone()];
            for (x, cell) in row.iter_mut().enumerate() {
                *cell |= i64::from(flag(&nodes, x, y)) << plane;
            }
        }
    }
    Ok(())
}

/// Nodes are stored last first.
fn read_children(bits: &mut BitReader, parents: &Matrix<u8>, nodes: &mut Matrix<u8>) {
    for y in (0..nodes.height).rev() {
        for x in (0..nodes.width).rev() {
            if flag(parents, x, y) != 0 {
                *nodes.at_mut(x, y) = read_node(bits);
            }
        }
    }
}

/// The bit that the level above holds for a cell.
fn flag(nodes: &Matrix<u8>, x: usize, y: usize) -> u8 {
    nodes.at(x / 2, y / 2) >> (3 - 2 * (y % 2) - x % 2) & 1
}

fn read_node(bits: &mut BitReader) -> u8 {
    let node = NODES[(bits.peek() >> 58) as usize];
    bits.skip(CODES[usize::from(node)].1.into());
    node
}

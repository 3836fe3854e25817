//! The point index: what is left of a program in each cell of a grid.
//!
//! Most cells are wholly inside or outside, and need no test. A cell that still holds many shapes
//! gets a finer grid of its own once enough points have fallen in it to pay for one.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicIsize, AtomicU32, Ordering::Relaxed};

use super::program::{self, Token};
use crate::geometry::{Area, Bounds, Cover, Point, Shape};

/// A cell with a longer program than this is crowded.
const CROWDED_PROGRAM: usize = 16;
const VISITS_BEFORE_REFINING: u32 = 24;
const FINER_SIDE: usize = 8;
const MOST_REFINEMENTS: u32 = 8;
/// The rows of cells that one thread builds at a time.
const STRIP_ROWS: usize = 32;

/// `OUTSIDE`, `INSIDE`, the offset of a program, or `CROWDED` plus an index.
pub(super) type Cell = u32;
pub(super) const OUTSIDE: Cell = 0;
pub(super) const INSIDE: Cell = 1;
const CROWDED: Cell = 1 << 31;

#[derive(Debug)]
pub(super) struct PointIndex {
    pub top: CellGrid,
    /// The rectangle that holds every shape with an end.
    reach: Bounds,
    /// For points off the top grid but within reach.
    off_grid: Crowded,
    beyond_reach: Vec<Token>,
    /// How many more words the finer grids may take.
    allowance: AtomicIsize,
}

impl PointIndex {
    /// `extent` is where the points are expected; others get the right answer too.
    pub(super) fn new(
        tree: &[Token],
        shapes: &[Shape],
        extent: Option<Bounds>,
        expected_points: u64,
        in_parallel: bool,
    ) -> Self {
        let each_bounds = || program::shapes_in(tree, shapes).map(Area::bounds);
        let reach = each_bounds()
            .filter(|bounds| bounds.size().is_finite())
            .fold(Bounds::NOWHERE, |so_far, next| so_far.union(&next));
        let mut beyond_reach = Vec::new();
        let has_end = |shape: usize| shapes[shape].bounds().size().is_finite();
        let cover = |shape| {
            if has_end(shape) {
                Cover::Nothing
            } else {
                Cover::Part
            }
        };
        program::restrict(tree, &cover, &mut beyond_reach);

        let is_settled_beyond = program::shapes_in(&beyond_reach, shapes).next().is_none();
        let area = match extent.filter(|extent| extent.size().is_finite()) {
            Some(extent) if !is_settled_beyond => extent.padded(0.5),
            Some(extent) if extent.meets(&reach) => extent.padded(0.5).intersection(&reach),
            _ => reach,
        };
        let side = top_side(each_bounds(), &area, expected_points);
        let mut top = CellGrid::new(tree, shapes, &area, side, 0, in_parallel);
        if area == reach && matches!(beyond_reach[..], [Token::FALSE] | [Token::TRUE]) {
            top.off_grid = Cell::from(beyond_reach[0] == Token::TRUE);
        }
        Self {
            top,
            reach,
            off_grid: Crowded::new(tree.into(), reach, side.min(128), 0),
            beyond_reach,
            allowance: AtomicIsize::new((1 << 22) + 16 * shapes.len() as isize),
        }
    }

    /// The program that decides a finite point, given the top grid's cell for it.
    #[inline]
    pub(super) fn program(&self, cell: Cell, at: Point, shapes: &[Shape]) -> &[Token] {
        if cell < CROWDED {
            return program::first_tree(&self.top.tokens[cell as usize..]);
        }
        match self.top.crowded.get((cell - CROWDED) as usize) {
            Some(crowded) => crowded.program(at, shapes, &self.allowance),
            None if self.reach.contains(at) => self.off_grid.program(at, shapes, &self.allowance),
            None => &self.beyond_reach,
        }
    }
}

/// As fine a grid as the points will repay, unless long boundaries would fill too many cells.
fn top_side(shapes: impl Iterator<Item = Bounds>, area: &Bounds, expected_points: u64) -> usize {
    let (count, length) = shapes.fold((0.0, 0.0), |(count, length), bounds| {
        let size = bounds.intersection(area).size();
        let across = (size.x / area.size().x + size.y / area.size().y).max(0.0);
        (count + 1.0, length + 2.0 * across.min(2.0))
    });
    let wanted: f64 = (expected_points as f64 / 16.0).min(f64::max(512.0 * 512.0, 2.0 * count));
    let affordable = (1e6 + 8.0 * count) / length;
    (wanted.sqrt().min(affordable) as usize).clamp(1, 4096)
}

#[derive(Debug, Default)]
pub(super) struct CellGrid {
    origin: Point,
    cells_per_unit: Point,
    side: usize,
    cells: Vec<Cell>,
    /// The answer for a point off the grid.
    off_grid: Cell,
    /// The cells' programs. The first two are the constants.
    tokens: Vec<Token>,
    crowded: Vec<Crowded>,
}

impl CellGrid {
    fn new(
        tree: &[Token],
        shapes: &[Shape],
        area: &Bounds,
        side: usize,
        depth: u32,
        in_parallel: bool,
    ) -> Self {
        // A margin keeps points on the area's own edge on the grid.
        let magnitude = area
            .min
            .x
            .abs()
            .max(area.min.y.abs())
            .max(area.size().length());
        let area = area.padded(1e-12 * magnitude + 1e-12);
        let is_usable = area.size().is_finite() && !area.is_empty();
        let side = if is_usable { side } else { 0 };
        let mut grid = Self {
            origin: area.min,
            cells_per_unit: Point::new(side as f64 / area.size().x, side as f64 / area.size().y),
            side,
            off_grid: Cell::MAX,
            ..Self::default()
        };
        let builder = Builder {
            shapes,
            area,
            side,
            depth,
        };
        let strips = builder.strips(tree, 0..side, in_parallel);
        grid.cells.reserve_exact(side * side);
        grid.tokens
            .reserve_exact(2 + strips.iter().map(|strip| strip.tokens.len()).sum::<usize>());
        grid.tokens.extend([Token::FALSE, Token::TRUE]);
        for strip in strips {
            let (tokens, crowded) = (grid.tokens.len() as Cell - 2, grid.crowded.len() as Cell);
            grid.cells
                .extend(strip.cells.iter().map(|cell| match *cell {
                    OUTSIDE | INSIDE => *cell,
                    CROWDED.. => cell + crowded,
                    _ => cell + tokens,
                }));
            grid.tokens.extend(strip.tokens);
            grid.crowded.extend(strip.crowded);
        }
        grid
    }

    #[inline]
    pub(super) fn cell(&self, at: Point) -> Cell {
        let column = (at.x - self.origin.x) * self.cells_per_unit.x;
        let row = (at.y - self.origin.y) * self.cells_per_unit.y;
        let side = self.side as f64;
        if (column >= 0.0) & (column < side) & (row >= 0.0) & (row < side) {
            self.cells[row as u32 as usize * self.side + column as u32 as usize]
        } else {
            self.off_grid
        }
    }
}

#[derive(Debug)]
struct Crowded {
    program: Box<[Token]>,
    area: Bounds,
    finer_side: usize,
    depth: u32,
    visits: AtomicU32,
    finer: OnceLock<Box<CellGrid>>,
}

impl Crowded {
    fn new(program: Box<[Token]>, area: Bounds, finer_side: usize, depth: u32) -> Self {
        Self {
            program,
            area,
            finer_side,
            depth,
            visits: AtomicU32::new(0),
            finer: OnceLock::new(),
        }
    }

    fn program(&self, at: Point, shapes: &[Shape], allowance: &AtomicIsize) -> &[Token] {
        let finer = match self.finer.get() {
            Some(finer) => finer,
            None if self.depth >= MOST_REFINEMENTS || allowance.load(Relaxed) <= 0 => {
                return &self.program;
            }
            None if self.visits.fetch_add(1, Relaxed) < VISITS_BEFORE_REFINING => {
                return &self.program;
            }
            None => self
                .finer
                .get_or_init(|| Box::new(self.refine(shapes, allowance))),
        };
        match finer.cell(at) {
            Cell::MAX => &self.program,
            cell @ CROWDED.. => {
                finer.crowded[(cell - CROWDED) as usize].program(at, shapes, allowance)
            }
            cell => program::first_tree(&finer.tokens[cell as usize..]),
        }
    }

    fn refine(&self, shapes: &[Shape], allowance: &AtomicIsize) -> CellGrid {
        let grid = CellGrid::new(
            &self.program,
            shapes,
            &self.area,
            self.finer_side,
            self.depth + 1,
            false,
        );
        let nested = grid
            .crowded
            .iter()
            .map(|cell| cell.program.len() + size_of::<Self>() / 4);
        let words = grid.cells.len() + grid.tokens.len() + nested.sum::<usize>();
        allowance.fetch_sub(words as isize, Relaxed);
        grid
    }
}

/// Some whole rows of cells. Its offsets count as if it were the grid's first.
#[derive(Default)]
struct Strip {
    first_row: usize,
    cells: Vec<Cell>,
    tokens: Vec<Token>,
    crowded: Vec<Crowded>,
    /// Buffers for the programs of the blocks on the way down.
    spare: Vec<Vec<Token>>,
}

struct Builder<'a> {
    shapes: &'a [Shape],
    area: Bounds,
    side: usize,
    depth: u32,
}

impl Builder<'_> {
    /// The rectangle of some cells, with room for the rounding that puts a point in a cell.
    fn block(&self, columns: &Range<usize>, rows: &Range<usize>) -> Bounds {
        let step = self.area.size() * (1.0 / self.side as f64);
        let corner = |column: usize, row: usize| {
            self.area.min + Point::new(column as f64 * step.x, row as f64 * step.y)
        };
        let far =
            self.area.min.x.abs() + self.area.min.y.abs() + self.area.size().x + self.area.size().y;
        Bounds {
            min: corner(columns.start, rows.start),
            max: corner(columns.end, rows.end),
        }
        .padded(1e-14 * far)
    }

    fn strips(&self, tree: &[Token], rows: Range<usize>, in_parallel: bool) -> Vec<Strip> {
        if rows.is_empty() {
            return Vec::new();
        }
        let columns = 0..self.side;
        if rows.len() <= STRIP_ROWS {
            let cells = vec![OUTSIDE; rows.len() * self.side];
            let mut strip = Strip {
                first_row: rows.start,
                cells,
                ..Strip::default()
            };
            self.fill(tree, columns, rows, &mut strip);
            strip.spare.clear();
            return vec![strip];
        }
        let tree = program::within(tree, self.shapes, &self.block(&columns, &rows));
        let middle = rows.start + rows.len() / 2;
        let lower = || self.strips(&tree, rows.start..middle, in_parallel);
        let upper = || self.strips(&tree, middle..rows.end, in_parallel);
        let (mut strips, more) = if in_parallel {
            rayon::join(lower, upper)
        } else {
            (lower(), upper())
        };
        strips.extend(more);
        strips
    }

    fn fill(&self, tree: &[Token], columns: Range<usize>, rows: Range<usize>, strip: &mut Strip) {
        let block = self.block(&columns, &rows);
        let mut left = strip.spare.pop().unwrap_or_default();
        left.clear();
        program::restrict(tree, &|shape| self.shapes[shape].cover(&block), &mut left);
        let is_settled = left.iter().all(|token| token.shape().is_none());
        if is_settled || columns.len() * rows.len() == 1 {
            let cell = self.store(&left, block, is_settled, strip);
            for row in rows {
                strip.cells[(row - strip.first_row) * self.side..][columns.clone()].fill(cell);
            }
        } else {
            let longer = columns.len().max(rows.len());
            for rows in halves(&rows, longer) {
                for columns in halves(&columns, longer) {
                    self.fill(&left, columns, rows.clone(), strip);
                }
            }
        }
        strip.spare.push(left);
    }

    fn store(&self, tree: &[Token], block: Bounds, is_settled: bool, strip: &mut Strip) -> Cell {
        match tree {
            [Token::FALSE] => OUTSIDE,
            [Token::TRUE] => INSIDE,
            _ if tree.len() > CROWDED_PROGRAM && !is_settled => {
                strip
                    .crowded
                    .push(Crowded::new(tree.into(), block, FINER_SIDE, self.depth));
                CROWDED + strip.crowded.len() as Cell - 1
            }
            _ => {
                strip.tokens.extend(tree);
                (2 + strip.tokens.len() - tree.len()) as Cell
            }
        }
    }
}

/// The two halves of a block's side; or the whole, if the block is far longer the other way.
fn halves(range: &Range<usize>, longer: usize) -> impl Iterator<Item = Range<usize>> + use<> {
    let middle = if 2 * range.len() > longer {
        range.start + range.len() / 2
    } else {
        range.start
    };
    [range.start..middle, middle..range.end]
        .into_iter()
        .filter(|half| !half.is_empty())
}

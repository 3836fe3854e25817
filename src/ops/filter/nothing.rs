//! Says why nothing was selected. Most often the region and the data are in different frames.

use crate::error::Result;
use crate::geometry::{Bounds, Point};
use crate::notice::Notice;
use crate::ops::placement::{describe_bounds, describe_region};
use crate::ops::target::{Chunk, Events, Target};
use crate::selection::Selection;

use super::Source;

pub(super) fn in_image(source: &Source, target: &Target, selection: &Selection) -> Notice {
    let (width, height) = (target.grid.width(), target.grid.height());
    let uncropped = if source.options.crop {
        ", and is not cropped"
    } else {
        ""
    };
    let reason = format!(
        "{}; the image covers x 1 to {width}, y 1 to {height}{uncropped}",
        describe_region(selection, ["x", "y"])
    );
    warning(source, target, &reason)
}

/// `inside` counts the rows that only the condition ruled out.
pub(super) fn in_table(
    source: &Source,
    target: &Target,
    events: &Events,
    selection: &Selection,
    inside: u64,
) -> Result<Notice> {
    if inside > 0 {
        let reason = format!("of the rows in the region ({inside}), none meets --where");
        return Ok(warning(source, target, &reason));
    }
    let names = [0, 1].map(|axis| events.columns[axis].name.as_str());
    let reason = match extent_of_rows(events)? {
        _ if events.table.row_count() == 0 => "the table has no rows".into(),
        None => "no row has a position".into(),
        Some(rows) => format!(
            "{}; the rows cover {}",
            describe_region(selection, names),
            describe_bounds(rows, names)
        ),
    };
    Ok(warning(source, target, &reason))
}

fn warning(source: &Source, target: &Target, reason: &str) -> Notice {
    let place = source.place(target.hdu);
    let message = format!("{place}: nothing is selected: {reason}");
    Notice::warning("nothing-selected", message)
}

fn extent_of_rows(events: &Events) -> Result<Option<Bounds>> {
    let mut chunk = Chunk::default();
    let (mut least, mut most) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
    for number in 0..events.chunk_count() {
        events.read_chunk(number, &mut chunk)?;
        for (axis, values) in [chunk.xs(), chunk.ys()].into_iter().enumerate() {
            least[axis] = values.iter().copied().fold(least[axis], f64::min);
            most[axis] = values.iter().copied().fold(most[axis], f64::max);
        }
    }
    let [min, max] = [least, most].map(|[x, y]| Point::new(x, y));
    Ok((min.x <= max.x && min.y <= max.y).then_some(Bounds { min, max }))
}

//! The pixels of an image for which a condition on `value` holds.

use std::ops::Range;

use crate::condition::{self, Columns, Fault, Field, Kind, Program, Values};
use crate::error::{Error, Result};
use crate::fits::{Image, PixelType};
use crate::formats::text::underline;
use crate::header::{Header, Value};
use crate::mask::codec::push_run;
use crate::mask::{Line, Mask, MaskSource, Rows, row_count};
use crate::notice::Notice;
use crate::parallel::{Turn, in_order};
use crate::progress::Progress;

const VALUE: &str = "value";

/// Has 1 where all conditions hold. NaN and BLANK never pass.
pub(super) fn read(image: &Image, source: MaskSource, conditions: &[String]) -> Result<Mask> {
    let (scaling, size) = (image.scaling(), image.pixel_type().bytes());
    let is_whole = image.pixel_type().is_integer()
        && scaling.scale == 1.0
        && scaling.zero.fract() == 0.0
        && scaling.zero.abs() < 1e30;
    let bits = is_whole.then_some(8 * size);
    let mut notices = Vec::new();
    let program = compile(conditions, image.header(), bits, &mut notices)?;
    let (count, band_rows) = (row_count(image.axes())?, image.band_rows());
    let read_band = |(bytes, reals): &mut (Vec<u8>, Vec<f64>), turn: Turn| {
        let first = turn.block * band_rows;
        bytes.resize(
            (band_rows.min(count - first) * image.row_bytes()) as usize,
            0,
        );
        image.read_rows(first, bytes)?;
        image.decode(bytes, reals);
        let mut keep: Vec<bool> = reals.iter().map(|real| !real.is_nan()).collect();
        // A double has lost the low bits of the largest integers.
        let whole = |at: usize| match (image.pixel_type(), bytes[at * size..].first_chunk()) {
            (PixelType::I64, Some(stored)) => {
                i128::from(i64::from_be_bytes(*stored)) + scaling.zero as i128
            }
            _ if reals[at].abs() < 1e15 => i128::from(reals[at] as i64),
            _ => reals[at] as i128,
        };
        let values = |part: Range<usize>| match is_whole {
            true => Vec::from_iter(part.map(whole)).into(),
            false => reals[part].to_vec().into(),
        };
        program.retain(&Pixels(keep.len(), values), 0, &mut keep)?;
        let (mut rows, mut runs) = (Rows::default(), Vec::new());
        for row in keep.chunks(image.width() as usize) {
            runs.clear();
            let mut x = 0;
            for run in row.chunk_by(|a, b| a == b) {
                push_run(&mut runs, x, x + run.len(), run[0].into());
                x += run.len();
            }
            rows.push(Line::new(&runs), 1);
        }
        Ok(rows)
    };
    let mut rows = Rows::default();
    let gather = |band| {
        rows.append(band);
        Ok(())
    };
    in_order(
        count.div_ceil(band_rows),
        &Progress::default(),
        Default::default,
        read_band,
        gather,
    )?;
    let mut mask = Mask::of_rows(image.axes(), rows);
    (mask.source, mask.notices) = (Some(source), notices);
    Ok(mask)
}

/// The same for a mask that is stored as runs. Its zeros are values like any other.
pub(super) fn apply(mut mask: Mask, header: &Header, conditions: &[String]) -> Result<Mask> {
    if conditions.is_empty() {
        return Ok(mask);
    }
    let program = compile(conditions, header, Some(32), &mut mask.notices)?;
    let mut rows = Rows::default();
    for band in mask.rows.bands() {
        let (mut ends, mut values) = (vec![0], Vec::new());
        for run in band.line.runs() {
            ends.extend([run.start, run.end]);
            values.extend([0, i128::from(run.value)]);
        }
        ends.push(mask.width());
        values.push(0);
        let (mut keep, mut runs) = (vec![true; values.len()], Vec::new());
        let pixels = Pixels(values.len(), |part: Range<usize>| {
            values[part].to_vec().into()
        });
        program.retain(&pixels, 0, &mut keep)?;
        for (run, is_kept) in ends.windows(2).zip(keep).filter(|(run, _)| run[0] < run[1]) {
            push_run(&mut runs, run[0], run[1], is_kept.into());
        }
        rows.push(Line::new(&runs), band.height());
    }
    mask.rows = rows;
    Ok(mask)
}

/// `bits` is the size of a value, if values are integers.
fn compile(
    conditions: &[String],
    header: &Header,
    bits: Option<usize>,
    notices: &mut Vec<Notice>,
) -> Result<Program> {
    let texts: Vec<&str> = conditions.iter().map(String::as_str).collect();
    let explain =
        |Fault { error, text, span }| underline(error, texts[text], span).at("pixel condition");
    let (program, _) =
        condition::condition(&texts, &Names { header, bits }, None, notices).map_err(explain)?;
    let counts_rows = texts
        .iter()
        .any(|text| text.to_ascii_lowercase().contains("#row"));
    if counts_rows || program.is_running() || program.reads_other_rows() {
        return Err(Error::usage(
            "a condition on an image sees one pixel's value, and has no rows",
        ));
    }
    Ok(program)
}

struct Names<'a> {
    header: &'a Header,
    bits: Option<usize>,
}

impl Columns for Names<'_> {
    fn field(&self, name: &str) -> Option<Result<Field>> {
        name.eq_ignore_ascii_case(VALUE).then(|| {
            Ok(Field {
                index: 0,
                name: VALUE.into(),
                kind: self.bits.map_or(Kind::Real, |_| Kind::Wide),
                axes: vec![1],
                bits: self.bits,
            })
        })
    }

    fn names(&self) -> Vec<&str> {
        vec![VALUE]
    }

    fn keyword(&self, name: &str) -> Option<Value> {
        self.header.value(name)
    }

    fn check_call(&self, name: &str, arguments: usize) -> Result<()> {
        if arguments != 1 || !["min", "max", "median", "average", "stddev", "sum"].contains(&name) {
            return Ok(());
        }
        let cause = format!(
            "a condition on an image sees one pixel's value, so {name}() of it is not that of the image"
        );
        Err(Error::usage(cause)
            .with_help("take the number from `fitsift stats`, and write it in the condition"))
    }
}

/// How many values there are, and what gives some of them.
struct Pixels<F>(usize, F);

impl<F: Fn(Range<usize>) -> Values> condition::Rows for Pixels<F> {
    fn count(&self) -> u64 {
        self.0 as u64
    }

    fn read(&self, _: &Field, rows: Range<u64>) -> Result<Values> {
        Ok(self.1(rows.start as usize..rows.end as usize))
    }
}

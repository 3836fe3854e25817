//! `fitsift stats`.

use std::ffi::OsString;

use clap::ValueEnum;
use fitsift::{Input, Overlap, StatsOptions};

use super::combine::{check_stdin, for_other_operands, load};
use crate::cli::args::{DataArgs, REGION_HELP, RegionArgs, parse_select};
use crate::cli::session::{Failure, Outcome, Session};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  fitsift stats image.fits sources.reg
  fitsift stats image.fits 'annulus(512,512,0,400,n=20)' --csv
  fitsift stats events.fits sources.reg --background 'annulus(512,512,400,500)'
  fitsift stats mosaic.fits stars.reg --hdu all --total")]
pub struct Args {
    /// An image, cube or event list; `-` for standard input
    input: OsString,
    #[arg(help = REGION_HELP, allow_hyphen_values = true)]
    region: OsString,
    /// Subtract this region's sum, scaled by area
    #[arg(long, value_name = "REGION", allow_hyphen_values = true)]
    background: Option<OsString>,
    /// Keep part of the background region, as --select does of the region
    #[arg(long, value_name = "KEY=VALUE[,VALUE]", value_parser = parse_select, requires = "background")]
    background_select: Vec<(String, Vec<String>)>,
    /// Who gets a pixel that several regions hold [default: as the region's format has it]
    #[arg(long, value_name = "RULE", ignore_case = true)]
    overlap: Option<OverlapArg>,
    /// Give one row for the whole region
    #[arg(long)]
    total: bool,
    /// Print CSV, with every digit
    #[arg(long)]
    csv: bool,
    /// Taken only so that the error can say what to do
    #[arg(long = "where", hide = true, allow_hyphen_values = true)]
    condition: Option<OsString>,
    #[command(flatten)]
    data: DataArgs,
    #[command(flatten)]
    reading: RegionArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum OverlapArg {
    /// The one with the lowest number
    First,
    /// The one with the highest number
    Last,
    /// Each of them (stats only)
    All,
}

impl From<OverlapArg> for Overlap {
    fn from(rule: OverlapArg) -> Self {
        match rule {
            OverlapArg::First => Self::First,
            OverlapArg::Last => Self::Last,
            OverlapArg::All => Self::All,
        }
    }
}

pub fn run(args: Args, session: &mut Session) -> Outcome {
    if args.csv && session.json {
        return Err(Failure::Usage("give --csv or --json, not both".into()));
    }
    if args.condition.is_some() {
        let message = "`stats` has no --where; filter first: \
                       fitsift filter INPUT 'field()' --where CONDITION -o - | fitsift stats - REGION";
        return Err(Failure::Usage(message.into()));
    }
    check_stdin(
        [&args.input, &args.region]
            .into_iter()
            .chain(&args.background),
    )?;
    let input = Input::parse(&args.input)?;
    let region = session.region(&args.region, &args.reading)?;
    let mut reading = for_other_operands(&args.reading);
    reading.select = args.background_select;
    let mut options = StatsOptions::default();
    options.background = args
        .background
        .map(|name| load(&name, &reading, session))
        .transpose()?;
    options.data = args.data.options();
    options.overlap = args.overlap.map(Into::into);
    options.total = args.total;
    let report = session.watch(&options.progress, || {
        fitsift::stats(input, &region, &options)
    })?;
    session.notify(&report.notices);
    session.report(&report, |out| match args.csv {
        true => out.write_all(report.to_csv().as_bytes()),
        false => write!(out, "{report}"),
    })
}

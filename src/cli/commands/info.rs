//! `fitsift info`.

use std::ffi::OsString;

use fitsift::{InfoOptions, Input};

use crate::cli::args::DataArgs;
use crate::cli::session::{Outcome, Session};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  fitsift info events.fits
  fitsift info 'mosaic.fits[SCI,2]' --json
  fitsift mask 'circle(5,5,3)' --size 9x9 -o disc.pl && fitsift info disc.pl --range-lists")]
pub struct Args {
    /// A FITS file, perhaps with an HDU in brackets; a mask; region text; or `-` for standard input
    file: OsString,
    /// Show the rows of a mask as IRAF's line-list instructions
    #[arg(long)]
    line_lists: bool,
    /// Show the rows of a mask as ranges of columns, with their values
    #[arg(long)]
    range_lists: bool,
    #[command(flatten)]
    data: DataArgs,
}

pub fn run(args: Args, session: &mut Session) -> Outcome {
    let mut options = InfoOptions::default();
    options.data = args.data.options();
    options.line_lists = args.line_lists;
    options.range_lists = args.range_lists;
    let report = fitsift::info(Input::parse(&args.file)?, &options)?;
    session.notify(&report.notices);
    session.report(&report, |out| write!(out, "{report}"))
}

//! `fitsift stats`.

use std::ffi::OsString;
use std::path::Path;

use fitsift::{Input, Measure, Overlap, StatsOptions};

use crate::cli::args::{
    DataArgs, OVERLAPS, REGION_HELP, RegionArgs, ScreenArgs, one_of, parse_select,
};
use crate::cli::session::{Outcome, Session, check_stdin, counted, usage};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  fitsift stats image.fits sources.reg
  fitsift stats image.fits 'annulus(512,512,0,400,n=20)' --csv
  fitsift stats events.fits sources.reg --background 'annulus(512,512,400,500)'
  fitsift stats mosaic.fits stars.reg --hdu all --total
  fitsift stats mosaic.fits stars.reg --exact --annulus 10i,14i --overlap all -o phot.fits
  fitsift stats cube.fits galaxy.crtf --per-plane --measure rms,peak")]
pub struct Args {
    /// An image, cube or event list; `-` for standard input
    input: OsString,
    #[arg(help = REGION_HELP, allow_hyphen_values = true)]
    region: Option<OsString>,
    /// Subtract this region's sum, scaled by area
    #[arg(long, value_name = "REGION", allow_hyphen_values = true)]
    background: Option<OsString>,
    /// Keep part of the background region, as --select does of the region
    #[arg(long, value_name = "KEY=VALUE[,VALUE]", value_parser = parse_select, requires = "background")]
    background_select: Vec<(String, Vec<String>)>,
    /// Give the nth source the nth region of the background
    #[arg(long, requires = "background")]
    paired: bool,
    /// Give each source this ring, less the sources, as its background: 8,12 or '6",10"'
    #[arg(long, value_name = "R1,R2", conflicts_with = "background")]
    annulus: Option<String>,
    /// Weight each pixel by the fraction of it that the region covers
    #[arg(long)]
    exact: bool,
    /// Add columns: any of rms, median, mad, centroid, peak, flux, rate and radii
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    measure: Vec<Measure>,
    /// Leave out pixels more than N standard deviations from the median; with a background, only its pixels
    #[arg(long, value_name = "N")]
    clip: Option<f64>,
    /// Give a row for each plane of a cube
    #[arg(long)]
    per_plane: bool,
    /// Who gets a pixel that several regions hold [default: as the region's format has it]
    #[arg(long, value_name = "RULE", ignore_case = true, value_parser = one_of(OVERLAPS))]
    overlap: Option<Overlap>,
    /// Give one row for the whole region
    #[arg(long)]
    total: bool,
    /// Print CSV, with every digit
    #[arg(long)]
    csv: bool,
    /// Write the rows as .fits, .csv, .ecsv or .json, by the name
    #[arg(short, long, value_name = "OUT", conflicts_with = "csv")]
    output: Option<OsString>,
    #[command(flatten)]
    screening: ScreenArgs,

    #[command(flatten)]
    data: DataArgs,
    #[command(flatten)]
    reading: RegionArgs,
}

pub fn run(args: Args, session: &mut Session) -> Outcome {
    if args.csv && session.json {
        return Err(usage("give --csv or --json, not both"));
    }
    check_stdin(
        [&args.input]
            .into_iter()
            .chain(&args.region)
            .chain(&args.background),
    )?;
    let input = Input::parse(&args.input)?;
    let output = session.optional_output(args.output.as_deref())?;
    let real = |path: Option<&Path>| path?.canonicalize().ok();
    if output
        .as_ref()
        .and_then(|it| real(it.path()))
        .is_some_and(|it| real(input.path()) == Some(it))
    {
        return Err(usage(
            "the output is the input itself, and the rows would replace the data",
        ));
    }
    let region = session.region_or_all(args.region.as_deref(), &args.reading.options())?;
    let mut reading = args.reading.for_other_operands();
    reading.select = args.background_select;
    let mut options = StatsOptions::default();
    options.background = args
        .background
        .map(|name| session.region(&name, &reading))
        .transpose()?;
    options.data = args.data.options();
    options.gti = args.screening.gti()?;
    options.condition = args.screening.condition;
    options.overlap = args.overlap;
    options.total = args.total;
    options.paired = args.paired;
    options.annulus = args.annulus;
    options.exact = args.exact;
    options.measures = args.measure;
    options.clip = args.clip;
    options.per_plane = args.per_plane;
    options.fold_empty = true;
    let mut report = session.watch(&options.progress, || {
        fitsift::stats(input, &region, &options)
    })?;
    session.notify(&report.notices);
    let is_printed = output.is_none();
    if let Some(output) = output {
        report.write(output)?;
        let rows = counted(report.rows().count() as u64, "row");
        session.summarise(format_args!("wrote {rows}"));
    }
    if session.json {
        report.notices = session.notices().to_vec();
        return session.print_json(&report);
    }
    session.report(&report, |out| match args.csv {
        _ if !is_printed => Ok(()),
        true => report.write_csv(out),
        false => write!(out, "{report}"),
    })
}

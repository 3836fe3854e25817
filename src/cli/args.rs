//! Arguments that several commands share.

use std::ffi::OsString;

use clap::{Args, ValueEnum};
use fitsift::{
    DataOptions, Dialect, Edges, Epoch, Excludes, Extent, HduChoice, RegionOptions, TableRows,
};

/// The help for a REGION argument, which also needs `allow_hyphen_values`.
pub const REGION_HELP: &str = "A REGION table, a text file or a mask; `-` for standard input; \
                               or an expression such as 'circle(100,100,20) & !box(100,100,5,5)'";

#[derive(Debug, Args)]
#[command(next_help_heading = "General options")]
pub struct GlobalArgs {
    /// Replace an output that exists
    #[arg(long, global = true)]
    pub force: bool,
    /// How many threads to use [default: one a core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
    /// Print results, warnings and errors only
    #[arg(short, long, global = true)]
    pub quiet: bool,
    /// Print one JSON object on standard output
    #[arg(long, global = true)]
    pub json: bool,
}

/// Which data of a file is meant.
#[derive(Clone, Debug, Args)]
pub struct DataArgs {
    /// The HDUs: `all`, or a list of numbers (from 0) and names [default: EVENTS, else the first image or table with positions]
    #[arg(long, value_name = "LIST")]
    hdu: Option<HduChoice>,
    /// A table's position columns [default: X,Y, else RA,DEC, else L,B]
    #[arg(long, value_name = "X,Y[,Z]", value_delimiter = ',')]
    columns: Option<Vec<String>>,
}

impl DataArgs {
    pub fn options(&self) -> DataOptions {
        let mut options = DataOptions::default();
        options.hdu = self.hdu.clone().unwrap_or_default();
        options.columns.clone_from(&self.columns);
        options
    }
}

/// How a REGION is read. Flatten it last, since its heading stays in force.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Region options")]
pub struct RegionArgs {
    /// Select what is outside the region
    #[arg(long)]
    invert: bool,
    /// Whether shapes own their boundaries
    #[arg(
        long,
        value_name = "RULE",
        default_value = "inclusive",
        ignore_case = true
    )]
    edges: EdgesArg,
    /// How far an excluding statement reaches [default: as the dialect has it]
    #[arg(long, value_name = "REACH", ignore_case = true)]
    excludes: Option<ExcludesArg>,
    /// The grammar of region text [default: recognised]
    #[arg(long, ignore_case = true)]
    dialect: Option<DialectArg>,
    /// How to read a REGION table that has no COMPONENT column
    #[arg(long, value_name = "LOGIC", ignore_case = true)]
    table_rows: Option<TableRowsArg>,
    /// Keep part of the region: by a table's column, or by tag, name, number or role. May be repeated
    #[arg(long, value_name = "KEY=VALUE[,VALUE]", value_parser = parse_select)]
    select: Vec<(String, Vec<String>)>,
    /// Keep the pixel numbers of a table or mask whose WCS differs from the data's
    #[arg(long)]
    no_reproject: bool,
    /// The equinox of `ecliptic` and the epoch of `fk4`, such as J2000 or 2015-03-01 [default: the observation's date]
    #[arg(long, value_name = "DATE")]
    epoch: Option<Epoch>,
    /// Use a WCS without a distortion that fitsift cannot apply
    #[arg(long)]
    ignore_distortion: bool,
    /// The coordinates of the first and last pixel centres, for LaGriT surfaces
    #[arg(long, value_name = "X0:X1,Y0:Y1[,Z0:Z1]", allow_hyphen_values = true)]
    extent: Option<Extent>,
    /// Never select these pixels: a mask, an IRAF bad-pixel list, BPM or EMPTY
    #[arg(long, value_name = "MASK")]
    bad_pixels: Option<OsString>,
}

impl RegionArgs {
    pub fn options(&self) -> RegionOptions {
        let mut options = RegionOptions::default();
        options.invert = self.invert;
        options.edges = match self.edges {
            EdgesArg::Inclusive => Edges::Inclusive,
            EdgesArg::Exclusive => Edges::Exclusive,
            EdgesArg::HalfOpen => Edges::HalfOpen,
        };
        options.excludes = self.excludes.map(|reach| match reach {
            ExcludesArg::Global => Excludes::Global,
            ExcludesArg::Ordered => Excludes::Ordered,
            ExcludesArg::Previous => Excludes::Previous,
        });
        options.dialect = self.dialect.map(|dialect| match dialect {
            DialectArg::Ds9 | DialectArg::Funtools => Dialect::Ds9,
            DialectArg::Ciao => Dialect::Ciao,
            DialectArg::Crtf => Dialect::Crtf,
            DialectArg::Lagrit => Dialect::Lagrit,
        });
        options.table_rows = self.table_rows.map(|rows| match rows {
            TableRowsArg::Intersect => TableRows::Intersect,
            TableRowsArg::Union => TableRows::Union,
        });
        options.select.clone_from(&self.select);
        options.no_reproject = self.no_reproject;
        options.epoch = self.epoch;
        options.ignore_distortion = self.ignore_distortion;
        options.extent.clone_from(&self.extent);
        options.bad_pixels.clone_from(&self.bad_pixels);
        options
    }
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum EdgesArg {
    /// Boundaries are inside, as in CIAO and CFITSIO
    Inclusive,
    /// Boundaries are outside, as in astropy regions
    Exclusive,
    /// Neighbouring shapes tile, as in Funtools on images
    HalfOpen,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum ExcludesArg {
    /// Every statement, as in DS9 and Funtools
    Global,
    /// The statements before it, as in CFITSIO and CASA
    Ordered,
    /// The one including statement before it, as in CIAO
    Previous,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum DialectArg {
    Ds9,
    Funtools,
    Ciao,
    Crtf,
    Lagrit,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum TableRowsArg {
    /// One component, as the specification says
    Intersect,
    /// A list: the union of the plain rows, less the `!` rows
    Union,
}

/// Values are parted by commas; `\,` is a comma within one.
pub fn parse_select(text: &str) -> Result<(String, Vec<String>), String> {
    let (key, list) = text
        .split_once('=')
        .filter(|(key, _)| !key.trim().is_empty())
        .ok_or("expected KEY=VALUE, such as CCD_ID=0,1 or tag=stars")?;
    let list = list.replace("\\,", "\0");
    let values = list.split(',').map(|value| value.trim().replace('\0', ","));
    Ok((key.trim().into(), values.collect()))
}

/// The lengths of a grid's axes, from `WxH[xD]`.
#[derive(Clone, Debug)]
pub struct Size(pub Vec<u64>);

impl std::str::FromStr for Size {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let length = |part: &str| part.trim().parse().ok().filter(|length| *length > 0);
        let axes: Option<Vec<u64>> = text.split(['x', 'X', '×', ',']).map(length).collect();
        axes.filter(|axes| axes.len() <= 7)
            .map(Self)
            .ok_or("expected whole numbers above 0, such as 2048x4096 or 64x64x10")
    }
}

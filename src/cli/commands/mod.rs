//! One file for each command.

mod batch;
mod check;
mod combine;
mod convert;
mod filter;
mod info;
mod manual;
mod mask;
mod plot;
mod stats;

use super::session::{Outcome, Session};

#[derive(Debug, clap::Subcommand)]
pub enum Command {
    /// Keep the pixels or rows that are inside a region
    Filter(filter::Args),
    /// Turn a region into a mask, or a mask into another form
    Mask(mask::Args),
    /// Write a region in another format or frame
    Convert(convert::Args),
    /// Measure what each numbered region holds
    Stats(stats::Args),
    /// Apply a raster operation to two masks
    Combine(combine::Args),
    /// Say how a region is understood, and what may be wrong with it
    Check(check::Args),
    /// Filter many files
    Batch(batch::Args),
    /// Draw the data and what a region selects
    Plot(plot::Args),
    /// Describe a FITS file or a mask
    Info(info::Args),
    /// Print a script that completes commands in a shell
    Completions(manual::CompletionsArgs),
    /// Print the manual page
    Man(manual::ManArgs),
}

impl Command {
    pub fn run(self, session: &mut Session) -> Outcome {
        match self {
            Self::Filter(args) => filter::run(args, session),
            Self::Mask(args) => mask::run(args, session),
            Self::Convert(args) => convert::run(args, session),
            Self::Stats(args) => stats::run(args, session),
            Self::Combine(args) => combine::run(args, session),
            Self::Check(args) => check::run(args, session),
            Self::Batch(args) => batch::run(args, session),
            Self::Plot(args) => plot::run(args, session),
            Self::Info(args) => info::run(args, session),
            Self::Completions(args) => manual::completions(&args, session),
            Self::Man(args) => manual::man(&args, session),
        }
    }
}

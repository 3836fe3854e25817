//! `fitsift mask`.

use crate::cli::session::{Failure, Outcome, Session};

#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_: Args, _: &mut Session) -> Outcome {
    Err(Failure::Usage("this command is not built yet".into()))
}

//! One run of the program: where its results and messages go, and how it ends.

use std::ffi::{OsStr, OsString};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::process::ExitCode;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use fitsift::{ErrorKind, Input, Notice, Output, Progress, Region, RegionOptions, Severity};
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use serde_json::json;

use super::args::GlobalArgs;

pub type Outcome<T = ()> = Result<T, Failure>;

/// Why a command did not succeed.
#[derive(Debug)]
pub enum Failure {
    Library(fitsift::Error),
    /// Standard output could not be written.
    Printing(io::Error),
    /// An error of the program's own, and not the library's.
    Own(ErrorKind, String),
    /// A check or some jobs failed, and the report has said so.
    Reported,
}

/// The call was wrong.
pub fn usage(message: impl Into<String>) -> Failure {
    Failure::Own(ErrorKind::Usage, message.into())
}

impl From<fitsift::Error> for Failure {
    fn from(error: fitsift::Error) -> Self {
        Self::Library(error)
    }
}

pub struct Session {
    pub force: bool,
    pub quiet: bool,
    pub json: bool,
    /// Those given so far, for the JSON object.
    notices: Vec<Notice>,
    has_reported: bool,
    /// Whether a region has made use of `--radius` or `--shape`, if they are given.
    has_catalogue: bool,
}

impl Session {
    pub fn new(args: &GlobalArgs) -> Self {
        Self {
            force: args.force,
            quiet: args.quiet,
            json: args.json,
            notices: Vec::new(),
            has_reported: false,
            has_catalogue: false,
        }
    }

    /// Reads a REGION argument, and shows what there is to say of it.
    /// With no REGION all the data is meant, less any bad pixels.
    pub fn region_or_all(
        &mut self,
        name: Option<&OsStr>,
        options: &RegionOptions,
    ) -> Result<Region, Failure> {
        match name {
            Some(name) => Ok(self.region(name, options)?),
            None if options.invert || !options.select.is_empty() => Err(usage(
                "--invert and --select apply to a REGION, and none is given",
            )),
            None if options.bad_pixels.is_some() => Ok(self.region("field()".as_ref(), options)?),
            None => Ok(Region::everything()),
        }
    }

    pub fn region(&mut self, region: &OsStr, options: &RegionOptions) -> Outcome<Region> {
        let region = Region::load(region, options)?;
        // The options for a catalogue are given to every operand, and one catalogue is enough.
        let is_unused = |notice: &Notice| notice.code == "not-a-catalogue";
        let mut notices = region.notices().to_vec();
        notices.retain(|notice| !(self.has_catalogue && is_unused(notice)));
        self.has_catalogue |= !region.notices().iter().any(is_unused);
        self.notify(&notices);
        Ok(region)
    }

    /// Reads an OUT argument.
    pub fn output(&self, name: &OsStr) -> Outcome<Output> {
        let output = Output::parse(name).force(self.force);
        if self.json && output.path().is_none() {
            return Err(usage("--json and `-o -` cannot both have standard output"));
        }
        Ok(output)
    }

    pub fn optional_output(&self, name: Option<&OsStr>) -> Outcome<Option<Output>> {
        name.map(|name| self.output(name)).transpose()
    }

    /// Shows notices on standard error, each once. `--quiet` hides notes, but never a warning.
    pub fn notify(&mut self, notices: &[Notice]) {
        for notice in notices {
            if self.notices.contains(notice) {
                continue;
            }
            if !self.quiet || notice.severity > Severity::Note {
                to_stderr(notice);
            }
            self.notices.push(notice.clone());
        }
    }

    /// Says on standard error what was done, unless `--quiet` or `--json` was given.
    pub fn summarise(&self, summary: impl std::fmt::Display) {
        if !self.quiet && !self.json {
            to_stderr(summary);
        }
    }

    /// Prints the result: with `--json` the report, its `notices` being all that were given;
    /// otherwise what `as_text` writes.
    pub fn report(
        &mut self,
        report: &impl Serialize,
        as_text: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Outcome {
        match self.json {
            true => {
                let mut object =
                    serde_json::to_value(report).map_err(|it| Failure::Printing(it.into()))?;
                if let Some(fields) = object.as_object_mut() {
                    fields.insert("notices".into(), json!(self.notices));
                }
                self.print_json(&object)
            }
            false => self.print(as_text),
        }
    }

    /// All that were given so far.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// Prints a report as it is, and without a copy.
    pub fn print_json(&mut self, report: &impl Serialize) -> Outcome {
        self.print(|out| {
            serde_json::to_writer(&mut *out, report)?;
            writeln!(out)
        })
    }

    fn print(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
        self.has_reported = true;
        let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        write(&mut out)
            .and_then(|()| out.flush())
            .map_err(Failure::Printing)
    }

    /// Runs a job, and shows its progress on a terminal once it has taken a second.
    pub fn watch<T>(&self, progress: &Progress, job: impl FnOnce() -> T) -> T {
        if self.quiet || !io::stderr().is_terminal() {
            return job();
        }
        let (running, ended) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || show_progress(progress, &ended));
            let result = job();
            drop(running);
            result
        })
    }

    pub fn finish(mut self, outcome: Outcome) -> ExitCode {
        let is_closed_pipe = |error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe;
        let (kind, message) = match outcome {
            Ok(()) => return ExitCode::SUCCESS,
            Err(Failure::Reported) => return ExitCode::FAILURE,
            Err(Failure::Printing(error)) if is_closed_pipe(&error) => return ExitCode::SUCCESS,
            Err(Failure::Library(error)) if error.io_error().is_some_and(is_closed_pipe) => {
                return ExitCode::SUCCESS;
            }
            Err(Failure::Printing(error)) => (ErrorKind::Io, format!("cannot print: {error}")),
            Err(Failure::Library(error)) => (error.kind(), error.to_string()),
            Err(Failure::Own(kind, message)) => (kind, message),
        };
        to_stderr(format_args!("error: {message}"));
        if self.json && !self.has_reported {
            let report = json!({ "error": { "kind": kind, "message": message } });
            // The exit status tells of the failure even if this cannot be printed.
            let _ = self.report(&report, |_| Ok(()));
        }
        ExitCode::from(if kind == ErrorKind::Usage { 2 } else { 1 })
    }
}

/// A second reader would find standard input empty, and take that for an empty region.
pub fn check_stdin<'a>(names: impl IntoIterator<Item = &'a OsString>) -> Outcome {
    let is_stdin = |name: &&OsString| Input::parse(name).is_ok_and(|it| it.path().is_none());
    if names.into_iter().filter(is_stdin).count() > 1 {
        return Err(usage("two arguments cannot both be standard input"));
    }
    Ok(())
}

/// A count with its noun: "1 row", "12 rows".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Unlike `eprintln!`, this does not panic when standard error is closed.
pub fn to_stderr(line: impl std::fmt::Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

fn show_progress(progress: &Progress, ended: &mpsc::Receiver<()>) {
    const STEPS: f64 = 1000.0;
    let is_running = |wait| ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
    if !is_running(Duration::from_secs(1)) {
        return;
    }
    let style = ProgressStyle::with_template("{spinner} {wide_bar} {percent}% {elapsed}");
    let bar = ProgressBar::new(STEPS as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_elapsed(Duration::from_secs(1));
    while is_running(Duration::from_millis(100)) {
        bar.set_position((progress.fraction().unwrap_or(0.0) * STEPS) as u64);
        bar.tick();
    }
    bar.finish_and_clear();
}

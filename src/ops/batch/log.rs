//! The report file. Unlike an output it is written in place, so that it can be followed as it
//! grows and outlasts a kill.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::{BatchOptions, JobReport};
use crate::error::{Error, ErrorKind, Result};

/// How every line begins.
const START: &[u8] = br#"{"status":""#;

#[derive(Default)]
pub(super) struct Log {
    out: Option<Box<dyn Write + Send>>,
    name: PathBuf,
    failure: Option<io::Error>,
}

impl Log {
    pub(super) fn create(options: &BatchOptions) -> Result<Self> {
        let Some(report) = &options.report else {
            return Ok(Self::default());
        };
        let out: Option<Box<dyn Write + Send>> = match report.path() {
            None => Some(Box::new(io::stdout())),
            Some(path) => {
                check_replaceable(path, options).map_err(|error| error.in_file(path))?;
                match options.dry_run {
                    true => None,
                    false => Some(Box::new(create(path)?)),
                }
            }
        };
        Ok(Self {
            out,
            name: report.name().into(),
            failure: None,
        })
    }

    /// The jobs go on even if their report cannot.
    pub(super) fn add(&mut self, report: &JobReport) {
        let Some(out) = &mut self.out else {
            return;
        };
        let line = serde_json::to_string(report).map_err(io::Error::from);
        if let Err(error) = line.and_then(|line| out.write_all((line + "\n").as_bytes())) {
            self.out = None;
            self.failure = Some(error).filter(|it| it.kind() != io::ErrorKind::BrokenPipe);
        }
    }

    pub(super) fn finish(self) -> Result<()> {
        match self.failure {
            Some(error) => Err(Error::io("write the report", error).in_file(self.name)),
            None => Ok(()),
        }
    }
}

fn check_replaceable(path: &Path, options: &BatchOptions) -> Result<()> {
    if options.force || !path.is_file() {
        return Ok(());
    }
    let (cause, help) = match (is_report(path), options.resume) {
        (true, true) => return Ok(()),
        (true, false) => ("the report already exists", "--resume or --force"),
        (false, _) => ("the file exists, and is no report of a batch", "--force"),
    };
    Err(Error::new(ErrorKind::Exists, cause).with_help(format!("give {help} to replace it")))
}

/// A kill may have left it empty.
fn is_report(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = |file: File| file.take(START.len() as u64).read_to_end(&mut start);
    File::open(path).and_then(read).is_ok() && START.starts_with(&start)
}

fn create(path: &Path) -> Result<File> {
    let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
    let file = folder.and_then(|()| File::create(path));
    file.map_err(|error| Error::io("create the report", error).in_file(path))
}

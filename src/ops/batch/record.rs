//! What a batch remembers of each output, so that it can be resumed.
//!
//! The record of `DIR/NAME` is `DIR/.fitsift-batch/NAME.json`. Only the job that writes the output
//! touches it, so shards share no file. It holds lines of JSON, each added before the step that it
//! tells of, so that whenever a run is killed its record covers all that it left:
//!
//! ```text
//! {"version":1,"writing":".fitsift-0123456789abcdef.tmp"}
//! {"version":1,"origin":"<digest>","size":2880,"modified":[<s>,<ns>],"kept":1,"total":9,"warnings":[]}
//! ```
//!
//! Later releases must read these. Unknown fields are ignored, and so are lines that are torn or
//! of another version: an output that no line describes is somebody else's.

use std::ffi::OsString;
use std::fs::{self, File, Metadata, TryLockError};
use std::io::{self, Read};
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use super::origin::unique_number;
use crate::error::{Error, ErrorKind, Result};

pub(super) const FOLDER: &str = ".fitsift-batch";
const VERSION: u32 = 1;
/// A longer name is replaced by its hash, to leave room for the ending.
const LONGEST_NAME: usize = 200;
const MOST_BYTES: u64 = 16 << 20;

/// An output as it was when it was complete.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Written {
    pub origin: String,
    pub size: u64,
    pub modified: (i64, i64),
    pub kept: u64,
    pub total: u64,
    pub warnings: Vec<String>,
}

impl Written {
    pub(super) fn describes(&self, file: &Metadata) -> bool {
        (self.size, self.modified) == (file.len(), (file.mtime(), file.mtime_nsec()))
    }

    pub(super) fn describe(&mut self, file: &Metadata) {
        (self.size, self.modified) = (file.len(), (file.mtime(), file.mtime_nsec()));
    }
}

#[derive(Serialize, Deserialize)]
struct Line {
    version: u32,
    #[serde(flatten)]
    step: Step,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Step {
    Begun { writing: String },
    Ended(Written),
}

/// The record of one output, as it was read.
#[derive(Default)]
pub(super) struct Record {
    /// Oldest first.
    pub written: Vec<Written>,
    temporaries: Vec<PathBuf>,
}

impl Record {
    /// One that cannot be read knows of nothing.
    pub(super) fn read(output: &Path) -> Self {
        let bytes = open(&path_of(output), false).and_then(|file| read_all(&file));
        Self::parse(&bytes.unwrap_or_default(), output)
    }

    fn parse(bytes: &[u8], output: &Path) -> Self {
        let mut record = Self::default();
        let lines = bytes.split(|byte| *byte == b'\n');
        let lines = lines.filter_map(|line| serde_json::from_slice::<Line>(line).ok());
        for line in lines.filter(|line| line.version == VERSION) {
            match line.step {
                Step::Begun { writing } if is_temporary_name(&writing) => {
                    record.temporaries.push(output.with_file_name(writing));
                }
                Step::Begun { .. } => {}
                Step::Ended(written) => record.written.push(written),
            }
        }
        record
    }

    pub(super) fn has_leftovers(&self) -> bool {
        (self.temporaries.iter()).any(|path| path.symlink_metadata().is_ok())
    }
}

/// The right to write one output, and its record. It ends when it is dropped or its process dies.
pub(super) struct Claim {
    pub record: Record,
    output: PathBuf,
    file: File,
    len: u64,
    last_line: Vec<u8>,
}

impl Claim {
    /// Makes the output's folder, and removes what a run that was killed left of this output.
    pub(super) fn take(output: &Path) -> Result<Self> {
        let path = path_of(output);
        let failed = |error| Error::io(&format!("keep a record in {}", path.display()), error);
        let file = open(&path, true).or_else(|_| {
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            open(&path, true)
        });
        let file = file.map_err(failed)?;
        // Where there are no locks the work goes on. Two runs of one job then do no harm either:
        // the later removes the earlier's temporary file, and the earlier fails.
        if matches!(file.try_lock(), Err(TryLockError::WouldBlock))
            || file.metadata().map_err(failed)?.nlink() == 0
        {
            let error = Error::new(ErrorKind::Exists, "another batch is writing this output");
            return Err(error.with_help("to divide the jobs between runs, give each a --shard"));
        }
        let bytes = read_all(&file).map_err(failed)?;
        let mut claim = Self {
            record: Record::parse(&bytes, output),
            output: output.into(),
            file,
            len: bytes.len() as u64,
            last_line: Vec::new(),
        };
        if bytes.last().is_some_and(|last| *last != b'\n') {
            claim.append(b"\n".into()).map_err(failed)?;
        }
        for leftover in &claim.record.temporaries {
            fs::remove_file(leftover).or_else(|error| match error.kind() {
                io::ErrorKind::NotFound => Ok(()),
                _ => Err(Error::io("remove", error).in_file(leftover)),
            })?;
        }
        Ok(claim)
    }

    /// Gives the name for the output's temporary file.
    pub(super) fn begin(&mut self) -> io::Result<String> {
        let name = format!(".fitsift-{:016x}.tmp", unique_number());
        let writing = name.clone();
        self.add(Step::Begun { writing }).map(|()| name)
    }

    /// Call it before the output takes its name. The lines before it still describe the old one.
    pub(super) fn end(&mut self, written: &Written) -> io::Result<()> {
        self.add(Step::Ended(written.clone()))
    }

    /// Drops all but the last line, once the output has its name. The line is moved only if its
    /// copy stays clear of it, so that one of the two is whole at every moment.
    pub(super) fn keep(self) {
        let len = self.last_line.len() as u64;
        if self.len >= 2 * len && self.file.write_all_at(&self.last_line, 0).is_ok() {
            // A longer record is as true.
            let _ = self.file.set_len(len);
        }
    }

    /// Removes the record after a failure, unless an earlier output needs it.
    pub(super) fn give_up(self) {
        if self.output.symlink_metadata().is_err() {
            // A record with no output misleads nobody.
            let _ = fs::remove_file(path_of(&self.output));
        }
    }

    fn add(&mut self, step: Step) -> io::Result<()> {
        let version = VERSION;
        let mut line = serde_json::to_vec(&Line { version, step })?;
        line.push(b'\n');
        self.append(line)
    }

    fn append(&mut self, line: Vec<u8>) -> io::Result<()> {
        self.file.write_all_at(&line, self.len)?;
        self.len += line.len() as u64;
        self.last_line = line;
        Ok(())
    }
}

fn path_of(output: &Path) -> PathBuf {
    let name = output.file_name().unwrap_or_default();
    let mut name: OsString = match name.len() > LONGEST_NAME {
        true => format!("{:032x}", xxh3_128(name.as_encoded_bytes())).into(),
        false => name.into(),
    };
    name.push(".json");
    output.with_file_name(FOLDER).join(name)
}

/// Whatever a record says, nothing with another kind of name is ever removed.
fn is_temporary_name(name: &str) -> bool {
    let number = (name.strip_prefix(".fitsift-")).and_then(|rest| rest.strip_suffix(".tmp"));
    number.is_some_and(|it| it.len() == 16 && it.bytes().all(|byte| byte.is_ascii_hexdigit()))
}

fn open(path: &Path, to_write: bool) -> io::Result<File> {
    let mut options = File::options();
    options.read(true).write(to_write).create(to_write);
    options.custom_flags(libc::O_NOFOLLOW).open(path)
}

fn read_all(file: &File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(MOST_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}

//! Temporary files, and the list of those that an interrupted program should remove.

use std::fs::File;
use std::io;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use crate::error::{Error, Result};

/// The temporary files that have names; `None` once the program has given up.
static UNFINISHED: Mutex<Option<Vec<PathBuf>>> = Mutex::new(Some(Vec::new()));

fn unfinished() -> MutexGuard<'static, Option<Vec<PathBuf>>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the temporary file of every output that is being written, and makes all later outputs
/// of this process fail.
///
/// A program calls this when it is interrupted, just before it exits. It takes a lock, so call it
/// from an ordinary thread and not from a signal handler.
pub fn abandon_outputs() {
    let mut unfinished = unfinished();
    for path in unfinished.take().into_iter().flatten() {
        // Nothing more can be done about a file that will not go.
        let _ = std::fs::remove_file(path);
    }
}

/// A file with no name, in `folder` or else in the system's place for them.
pub(super) fn scratch_file(folder: Option<&Path>) -> Result<File> {
    let Some(folder) = folder else {
        return tempfile::tempfile().map_err(|error| {
            let folder = std::env::temp_dir();
            let action = format!("create a temporary file in {}", folder.display());
            Error::io(&action, error).with_help("set TMPDIR to a folder that can be written")
        });
    };
    tempfile::tempfile_in(folder).map_err(|error| Error::io("create", error))
}

/// The name of a file that is removed unless it is put in place.
#[derive(Debug)]
pub(super) struct Temporary(Option<TempPath>);

impl Temporary {
    /// The umask narrows `mode`, as for any new file. By default the name is a random one.
    pub(super) fn create(folder: &Path, name: Option<&str>, mode: u32) -> io::Result<(File, Self)> {
        let mut unfinished = unfinished();
        let list = unfinished.as_mut().ok_or(io::ErrorKind::Interrupted)?;
        let open = |path: &Path| {
            let mut options = File::options();
            options.mode(mode);
            options.read(true).write(true).create_new(true).open(path)
        };
        let mut builder = tempfile::Builder::new();
        let builder = match name {
            Some(name) => builder.prefix(name).rand_bytes(0),
            None => builder.prefix(".fitsift-").suffix(".tmp"),
        };
        // The builder adds the temporary name to an error, which would only puzzle the user.
        let mut cause = None;
        let made = builder.make_in(folder, |path| {
            open(path).inspect_err(|error| cause = error.raw_os_error())
        });
        let made = made.map_err(|error| cause.map_or(error, io::Error::from_raw_os_error));
        let (file, path) = made?.into_parts();
        list.push(path.to_path_buf());
        Ok((file, Self(Some(path))))
    }

    /// Gives the file its real name in one step.
    pub(super) fn rename(mut self, destination: &Path, replace: bool) -> io::Result<()> {
        let Some(path) = self.0.take() else {
            return Ok(());
        };
        let name = path.to_path_buf();
        let renamed = match replace {
            true => path.persist(destination),
            false => path.persist_noclobber(destination),
        };
        let renamed = renamed.or_else(|failure| {
            // Some network and removable file systems have no way to rename without replacing.
            let is_free = destination.symlink_metadata().is_err();
            match !replace && is_free {
                true => failure.path.persist(destination).map_err(|last| last.error),
                false => Err(failure.error),
            }
        });
        forget(&name);
        renamed
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if let Some(path) = self.0.take() {
            let name = path.to_path_buf();
            drop(path);
            forget(&name);
        }
    }
}

fn forget(path: &Path) {
    if let Some(list) = unfinished().as_mut() {
        list.retain(|other| other != path);
    }
}

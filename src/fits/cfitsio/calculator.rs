//! The calls into CFITSIO. It is shown only a file in memory, so no name ever reaches it.

#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_int, c_long, c_void};
use std::ptr;
use std::sync::{Mutex, PoisonError};

use fitsio::sys;

use crate::error::{Error, Result};

/// The calculator's state and the stack of error messages are global.
static LIBRARY: Mutex<()> = Mutex::new(());

const READ_ONLY: c_int = 0;
const LOGICAL: c_int = 14;
const MOST_AXES: usize = 5;

/// Room for CFITSIO's longest message, FLEN_ERRMSG.
const MESSAGE_BYTES: usize = 81;

/// Parses a condition on the first extension of `file`, and requires one truth value a row.
pub(super) fn check(file: &mut [u8], condition: &str) -> Result<()> {
    let (mut datatype, mut elements, mut axes) = (0, 0, 0);
    let mut lengths = [0; MOST_AXES];
    with_table(file, condition, |table, condition, status| {
        // SAFETY: the table is open, the text ends in NUL, and `lengths` has the stated room.
        unsafe {
            sys::fftexp(
                table,
                condition,
                MOST_AXES as c_int,
                &mut datatype,
                &mut elements,
                &mut axes,
                lengths.as_mut_ptr(),
                status,
            );
        }
    })?;
    // A constant has a negative number of elements.
    match (datatype, elements.abs()) {
        (LOGICAL, 1) => Ok(()),
        (LOGICAL, _) => Err(
            Error::usage("it gives several truth values for each row").with_help(
                "pick one element, as in `flags[1]`, or count them, as in `sum(flags) > 0`",
            ),
        ),
        _ => Err(Error::usage("it gives a value, not true or false")
            .with_help("compare the value with something, as in `energy > 500`")),
    }
}

/// Whether a condition holds in each of the `rows` rows of the first extension of `file`.
pub(super) fn evaluate(file: &mut [u8], condition: &str, rows: usize) -> Result<Vec<bool>> {
    let mut truths: Vec<c_char> = vec![0; rows];
    // To CFITSIO a count of 0 means as many as it likes.
    if rows > 0 {
        with_table(file, condition, |table, condition, status| {
            let (count, truths) = (rows as c_long, truths.as_mut_ptr());
            // SAFETY: the table is open, the text ends in NUL, and `truths` has `count` bytes.
            unsafe { sys::fffrow(table, condition, 1, count, &mut 0, truths, status) };
        })?;
    }
    Ok(truths.into_iter().map(|truth| truth == 1).collect())
}

fn with_table(
    file: &mut [u8],
    condition: &str,
    call: impl FnOnce(*mut sys::fitsfile, *mut c_char, &mut c_int),
) -> Result<()> {
    let condition = CString::new(condition).map_err(|_| Error::usage("it holds a NUL"))?;
    let mut condition = condition.into_bytes_with_nul();
    let (mut address, mut length) = (file.as_mut_ptr().cast::<c_void>(), file.len());
    let (mut table, mut status) = (ptr::null_mut(), 0);

    let _alone = LIBRARY.lock().unwrap_or_else(PoisonError::into_inner);
    // SAFETY: `file`, `address` and `length` outlive the handle, which is closed below. Without a
    // reallocator CFITSIO neither moves nor frees the memory. The name is only a label.
    unsafe {
        sys::ffcmsg();
        let label = c"rows[1]".as_ptr();
        let (address, length) = (&raw mut address, &raw mut length);
        sys::ffomem(
            &mut table,
            label,
            READ_ONLY,
            address,
            length,
            0,
            None,
            &mut status,
        );
    }
    if status != 0 {
        return Err(failure(status));
    }
    call(table, condition.as_mut_ptr().cast(), &mut status);
    let outcome = if status == 0 {
        Ok(())
    } else {
        Err(failure(status))
    };
    // SAFETY: the handle is open and is not used again. Nothing was written, so nothing can be lost.
    unsafe { sys::ffclos(table, &mut 0) };
    outcome
}

/// CFITSIO's first message about a failure, which is the one nearest to its cause.
fn failure(status: c_int) -> Error {
    let mut message = [0u8; MESSAGE_BYTES];
    // SAFETY: both calls write a string of at most `MESSAGE_BYTES`, its NUL included.
    unsafe {
        if sys::ffgmsg(message.as_mut_ptr().cast()) == 0 {
            sys::ffgerr(status, message.as_mut_ptr().cast());
        }
    }
    let message = CStr::from_bytes_until_nul(&message).unwrap_or_default();
    Error::usage(message.to_string_lossy().trim())
}

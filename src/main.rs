//! The `fitsift` program: arguments, messages and exit status around the library.

#![allow(dead_code)]

mod cli;

fn main() -> std::process::ExitCode {
    cli::run()
}

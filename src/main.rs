//! The `fitsift` program: arguments, messages and exit status around the library.

mod cli;

fn main() -> std::process::ExitCode {
    cli::run()
}

//! `fitsift completions` and `fitsift man`: what the shell and `man` need to know of the commands.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use serde_json::json;

use crate::cli::Cli;
use crate::cli::session::{Failure, Outcome, Session};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  fitsift completions bash > fitsift.bash
  fitsift completions zsh > _fitsift")]
pub struct CompletionsArgs {
    /// The shell to write for
    shell: Shell,
}

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  fitsift man > fitsift.1")]
pub struct ManArgs {}

pub fn completions(args: &CompletionsArgs, session: &mut Session) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "fitsift", &mut script);
    print(&script, session)
}

pub fn man(_: &ManArgs, session: &mut Session) -> Outcome {
    let mut page = Vec::new();
    write_page(&mut page).map_err(Failure::Printing)?;
    print(&page, session)
}

fn print(text: &[u8], session: &mut Session) -> Outcome {
    let report = json!({ "text": String::from_utf8_lossy(text) });
    session.report(&report, |out| out.write_all(text))
}

/// One page for the whole program, with a section for each command.
fn write_page(page: &mut Vec<u8>) -> io::Result<()> {
    let mut program = Cli::command().disable_help_subcommand(true);
    let overview = Man::new(program.clone());
    overview.render_title(page)?;
    overview.render_name_section(page)?;
    overview.render_synopsis_section(page)?;
    overview.render_options_section(page)?;
    program = program.mut_args(|arg| arg.hide(true));
    program.build();
    for command in program.get_subcommands() {
        writeln!(
            page,
            ".SH \"FITSIFT {}\"",
            command.get_name().to_uppercase()
        )?;
        let manual = Man::new(command.clone());
        let mut sections = Vec::new();
        manual.render_description_section(&mut sections)?;
        manual.render_synopsis_section(&mut sections)?;
        manual.render_options_section(&mut sections)?;
        for line in String::from_utf8_lossy(&sections).lines() {
            match line.strip_prefix(".SH") {
                Some(" DESCRIPTION") => {}
                Some(heading) => writeln!(page, ".SS{heading}")?,
                None => writeln!(page, "{line}")?,
            }
        }
        if let Some(examples) = command.get_after_long_help().or(command.get_after_help()) {
            let escaped = examples
                .to_string()
                .replace('\\', "\\e")
                .replace('-', "\\-");
            writeln!(page, ".PP\n.nf\n{}\n.fi", escaped.replace('\'', "\\(aq"))?;
        }
    }
    Ok(())
}

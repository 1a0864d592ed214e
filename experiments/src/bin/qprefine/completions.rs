//! `qprefine completions`.

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use crate::Cli;
use crate::output::print;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The shell for which to write the script
    shell: Shell,
}

pub(crate) fn run(args: &Args) -> Result<bool> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "qprefine", &mut script);
    print(String::from_utf8(script)?.trim_end())?;
    Ok(true)
}

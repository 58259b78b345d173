//! `coopcache init`, which writes the built-in example as a scenario to edit.

use std::path::{Path, PathBuf};

use super::output;
use crate::base::file::write_atomically;
use crate::experiment::Scenario;
use crate::{Error, Result};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  coopcache init study.toml && coopcache run study.toml")]
pub(super) struct Arguments {
    /// The file to write, or - for standard output
    #[arg(default_value = "scenario.toml")]
    file: PathBuf,
    /// Replace the file if it exists
    #[arg(long)]
    overwrite: bool,
}

pub(super) fn execute(Arguments { file, overwrite }: &Arguments) -> Result<()> {
    if file == Path::new("-") {
        return output::print(Scenario::EXAMPLE);
    }
    if file.exists() && !overwrite {
        return Err(Error::input("exists already")
            .at(file.display())
            .remedy("name another file, or add --overwrite"));
    }
    write_atomically(file, |out| out.write_all(Scenario::EXAMPLE.as_bytes()))?;
    output::print_message(&format!(
        "wrote {0}; run it with: coopcache run {0}",
        file.display()
    ));
    Ok(())
}

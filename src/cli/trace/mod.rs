//! `coopcache trace`, whose subcommands are `stats`, `convert` and `generate`.
//!
//! This file has the arguments for input and output files, and runs the subcommands. `options.rs`
//! has the flags for reading and cleaning, which `run` and `learn` share; a new key of `[trace]`
//! gets its flag there. `generate.rs` has the generator's flags, and `stats.rs` prints statistics.

mod generate;
mod options;
mod stats;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub(super) use options::ReadOptions;

use super::output;
use crate::base::file::write_atomically;
use crate::base::text::pluralize;
use crate::trace::{self, ExportFormat, Loaded, Settings, Trace, TraceWriter};
use crate::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Count what a trace holds and what cleaning drops
    Stats {
        /// How to print: table, json or csv
        #[arg(long, default_value_t)]
        format: output::OutputFormat,
        #[command(flatten)]
        source: InputArguments,
    },
    /// Clean a trace and write it in another format
    Convert {
        #[command(flatten)]
        target: OutputArguments,
        #[command(flatten)]
        source: InputArguments,
    },
    /// Generate a synthetic workload
    Generate {
        #[command(flatten)]
        target: OutputArguments,
        #[command(flatten)]
        workload: generate::WorkloadArguments,
    },
}

#[derive(clap::Args)]
struct InputArguments {
    /// Files, folders, archives or globs, merged by time; `-` is standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    options: ReadOptions,
}

#[derive(clap::Args)]
struct OutputArguments {
    /// The file to write, compressed if it ends in .gz, .zst, .xz or .bz2; `-` is standard output
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// binary, csv, oracle-general, webcachesim or squid [default: by the extension .cct, .csv,
    /// .oracleGeneral, .tr or .log, and else csv]
    #[arg(long, value_name = "FORMAT")]
    to: Option<ExportFormat>,
}

pub(super) fn execute(arguments: Arguments) -> Result<()> {
    match arguments.command {
        Command::Stats { format, source } => stats::print(&source.load()?, format),
        Command::Convert { target, source } => {
            target.check(&source.paths)?;
            let loaded = source.load()?;
            output::print_message(&loaded.reading.summary());
            target.write(&loaded.trace)
        }
        Command::Generate { target, workload } => {
            target.check(&[])?;
            target.write(&workload.generate().map_err(with_flag_as_place)?)
        }
    }
}

/// These commands have no scenario, so an error about a key is given that key's flag as its place.
fn with_flag_as_place(error: Error) -> Error {
    let name = error.setting_key().and_then(|key| key.rsplit('.').next());
    match name.map(|name| name.replace('_', "-")) {
        Some(name) if name == "format" || name == "peer" => error.at(format!("--trace-{name}")),
        Some(name) => error.at(format!("--{name}")),
        None => error,
    }
}

impl InputArguments {
    fn load(&self) -> Result<Loaded> {
        let mut settings = Settings::of(&self.paths);
        self.options.apply(&mut settings);
        let loaded = trace::load(&settings).map_err(with_flag_as_place)?;
        for notice in &loaded.reading.notices {
            output::print_notice(notice);
        }
        Ok(loaded)
    }
}

impl OutputArguments {
    /// Returns an error, before any work is done, if the file cannot or must not be written.
    fn check(&self, sources: &[PathBuf]) -> Result<()> {
        let canonical = |path: &Path| path.canonicalize().ok();
        let folder = self
            .out
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty());
        let (cause, remedy) = if self.out.is_dir() {
            ("this is a folder", "name a file")
        } else if folder.is_some_and(|folder| !folder.is_dir()) {
            ("its folder does not exist", "create the folder first")
        } else if self.out.is_file()
            && sources
                .iter()
                .any(|source| canonical(source) == canonical(&self.out))
        {
            (
                "this is the trace that is being read",
                "write to another file",
            )
        } else {
            return Ok(());
        };
        Err(Error::input(cause).at(self.out.display()).remedy(remedy))
    }

    fn write(&self, trace: &Trace) -> Result<()> {
        let format = self
            .to
            .or(ExportFormat::of_path(&self.out))
            .unwrap_or(ExportFormat::Csv);
        let writer = TraceWriter::new(trace, format, &self.out)?;
        for notice in writer.notices() {
            output::print_notice(&notice);
        }
        if self.out.as_os_str() == "-" {
            let mut out = io::stdout().lock();
            return match writer.write(&mut out).and_then(|()| out.flush()) {
                Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                    Err(Error::cannot_write("standard output".as_ref(), &error))
                }
                _ => Ok(()),
            };
        }
        write_atomically(&self.out, |out| writer.write(out))?;
        let requests = pluralize(trace.len() as u64, "request");
        output::print_message(&format!(
            "wrote {requests} to {} as {format}",
            self.out.display()
        ));
        Ok(())
    }
}

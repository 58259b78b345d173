//! `coopcache learn dataset`, which writes the features and labels of a trace to a file.

use std::path::{Path, PathBuf, absolute};

use super::checks::{check_output_path, refuse_ineffective};
use super::messages::MessageLog;
use super::source::DataSource;
use crate::base::text::pluralize;
use crate::cli::output;
use crate::learn::Settings;
use crate::learn::files::{self, TableFormat};
use crate::learn::split::{Split, SplitKind};
use crate::learn::table::FeatureTable;
use crate::{Error, Result, Share};

#[derive(clap::Args)]
// The input of this command must be a trace, so the help leaves out the flags for a table.
#[command(
    mut_arg("train", |arg| arg.hide(true)),
    mut_arg("class", |arg| arg.hide(true)),
    mut_arg("positive", |arg| arg.hide(true)),
    mut_arg("paths", |arg| arg.help("A trace: files, folders or globs"))
)]
pub(super) struct Arguments {
    /// The table to write: FILE.arff or FILE.csv, with .gz after it to compress
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Split the rows as `learn evaluate` does: the training rows to --out, the test rows here
    #[arg(long, value_name = "FILE")]
    test_out: Option<PathBuf>,
    /// How to split the rows: `time` or `random` [default: time]
    #[arg(long, value_name = "SPLIT", requires = "test_out")]
    split: Option<SplitKind>,
    /// The share of the rows to train on [default: 30% by time, like a warm-up; 70% at random]
    #[arg(long, value_name = "SHARE", requires = "test_out")]
    train_share: Option<Share>,
    /// The seed for a random split
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    source: DataSource,
}

impl Arguments {
    fn split_kind(&self) -> SplitKind {
        self.split.unwrap_or(SplitKind::Time)
    }

    /// Refuses bad flags before any work is done.
    fn check(&self) -> Result<()> {
        if let Some(path) = self.source.table_path() {
            return Err(Error::input("is a table already")
                .at(path.display())
                .remedy("give a trace; --trace PATH reads any file as one"));
        }
        refuse_ineffective(
            !self.split_kind().has_train_share(),
            &format!("--split {}", self.split_kind()),
            "on two files, which take `time` or `random`",
        )?;
        for path in self.test_out.iter().chain([&self.out]) {
            check_output_path(path, self.source.input_paths())?;
            format_of(path)?;
        }
        if let Some(test_out) = &self.test_out
            && absolute(test_out).ok() == absolute(&self.out).ok()
        {
            return Err(Error::input("is the same file as --out")
                .at("--test-out")
                .remedy("name another file"));
        }
        Ok(())
    }
}

pub(super) fn execute(arguments: &Arguments) -> Result<()> {
    arguments.check()?;
    let mut messages = MessageLog::default();
    let data = arguments.source.load(&Settings::default(), &mut messages)?;
    let comment = match &data.row_times {
        Some(row_times) => format!(
            "A row a request, in order of time. Class 1: requested again within {}.",
            row_times.window
        ),
        None => "A row a URL, scaled from 0 to 1. The class is a function of the other columns."
            .to_owned(),
    };
    let write = |table: &FeatureTable, path: &Path| {
        files::write(table, path, format_of(path)?, &comment)?;
        let rows = pluralize(table.len() as u64, "row");
        output::print_message(&format!("wrote {rows} to {}", path.display()));
        Ok(())
    };
    let Some(test_out) = &arguments.test_out else {
        return write(&data.table, &arguments.out);
    };
    let split = Split::new(arguments.split_kind(), arguments.train_share, None)
        .divide(&data, arguments.seed)?;
    messages.add_warning(split.leak_warning());
    let fold = &split.folds[0];
    write(&data.table.with_rows(&fold.train), &arguments.out)?;
    write(&data.table.with_rows(&fold.test), test_out)
}

fn format_of(path: &Path) -> Result<TableFormat> {
    TableFormat::of_path(path).ok_or_else(|| {
        Error::input("the file name does not show which format to write")
            .at(path.display())
            .remedy("end it in .arff or .csv")
    })
}

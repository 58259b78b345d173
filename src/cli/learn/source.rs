//! The flags that name a command's input, which is a trace or a table, and the loading of its rows.

use std::path::{Path, PathBuf};

use super::checks::{check_settings, refuse_ineffective};
use super::messages::MessageLog;
use crate::base::names::{choice, normalize_name, unknown_name_error};
use crate::cli::output;
use crate::cli::trace::ReadOptions;
use crate::learn::dataset::{Dataset, RowLimit};
use crate::learn::files::{self, ColumnSelection, RawTable, TableFormat};
use crate::learn::model_file::ModelFile;
use crate::learn::sampling::sampling_notice;
use crate::learn::search::SearchMethod;
use crate::learn::table::{FeatureTable, Schema};
use crate::learn::{Feature, Settings, weighted_sum};
use crate::trace::{self, Trace};
use crate::{Error, Result, Span};

choice! {
    /// What a classifier predicts. This also decides whether a row is a request or a URL.
    enum LabelKind: "label" { Revisit = "revisit", WeightedSum = "weighted-sum" | "sulaiman" }
}

#[derive(clap::Args)]
pub(super) struct DataSource {
    /// A trace (files, folders, globs), or one ARFF table
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// A trace, even if its name or header suggests a table
    #[arg(long, value_name = "PATH", conflicts_with = "paths")]
    trace: Vec<PathBuf>,
    /// An ARFF or CSV table, instead of a trace
    #[arg(long, value_name = "FILE", conflicts_with_all = ["paths", "trace"])]
    train: Option<PathBuf>,
    /// The features or columns to learn from, or `all` [default: six for a trace; all for a table]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    features: Vec<String>,
    /// A request is class 1 if its object is requested again within this time [default: 30min]
    #[arg(long, value_name = "TIME")]
    window: Option<Span>,
    /// `revisit`, with a row for each request, or `weighted-sum`, with a row for each URL as in
    /// Sulaiman et al. [default: revisit]
    #[arg(long, value_name = "LABEL")]
    label: Option<LabelKind>,
    /// A URL is class 1 if its weighted sum is at least this [default: the mean]
    #[arg(long, value_name = "NUMBER")]
    cutoff: Option<f64>,
    /// A table's class column [default: `revisit`, or else the last]
    #[arg(long, value_name = "COLUMN")]
    class: Option<String>,
    /// The value of that column that is the positive class [default: 1, yes or true, or else the
    /// second]
    #[arg(long, value_name = "VALUE")]
    positive: Option<String>,
    #[command(flatten)]
    read: ReadOptions,
}

impl DataSource {
    /// The path of the table, or `None` if the input is a trace.
    pub(super) fn table_path(&self) -> Option<&Path> {
        match &self.paths[..] {
            [path] if self.class.is_some() || files::is_table(path) => Some(path),
            _ => self.train.as_deref(),
        }
    }

    pub(super) fn input_paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.paths.iter().chain(&self.trace).chain(&self.train)
    }

    /// Loads all rows.
    pub(super) fn load(&self, settings: &Settings, messages: &mut MessageLog) -> Result<Dataset> {
        self.load_with_limit(settings, None, messages)
    }

    /// Loads the rows on which a single model is trained: at most `settings.max_rows` of them.
    pub(super) fn load_for_training(
        &self,
        settings: &Settings,
        seed: u64,
        messages: &mut MessageLog,
    ) -> Result<Dataset> {
        let max_rows = settings.max_rows;
        let data = self.load_with_limit(settings, Some(RowLimit { max_rows, seed }), messages)?;
        messages.add_notices(sampling_notice(data.table.len(), max_rows));
        let data = data.sample(max_rows, seed);
        messages.add_notices(data.table.one_class_notice());
        if settings.select.search != SearchMethod::None {
            messages.add_notices(settings.select.sampling_notice(data.table.len()));
        }
        Ok(data)
    }

    /// `request_limit` applies only if the rows are the requests of a trace. It saves computing the
    /// features of requests that would not be used.
    fn load_with_limit(
        &self,
        settings: &Settings,
        request_limit: Option<RowLimit>,
        messages: &mut MessageLog,
    ) -> Result<Dataset> {
        let is_weighted_sum = self.label == Some(LabelKind::WeightedSum);
        refuse_ineffective(
            self.cutoff.is_some() && !is_weighted_sum,
            "--cutoff",
            "without --label weighted-sum",
        )?;
        let mut notices = Vec::new();
        let data = match self.table_path() {
            Some(path) => {
                let raw_table = self.read_raw_table(path, &mut notices)?;
                let selection = ColumnSelection {
                    class: self.class.as_deref(),
                    positive: self.positive.as_deref(),
                    features: &self.named_features(),
                };
                let schema = raw_table.infer_schema(&selection, &mut notices)?;
                Dataset::of_table(raw_table.to_table(&schema, &mut notices)?)
            }
            None if is_weighted_sum => {
                Dataset::of_table(self.load_weighted_sum(messages, &mut notices)?)
            }
            None => {
                let (features, window) = self.features_and_window(settings)?;
                let trace = self.load_trace(messages)?;
                Dataset::of_trace(&trace, &features, window, request_limit, &mut notices)?
            }
        };
        messages.add_notices(notices);
        messages.add_warning(weighted_sum::warning(&data.table.schema));
        Ok(data)
    }

    /// Loads all rows, with the columns of the saved model that was read from `model_path`.
    pub(super) fn load_for_model(
        &self,
        file: &ModelFile,
        model_path: &Path,
        settings: &Settings,
        messages: &mut MessageLog,
    ) -> Result<Dataset> {
        let has_column_flag = !self.features.is_empty()
            || self.class.is_some()
            || self.positive.is_some()
            || self.label.is_some()
            || self.cutoff.is_some();
        refuse_ineffective(
            has_column_flag,
            "a flag for features, label or class",
            "with --model, which has its own",
        )?;
        let mut notices = Vec::new();
        let data = match self.table_path() {
            Some(path) => {
                let raw_table = self.read_raw_table(path, &mut notices)?;
                Dataset::of_table(raw_table.to_table(&file.model.schema, &mut notices)?)
            }
            None => {
                let at_model_file = |error: Error| error.at(model_path.display());
                let settings = Settings {
                    features: file.features().map_err(at_model_file)?,
                    window: self.window.or(file.window).unwrap_or(settings.window),
                    ..settings.clone()
                };
                check_settings(&settings)?;
                let trace = self.load_trace(messages)?;
                let features = file
                    .features_for(&trace, &settings)
                    .map_err(at_model_file)?;
                notices = file.notices(&trace, &settings, 0);
                Dataset::of_trace(&trace, &features, settings.window, None, &mut notices)?
            }
        };
        messages.add_notices(notices);
        messages.add_warning(weighted_sum::warning(&data.table.schema));
        Ok(data)
    }

    /// Reads a table file, after refusing the flags that apply only to a trace.
    fn read_raw_table(&self, path: &Path, notices: &mut Vec<String>) -> Result<RawTable> {
        let situation = format!("on {}, which is a table and not a trace", path.display());
        refuse_ineffective(self.window.is_some(), "--window", &situation)?;
        refuse_ineffective(self.label.is_some(), "--label", &situation)?;
        if let Some((flag, ..)) = self.read.overrides().first() {
            refuse_ineffective(true, flag, &situation)?;
        }
        files::read(path, notices)
    }

    fn wants_all_features(&self) -> bool {
        self.features
            .iter()
            .any(|name| normalize_name(name) == "all")
    }

    /// The names that follow `--features`. The list is empty if they include `all`.
    fn named_features(&self) -> Vec<String> {
        if self.wants_all_features() {
            return Vec::new();
        }
        let names = self.features.iter();
        names.map(|name| name.trim().to_owned()).collect()
    }

    /// The values of `--features` and `--window`, or else those of `settings`.
    fn features_and_window(&self, settings: &Settings) -> Result<(Vec<Feature>, Span)> {
        let mut settings = settings.clone();
        settings.window = self.window.unwrap_or(settings.window);
        if self.wants_all_features() {
            settings.features = Feature::ALL.to_vec();
        } else if !self.features.is_empty() {
            let features = self.features.iter().map(|name| name.parse());
            settings.features = features
                .collect::<Result<_>>()
                .map_err(|error| error.at("--features"))?;
        }
        check_settings(&settings)?;
        Ok((settings.features, settings.window))
    }

    fn load_weighted_sum(
        &self,
        messages: &mut MessageLog,
        notices: &mut Vec<String>,
    ) -> Result<FeatureTable> {
        let situation = "with --label weighted-sum";
        refuse_ineffective(self.window.is_some(), "--window", situation)?;
        if let Some(cutoff) = self.cutoff.filter(|cutoff| !(0.0..=1.0).contains(cutoff)) {
            return Err(Error::input(format!("a weighted sum cannot be {cutoff}"))
                .at("--cutoff")
                .remedy("use a number from 0 to 1"));
        }
        let table = weighted_sum::table(&self.load_trace(messages)?, self.cutoff, notices);
        let mut names = table.schema.names();
        let wanted = self.named_features();
        if let Some(name) = wanted.iter().find(|name| !names.contains(name)) {
            return Err(
                unknown_name_error("feature", name, names.iter().map(String::as_str))
                    .at("--features"),
            );
        }
        names.retain(|name| wanted.is_empty() || wanted.contains(name));
        Ok(table.with_columns(&names))
    }

    fn load_trace(&self, messages: &mut MessageLog) -> Result<Trace> {
        refuse_ineffective(self.class.is_some(), "--class", "on a trace")?;
        refuse_ineffective(self.positive.is_some(), "--positive", "on a trace")?;
        let mut settings = trace::Settings::of(self.paths.iter().chain(&self.trace));
        if settings.path.is_empty() {
            return Err(Error::input("there is nothing to learn from")
                .remedy("give the path of a trace, or a table after --train"));
        }
        self.read.apply(&mut settings);
        let loaded = trace::load(&settings).inspect_err(|_| {
            if let [path] = &self.paths[..]
                && path.is_file()
                && TableFormat::of_path(path).is_some()
            {
                output::print_notice(
                    "this file was taken for a trace; a table of features goes after --train",
                );
            }
        })?;
        messages.add_notices([loaded.reading.summary()]);
        messages.add_notices(loaded.reading.notices);
        Ok(loaded.trace)
    }
}

/// Loads a table of test rows, whose columns are matched to the `schema` of the training rows.
pub(super) fn load_test_table(
    path: &Path,
    schema: &Schema,
    messages: &mut MessageLog,
) -> Result<FeatureTable> {
    let mut notices = Vec::new();
    let table = files::read(path, &mut notices)?.to_table(schema, &mut notices)?;
    messages.add_notices(notices);
    Ok(table)
}

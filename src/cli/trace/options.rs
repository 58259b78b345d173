//! The flags that say how to read and clean a trace, for every command that reads one.

use serde::Serialize;
use serde_json::{Value, json};

use crate::trace::{
    BuClient, ColumnName, Delimiter, Field, Format, PeerSource, Settings, SizeRule, TimeBound,
    TimeUnit,
};
use crate::{Error, Result, Share};

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Reading a trace")]
pub(in crate::cli) struct ReadOptions {
    /// The trace's format, if it cannot be detected from the content (see `coopcache list`)
    #[arg(long, value_name = "FORMAT")]
    trace_format: Option<Format>,
    /// The server's format string: nginx log_format, Apache LogFormat, Squid logformat or HAProxy log-format
    #[arg(long, value_name = "STRING", allow_hyphen_values = true)]
    log_format: Option<String>,
    /// The character between the cells of a table, or `tab` or `space`
    #[arg(long, value_name = "CHARACTER")]
    delimiter: Option<Delimiter>,
    /// What names the cache that logged a request: `file`, `folder` or a column
    #[arg(long, value_name = "SOURCE")]
    trace_peer: Option<PeerSource>,
    /// Which column or JSON key holds a field, as in size=length, time=1 or client=absent
    #[arg(long, value_name = "FIELD=NAME", value_delimiter = ',', value_parser = parse_column_assignment)]
    column: Vec<(Field, ColumnName)>,
    /// The unit of times that are simple numbers: s, ms, us, 100ns or ns
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<TimeUnit>,
    /// The strptime pattern of dates in a table, as in "%d/%m/%Y %H:%M:%S"
    #[arg(long, value_name = "PATTERN")]
    time_format: Option<String>,
    /// The unit of a retrieval column whose name does not state one: s, ms, us or ns
    #[arg(long, value_name = "UNIT")]
    retrieval_unit: Option<TimeUnit>,
    /// The methods to keep, or `all` [default: GET]
    #[arg(long, value_name = "LIST")]
    methods: Option<ListOrAll<String>>,
    /// The statuses to keep, or `all` [default: 200]
    #[arg(long, value_name = "LIST")]
    statuses: Option<ListOrAll<u16>>,
    /// Count these statuses, such as 304,206, as requests for the object at its known size
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    known_size_statuses: Option<Vec<u16>>,
    /// Count records of size 0, such as BU's browser hits, at the object's known size
    #[arg(long)]
    keep_zero_size: bool,
    /// Keep URLs that contain `?` or `cgi-bin`
    #[arg(long)]
    keep_queries: bool,
    /// Keep only images, audio and video
    #[arg(long)]
    media_only: bool,
    /// Drop requests before this date (1995-02-01T09:30) or time after the first request (12h)
    #[arg(long, value_name = "WHEN")]
    from: Option<TimeBound>,
    /// Drop requests at or after this date or time after the first request
    #[arg(long, value_name = "WHEN")]
    until: Option<TimeBound>,
    /// Keep this share of the objects, each with all of its requests
    #[arg(long, value_name = "SHARE")]
    sample: Option<Share>,
    /// `largest`: an object has one size; `versioned`: a new size makes a new object
    #[arg(long, value_name = "RULE")]
    size_rule: Option<SizeRule>,
    /// How much a size may change and still be the same version [default: 5%]
    #[arg(long, value_name = "SHARE")]
    size_tolerance: Option<Share>,
    /// What counts as a client in the BU trace: `machine` or `user` [default: machine]
    #[arg(long, value_name = "WHO")]
    bu_client: Option<BuClient>,
    /// Continue when more than 1% of the records are malformed
    #[arg(long)]
    allow_malformed: bool,
}

impl ReadOptions {
    /// Each flag that was given, with its scenario key and the value for that key.
    pub(in crate::cli) fn overrides(&self) -> Vec<(&'static str, String, Value)> {
        fn given(value: &impl Serialize) -> Option<Value> {
            Some(json!(value)).filter(|value| !matches!(value, Value::Null | Value::Bool(false)))
        }
        let simple = [
            ("--trace-format", given(&self.trace_format)),
            ("--log-format", given(&self.log_format)),
            ("--delimiter", given(&self.delimiter)),
            ("--trace-peer", given(&self.trace_peer)),
            ("--time-unit", given(&self.time_unit)),
            ("--time-format", given(&self.time_format)),
            ("--retrieval-unit", given(&self.retrieval_unit)),
            ("--methods", given(&self.methods)),
            ("--statuses", given(&self.statuses)),
            ("--known-size-statuses", given(&self.known_size_statuses)),
            ("--keep-zero-size", given(&self.keep_zero_size)),
            ("--keep-queries", given(&self.keep_queries)),
            ("--media-only", given(&self.media_only)),
            ("--from", given(&self.from)),
            ("--until", given(&self.until)),
            ("--sample", given(&self.sample)),
            ("--size-rule", given(&self.size_rule)),
            ("--size-tolerance", given(&self.size_tolerance)),
            ("--bu-client", given(&self.bu_client)),
            ("--allow-malformed", given(&self.allow_malformed)),
        ];
        let key = |flag: &str| {
            flag.trim_start_matches("--")
                .trim_start_matches("trace-")
                .replace('-', "_")
        };
        let simple = simple
            .into_iter()
            .filter_map(|(flag, value)| Some((flag, format!("trace.{}", key(flag)), value?)));
        let columns = self
            .column
            .iter()
            .map(|(field, column)| ("--column", format!("trace.columns.{field}"), json!(column)));
        simple.chain(columns).collect()
    }

    /// Overrides each setting for which a flag was given.
    pub(in crate::cli) fn apply(&self, settings: &mut Settings) {
        // The settings are changed through their JSON form. A path need not be UTF-8, so the paths
        // are set aside meanwhile.
        let path = std::mem::take(&mut settings.path);
        let mut tables = json!({ "trace": settings });
        for (_, key, value) in self.overrides() {
            *key.split('.')
                .fold(&mut tables, |table, part| &mut table[part]) = value;
        }
        *settings = serde_json::from_value(tables["trace"].take())
            .expect("each flag has the type of its key");
        settings.path = path;
    }
}

fn parse_column_assignment(text: &str) -> Result<(Field, ColumnName)> {
    match text.split_once('=') {
        Some((field, "none")) => Ok((field.parse()?, ColumnName::ABSENT.parse()?)),
        Some((field, column)) => Ok((field.parse()?, column.parse()?)),
        None => Err(Error::input(format!("`{text}` names no column"))
            .remedy("write a field and its column, as in size=length")),
    }
}

/// A list of comma-separated values. The word `all` gives the empty list, which keeps everything.
#[derive(Clone, Serialize)]
struct ListOrAll<T>(Vec<T>);

impl<T: std::str::FromStr> std::str::FromStr for ListOrAll<T> {
    type Err = T::Err;

    fn from_str(text: &str) -> Result<Self, T::Err> {
        if text.eq_ignore_ascii_case("all") {
            return Ok(Self(Vec::new()));
        }
        let values = text.split(',').map(|value| value.trim().parse());
        values.collect::<Result<_, _>>().map(Self)
    }
}

#[cfg(test)]
mod tests {
    use clap::{Args, Command, FromArgMatches};

    use super::*;

    #[test]
    fn every_flag_changes_the_setting_of_the_same_name() {
        let line = "x --trace-format csv --column size=len --time-unit ms --time-format %s \
            --retrieval-unit us --methods all --statuses 200,206 --known-size-statuses 304 \
            --keep-zero-size --keep-queries --media-only --from 1h --until 1995-02-01 --sample 1% \
            --size-rule versioned --size-tolerance 0.5% --bu-client user --allow-malformed \
            --log-format %h,%r --delimiter , --trace-peer file";
        let command = ReadOptions::augment_args(Command::new("x"));
        let flags = command.get_arguments().count();
        let matches = command.get_matches_from(line.split(' '));
        let options = ReadOptions::from_arg_matches(&matches).unwrap();
        assert_eq!(options.overrides().len(), flags);
        let mut settings = Settings::default();
        options.apply(&mut settings);
        let (changed, default) = (json!(settings), json!(Settings::default()));
        for (key, value) in default.as_object().unwrap() {
            assert_eq!(changed[key] == *value, key == "path", "{key}");
        }
    }
}

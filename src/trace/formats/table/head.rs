//! The names and first rows of a table, from which all decisions about it are made.

use std::collections::HashSet;

use super::evidence::{is_request_line, mostly};
use super::values;
use super::vocabulary::normal;
use crate::Error;
use crate::trace::Field;

#[derive(Default)]
pub(in crate::trace::formats) struct Head {
    pub names: Vec<String>,
    pub rows: Vec<Vec<Vec<u8>>>,
    /// Whether a dot in a name leads into a nested record.
    pub nested: bool,
    /// Whether a comma in a number can only be a mark between thousands.
    pub comma_groups: bool,
}

impl Head {
    pub(super) fn cells(&self, column: usize) -> Vec<&[u8]> {
        let rows = self.rows.iter();
        rows.map(|row| row.get(column).map_or(&[][..], Vec::as_slice))
            .collect()
    }

    /// The cells that hold something.
    pub(super) fn values(&self, column: usize) -> Vec<&[u8]> {
        let mut cells = self.cells(column);
        cells.retain(|cell| !values::is_missing(cell));
        cells
    }

    pub(super) fn full_name(&self, column: usize, _: Field) -> Vec<String> {
        vec![normal(&self.names[column])]
    }

    /// `log.request.uri` as `request.uri` and `uri`, unless the parts left off change the meaning.
    pub(super) fn short_names(&self, column: usize, field: Field) -> Vec<String> {
        let of_response = matches!(field, Field::Size | Field::Status | Field::ContentType);
        let is_neutral = |part: &&str| match normal(part).as_str() {
            "request" | "req" => !of_response,
            "upstream" | "origin" | "tls" | "geo" | "geoip" | "agent" | "useragent" | "os"
            | "referer" | "referrer" | "log" | "file" | "container" | "kubernetes" | "host" => {
                false
            }
            "client" | "source" | "user" | "remote" => field == Field::Client,
            "server" | "destination" => field == Field::Host,
            part => !part.contains("header"),
        };
        let parts: Vec<&str> = self.names[column].split('.').collect();
        let neutral = parts[..parts.len() - 1]
            .iter()
            .copied()
            .take_while(is_neutral)
            .count();
        let starts = (1..=neutral).filter(|_| self.nested);
        starts
            .map(|start| normal(&parts[start..].concat()))
            .collect()
    }

    pub(super) fn has_request_lines(&self, column: usize) -> bool {
        mostly(&self.values(column), is_request_line)
    }

    /// Whether no value comes twice, as with a row's own number.
    pub(super) fn is_serial(&self, column: usize) -> bool {
        let mut seen = HashSet::new();
        self.values(column)
            .into_iter()
            .all(|value| seen.insert(value))
    }

    /// Whether two columns are two names for the same things.
    pub(super) fn same_partition(&self, one: usize, other: usize) -> bool {
        let pairs: HashSet<_> = self.cells(one).into_iter().zip(self.cells(other)).collect();
        let distinct = |column| self.cells(column).into_iter().collect::<HashSet<_>>().len();
        distinct(one) == pairs.len() && distinct(other) == pairs.len()
    }

    /// An error that lists the columns.
    pub fn error(&self, cause: &str, remedy: &str) -> Error {
        const MAX_SHOWN: usize = 80;
        let shown = self.names.iter().take(MAX_SHOWN);
        let mut names: Vec<_> = shown
            .map(|name| crate::trace::record::excerpt(name.as_bytes()))
            .collect();
        names.extend((self.names.len() > MAX_SHOWN).then(|| "…".to_owned()));
        let kind = if self.nested { "keys" } else { "columns" };
        Error::input(format!("{cause}; the {kind} are: {}", names.join(", "))).remedy(remedy)
    }
}

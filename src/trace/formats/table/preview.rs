//! The column names and first rows of a table, from which all decisions about it are made.

use std::collections::HashSet;

use super::vocabulary::{canonical, is_named_like};
use crate::Error;
use crate::trace::columns::Field;
use crate::trace::formats::shapes::{Shape, is_missing};
use crate::trace::record::excerpt;

#[derive(Default)]
pub(in crate::trace::formats) struct TablePreview {
    pub names: Vec<String>,
    pub rows: Vec<Vec<Vec<u8>>>,
    /// Whether a dot in a name separates the keys of nested JSON objects.
    pub has_nested_keys: bool,
    /// Whether a comma in a number can only be a thousands separator.
    pub comma_groups_digits: bool,
    /// Whether `rows` are all the rows of the table.
    pub is_whole_file: bool,
    /// Whether the file states its date outside of the rows, so that they need only a time of day.
    pub has_stated_date: bool,
}

impl TablePreview {
    /// The column's cell in each row.
    pub(super) fn cells(&self, column: usize) -> Vec<&[u8]> {
        let rows = self.rows.iter();
        rows.map(|row| row.get(column).map_or(&[][..], Vec::as_slice))
            .collect()
    }

    /// The column's cells, without those that mark a missing value.
    pub(super) fn values(&self, column: usize) -> Vec<&[u8]> {
        let mut cells = self.cells(column);
        cells.retain(|cell| !is_missing(cell));
        cells
    }

    pub(super) fn canonical_name(&self, column: usize) -> String {
        canonical(&self.names[column])
    }

    /// The canonical forms of a nested key without its outer parts, such as `requesturi` and `uri`
    /// for `event.request.uri`. A part is left off only if that cannot change what the key means
    /// for `field`: `request.size` is not the size of the response.
    pub(super) fn shortened_names(&self, column: usize, field: Field) -> Vec<String> {
        if !self.has_nested_keys {
            return Vec::new();
        }
        let describes_response = matches!(field, Field::Size | Field::Status | Field::ContentType);
        let is_neutral = |part: &&&str| match canonical(part).as_str() {
            "request" | "req" => !describes_response,
            "upstream" | "origin" | "tls" | "geo" | "geoip" | "agent" | "useragent" | "os"
            | "referer" | "referrer" | "log" | "file" | "container" | "kubernetes" | "host" => {
                false
            }
            "client" | "source" | "user" | "remote" => field == Field::Client,
            "server" | "destination" => field == Field::Host,
            part => !part.contains("header"),
        };
        let parts: Vec<&str> = self.names[column].split('.').collect();
        let removable = parts[..parts.len() - 1]
            .iter()
            .take_while(is_neutral)
            .count();
        (1..=removable)
            .map(|start| canonical(&parts[start..].concat()))
            .collect()
    }

    /// Whether some column holds numbers, dates or URLs in most rows, which prose does not.
    pub fn holds_data(&self) -> bool {
        (0..self.names.len()).any(|column| {
            let values = self.values(column);
            values.len() * 2 > self.rows.len() && Shape::of_most(&values) != Shape::Text
        })
    }

    /// Whether some column could name an object. If none does, the table is no log of requests.
    pub fn may_name_objects(&self) -> bool {
        (0..self.names.len()).any(|column| {
            is_named_like(Field::Object, &self.names[column])
                || matches!(
                    Shape::of_most(&self.values(column)),
                    Shape::Url | Shape::RequestLine
                )
        })
    }

    /// Whether the values of two columns correspond one to one, and so identify the same things.
    pub(super) fn are_equivalent(&self, one: usize, other: usize) -> bool {
        let pairs: HashSet<_> = self.cells(one).into_iter().zip(self.cells(other)).collect();
        let distinct = |column| self.cells(column).into_iter().collect::<HashSet<_>>().len();
        distinct(one) == pairs.len() && distinct(other) == pairs.len()
    }

    /// An error whose cause is followed by the list of the table's columns.
    pub fn error(&self, cause: &str, remedy: &str) -> Error {
        const MAX_SHOWN: usize = 80;
        let shown = self.names.iter().take(MAX_SHOWN);
        let mut names: Vec<_> = shown.map(|name| excerpt(name.as_bytes())).collect();
        names.extend((self.names.len() > MAX_SHOWN).then(|| "…".to_owned()));
        let noun = if self.has_nested_keys {
            "keys"
        } else {
            "columns"
        };
        Error::input(format!("{cause}; the {noun} are: {}", names.join(", "))).remedy(remedy)
    }
}

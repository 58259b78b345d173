//! The assignment of a table's columns to fields, and the ways to find the column for one field.

use super::evidence::{ColumnSample, Evidence};
use super::name::is_listed;
use super::preview::TablePreview;
use super::time_parser::TimeParser;
use super::values;
use super::vocabulary::{self, canonical};
use crate::base::names::closest_name;
use crate::trace::columns::{ColumnName, Field};
use crate::trace::dates::SECOND;
use crate::trace::formats::shapes::{self, Shape, mostly};
use crate::trace::formats::words;
use crate::trace::record::{NameKind, excerpt};
use crate::trace::settings::Settings;
use crate::trace::url;
use crate::{Error, Result, Time};

/// The column, if any, for each field. The index is the [`Field`].
pub(super) type FieldColumns = [Option<usize>; Field::ALL.len()];

/// The columns that have been assigned so far.
pub(super) struct ColumnMap<'a> {
    pub table: &'a TablePreview,
    pub settings: &'a Settings,
    pub columns: FieldColumns,
    /// Whether each field is settled, by the user or by an earlier decision.
    is_given: [bool; Field::ALL.len()],
    pub samples: Vec<ColumnSample<'a>>,
    /// The assumptions that the user should be told about.
    pub notices: Vec<String>,
}

impl<'a> ColumnMap<'a> {
    /// Starts with the columns that the user has assigned.
    pub fn new(table: &'a TablePreview, settings: &'a Settings) -> Result<Self> {
        let sample =
            |(column, name): (usize, &String)| ColumnSample::new(name, table.values(column));
        let mut map = Self {
            table,
            settings,
            columns: FieldColumns::default(),
            is_given: Default::default(),
            samples: table.names.iter().enumerate().map(sample).collect(),
            notices: Vec::new(),
        };
        for &field in Field::ALL {
            if let Some(ColumnName(given)) = settings.columns.get(field) {
                map.settle(field, map.find_given(field, given)?);
            }
        }
        Ok(map)
    }

    pub fn get(&self, field: Field) -> Option<usize> {
        self.columns[field as usize]
    }

    pub fn set(&mut self, field: Field, column: Option<usize>) {
        self.columns[field as usize] = column;
    }

    /// Assigns the column as if the user had given it.
    pub fn settle(&mut self, field: Field, column: Option<usize>) {
        self.set(field, column);
        self.is_given[field as usize] = true;
    }

    pub fn swap(&mut self, one: Field, other: Field) {
        self.columns.swap(one as usize, other as usize);
    }

    /// Whether the user has named a column for `field`, or has declared it absent.
    pub fn is_given(&self, field: Field) -> bool {
        self.is_given[field as usize]
    }

    /// Whether `field` has no column yet, and the user has left it to detection.
    pub fn is_undecided(&self, field: Field) -> bool {
        self.get(field).is_none() && !self.is_given(field)
    }

    /// The columns that no field has.
    pub fn unused(&self) -> impl Iterator<Item = usize> {
        (0..self.table.names.len()).filter(|column| !self.columns.contains(&Some(*column)))
    }

    /// The first unused column whose name is in `family`.
    pub fn unused_named(&self, family: &str) -> Option<usize> {
        self.unused()
            .find(|&column| is_listed(&self.table.canonical_name(column), family))
    }

    /// The first value in the column, to show to the user.
    pub fn first_value(&self, column: usize) -> &'a [u8] {
        self.samples[column]
            .values
            .first()
            .copied()
            .unwrap_or_default()
    }

    /// The text of `field` in each row, which is empty where the row or the table has none.
    pub fn texts(&self, field: Field) -> Vec<&'a [u8]> {
        match self.get(field) {
            Some(column) => self
                .table
                .cells(column)
                .into_iter()
                .map(values::or_empty)
                .collect(),
            None => vec![b""; self.table.rows.len()],
        }
    }

    /// The URL or key in each row, without any host or query from other columns.
    pub fn paths(&self) -> Vec<&'a [u8]> {
        let mut paths = self.texts(Field::Object);
        if self.object_has_request_lines() {
            paths
                .iter_mut()
                .for_each(|line| *line = words::split_request_line(line).1);
        }
        paths
    }

    pub fn object_has_request_lines(&self) -> bool {
        self.get(Field::Object)
            .is_some_and(|column| self.samples[column].has_request_lines())
    }

    /// Whether the object's column holds URLs or keys: by its name, or else by its values.
    pub fn name_kind(&self) -> NameKind {
        let Some(column) = self.get(Field::Object) else {
            return NameKind::Url;
        };
        let mut names = self.table.shortened_names(column, Field::Object);
        names.push(self.table.canonical_name(column));
        let is_named = |family| names.iter().any(|name| is_listed(name, family));
        let sample = &self.samples[column];
        let has_urls = || {
            mostly(&sample.values, url::looks_like_url)
                || sample.evidence(Field::Object) == Evidence::Certain
        };
        let is_url = sample.has_request_lines()
            || is_named(vocabulary::URL_NAMES)
            || (!is_named(vocabulary::KEY_NAMES) && has_urls());
        if is_url { NameKind::Url } else { NameKind::Key }
    }

    /// The share of the requests in which the column has a value. A row without an object, such as
    /// one of the server's own messages, is not a request.
    pub fn share_filled(&self, column: usize) -> f64 {
        let has_value = |row: &Vec<Vec<u8>>, column: usize| {
            row.get(column)
                .is_some_and(|cell| !shapes::is_missing(cell))
        };
        let object = self.get(Field::Object);
        let rows = self.table.rows.iter();
        let requests = rows.filter(|row| object.is_none_or(|object| has_value(row, object)));
        let filled = requests.clone().filter(|row| has_value(row, column));
        filled.count() as f64 / requests.count().max(1) as f64
    }

    /// The unused columns with at least this evidence for `field`, the likeliest first.
    pub fn candidates(&self, field: Field, minimum: Evidence) -> Vec<usize> {
        let evidence = |column: usize| self.samples[column].evidence(field);
        let is_candidate =
            |&column: &usize| evidence(column) >= minimum && self.share_filled(column) > 0.0;
        let mut columns: Vec<usize> = self.unused().filter(is_candidate).collect();
        columns.sort_by_cached_key(|&column| {
            let ColumnSample {
                name,
                values,
                shape,
                ..
            } = &self.samples[column];
            let preference = match field {
                Field::Client => shapes::distinct(values),
                Field::Object => usize::from(*shape == Shape::RequestLine),
                Field::Method => usize::from(*shape == Shape::Method),
                Field::Range => usize::from(*shape == Shape::ContentRange),
                Field::Size => usize::from(name.has("body")),
                Field::CacheStatus => usize::from(name.has("cache")),
                _ => 0,
            };
            std::cmp::Reverse((evidence(column), preference))
        });
        columns
    }

    /// The columns to suggest for a `field` that the table needs.
    pub fn likely_columns(&self, field: Field) -> Vec<usize> {
        let mut columns = self.candidates(field, Evidence::Possible);
        if columns.is_empty() && field == Field::Size {
            columns.extend(self.unused().filter(|&column| {
                let sample = &self.samples[column];
                let is_something_else = |other| sample.evidence(other) > Evidence::None;
                sample.shape == Shape::Integer
                    && !sample
                        .name
                        .has("time taken duration port status substatus id bytes")
                    && ![Field::Time, Field::Status]
                        .into_iter()
                        .any(is_something_else)
            }));
        }
        columns
    }

    /// Finds the unused column whose name and values together leave no doubt that it holds `field`.
    pub fn find_by_evidence(&self, field: Field) -> Result<Option<usize>> {
        let mut columns = self.candidates(field, Evidence::Certain);
        if matches!(
            field,
            Field::Time | Field::Client | Field::Method | Field::Status
        ) {
            columns.retain(|&column| self.share_filled(column) > 0.5);
        }
        let Some(&best) = columns.first() else {
            return Ok(None);
        };
        let (table, sample) = (self.table, |column: usize| &self.samples[column]);
        columns.retain(|&other| {
            let is_rival = match field {
                Field::Client => false,
                Field::Object | Field::Method => sample(other).shape == sample(best).shape,
                Field::Size => sample(other).name.has("body") == sample(best).name.has("body"),
                _ => field == Field::Count || !field.is_extra(),
            };
            other == best || (is_rival && table.cells(other) != table.cells(best))
        });
        match columns[..] {
            [column] => Ok(Some(column)),
            _ => self.choose_among(field, &columns).map(Some),
        }
    }

    /// Finds the column that the user wrote as `given`: by exact name, by position, and then by
    /// canonical name.
    fn find_given(&self, field: Field, given: &str) -> Result<Option<usize>> {
        let names = &self.table.names;
        let position = given.parse::<usize>().ok();
        let position = position.filter(|position| (1..=names.len()).contains(position));
        let wanted = canonical(given);
        let is_alike = |name: &String| !wanted.is_empty() && canonical(name) == wanted;
        let column = (names.iter().position(|name| name == given))
            .or(position.map(|position| position - 1))
            .or_else(|| names.iter().position(is_alike));
        if column.is_some() || given.eq_ignore_ascii_case(ColumnName::ABSENT) {
            return Ok(column);
        }
        let remedy = match closest_name(given, names.iter().map(String::as_str)) {
            Some(name) => format!("did you mean `{name}`?"),
            None => "give a name, a position from 1, or `absent`".to_owned(),
        };
        let cause = format!("there is no column `{given}` for the {field}");
        Err(self.table.error(&cause, &remedy))
    }

    /// Finds the unused column that has one of the specific names of `field`.
    pub fn find_by_specific_name(&self, field: Field) -> Result<Option<usize>> {
        self.find_by_name(field, vocabulary::specific_names(field), |_| true)
    }

    /// Finds the unused column that has one of the generic names of `field`, and values that fit.
    pub fn find_by_generic_name(&self, field: Field) -> Result<Option<usize>> {
        let has_fitting_values = |column: usize| {
            // A user's name is often logged for only a few requests.
            self.samples[column].could_be(field)
                && (field != Field::Client
                    || self.share_filled(column) > 0.5
                    || self.candidates(field, Evidence::Certain).is_empty())
        };
        self.find_by_name(field, vocabulary::generic_names(field), has_fitting_values)
    }

    /// Takes the best name of each family. It is an error if that leaves several columns.
    fn find_by_name(
        &self,
        field: Field,
        families: &[&str],
        is_acceptable: impl Fn(usize) -> bool,
    ) -> Result<Option<usize>> {
        // The shortened names of nested keys count only if no full name matches.
        for use_shortened in [false, true] {
            let names_of = |column| match use_shortened {
                false => (column, vec![self.table.canonical_name(column)]),
                true => (column, self.table.shortened_names(column, field)),
            };
            let candidates: Vec<_> = self.unused().map(names_of).collect();
            let columns_named = |usual: &str| {
                let matches =
                    |name: &String| vocabulary::spellings(field, name).any(|name| name == usual);
                let columns: Vec<_> = (candidates.iter())
                    .filter(|(column, names)| names.iter().any(matches) && is_acceptable(*column))
                    .map(|(column, _)| *column)
                    .collect();
                (!columns.is_empty()).then_some(columns)
            };
            let best_of = |family: &&str| family.split(' ').find_map(columns_named);
            let mut found: Vec<usize> = families.iter().filter_map(best_of).flatten().collect();
            found.sort_unstable();
            found.dedup();
            match found[..] {
                [] => {}
                [column] => return Ok(Some(column)),
                _ => return self.choose_among(field, &found).map(Some),
            }
        }
        Ok(None)
    }

    /// Chooses among several columns that are named like `field`, if the choice is harmless.
    fn choose_among(&self, field: Field, columns: &[usize]) -> Result<usize> {
        let chosen = match field {
            Field::Time => self.finest_of_agreeing_times(columns),
            // These fields only feed features, so they are not worth stopping for.
            Field::Retrieval | Field::ContentType => columns.first().copied(),
            Field::Size => self.size_of_response(columns),
            _ => columns
                .first()
                .copied()
                .filter(|_| field.is_extra() && field != Field::Count),
        };
        chosen.ok_or_else(|| self.ambiguity_error(field, columns))
    }

    /// In a log of byte ranges, returns the one of two sizes that is not the whole object's.
    fn size_of_response(&self, columns: &[usize]) -> Option<usize> {
        let is_full_size = |column| {
            is_listed(
                &self.table.canonical_name(column),
                vocabulary::FULL_SIZE_NAMES,
            )
        };
        match *columns {
            _ if !self.has_ranges() => None,
            [one, other] if is_full_size(one) == is_full_size(other) => None,
            [one, other] => Some(if is_full_size(one) { other } else { one }),
            _ => None,
        }
    }

    pub fn has_ranges(&self) -> bool {
        self.samples.iter().any(|sample| sample.name.has("range"))
    }

    /// If all of `columns` that hold calendar times agree to within a second, returns one of them,
    /// preferably one with fractions of a second.
    fn finest_of_agreeing_times(&self, columns: &[usize]) -> Option<usize> {
        let with_times = |&column: &usize| {
            let (name, cells) = (&self.table.names[column], self.table.cells(column));
            let parser = TimeParser::detect(name, &cells, self.settings, &mut Vec::new()).ok()?;
            let times: Vec<_> = cells.iter().map(|cell| parser.parse(cell).ok()).collect();
            let is_absolute = cells.iter().any(|cell| parser.is_absolute(cell));
            is_absolute.then_some((column, times))
        };
        let candidates: Vec<_> = columns.iter().filter_map(with_times).collect();
        let has_fractions = |times: &[Option<Time>]| {
            let mut times = times.iter().flatten();
            times.any(|time| !time.0.is_multiple_of(SECOND))
        };
        let (best, best_times) =
            (candidates.iter().find(|(_, times)| has_fractions(times))).or(candidates.first())?;
        let agree = |(a, b): (&Option<Time>, &Option<Time>)| {
            a.zip(*b).is_none_or(|(a, b)| a.0.abs_diff(b.0) <= SECOND)
        };
        let mut all_times = candidates.iter().map(|(_, times)| times);
        all_times
            .all(|times| best_times.iter().zip(times).all(agree))
            .then_some(*best)
    }

    /// The error for several `columns` that could each hold `field`.
    pub fn ambiguity_error(&self, field: Field, columns: &[usize]) -> Error {
        let names: Vec<_> = columns.iter().map(|&column| self.quoted(column)).collect();
        let cause = format!(
            "it is unclear whether {} holds the {field}",
            names.join(" or ")
        );
        self.table.error(
            &cause,
            &format!("choose with {}", self.options(field, columns)),
        )
    }

    /// The column's name as a message shows it.
    pub fn quoted(&self, column: usize) -> String {
        format!("`{}`", excerpt(self.table.names[column].as_bytes()))
    }

    /// The option that assigns `column` to `field`, as it is typed in a shell.
    pub fn option(&self, field: Field, column: Option<usize>) -> String {
        let Some(column) = column else {
            return format!("--column {field}={}", ColumnName::ABSENT);
        };
        let name = &self.table.names[column];
        let can_be_typed = !name.contains(|c: char| c.is_control() || ",'\u{fffd}".contains(c))
            && !matches!(name.as_str(), "" | "none")
            && self.find_given(field, name.trim()).ok() == Some(Some(column));
        match name
            .chars()
            .all(|c| c.is_alphanumeric() || "_-.@".contains(c))
        {
            _ if !can_be_typed => format!("--column {field}={}", column + 1),
            true => format!("--column {field}={name}"),
            false => format!("--column '{field}={name}'"),
        }
    }

    /// The options that assign each of `columns` to `field`, with "or" between them.
    pub fn options(&self, field: Field, columns: &[usize]) -> String {
        let options = columns
            .iter()
            .map(|&column| self.option(field, Some(column)));
        options.collect::<Vec<_>>().join(" or ")
    }
}

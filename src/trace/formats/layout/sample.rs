//! The previewed lines as columns of words, and what their values show about each column.
//!
//! The main evidence comes from URLs that are requested more than once. An object's size stays the
//! same between such requests, and a word that is part of the object's name changes with the size.

use foldhash::{HashMap, HashMapExt};

use super::split::{Enclosure, Word};
use crate::trace::formats::shapes::{self, Shape};
use crate::trace::numbers::parse_integer;

/// The words at one position of the lines.
pub(super) struct Column<'a> {
    /// A value for each line, which is empty if the line ends before this column.
    pub values: Vec<&'a [u8]>,
    pub shape: Shape,
    /// The first word that has a value. Its label is empty unless all words have that label.
    pub example: Word<'a>,
    /// Whether more than one line in a hundred ends before this column.
    pub is_often_absent: bool,
}

impl<'a> Column<'a> {
    fn new(lines: &[Vec<Word<'a>>], position: usize) -> Self {
        /// Judging shapes is slow, and this many values suffice for it.
        const MAX_SHAPES: usize = 50;
        let words = || lines.iter().filter_map(|line| line.get(position)).copied();
        let with_value = words().find(|word| !shapes::is_missing(word.value));
        let mut example = with_value.or(words().next()).unwrap_or_default();
        let is_plain = |word: &Word| word.enclosure == Enclosure::None;
        let is_label = !matches!(Shape::of(example.text), Shape::Range | Shape::CacheControl)
            && words().all(|word| {
                word.label == example.label && !(is_plain(&word) && word.value.contains(&b'&'))
            });
        let value_of = |word: &Word<'a>| match is_label || word.label.is_empty() {
            true => word.value,
            false => word.text,
        };
        if !is_label && !example.label.is_empty() {
            (example.label, example.value) = (b"", example.text);
            example.enclosure = Enclosure::None;
        }
        let values = lines
            .iter()
            .map(|line| line.get(position).map_or(&b""[..], value_of));
        let mut column = Self {
            values: values.collect(),
            shape: Shape::Missing,
            example,
            is_often_absent: words().count() * 100 < lines.len() * 99,
        };
        let step = column.present().count() / MAX_SHAPES + 1;
        column.shape = Shape::of_most(&column.present().step_by(step).collect::<Vec<_>>());
        // Squid's combined format joins two codes, as in `TCP_MISS:HIER_DIRECT`.
        if column.shape == Shape::Text
            && shapes::mostly(&column.values, |value| value.starts_with(b"TCP_"))
        {
            column.shape = Shape::CacheStatus;
        }
        column
    }

    /// The values that are not missing.
    pub fn present(&self) -> impl Iterator<Item = &'a [u8]> {
        let values = self.values.iter().copied();
        values.filter(|value| !shapes::is_missing(value))
    }

    pub fn distinct(&self) -> usize {
        shapes::distinct(&self.present().collect::<Vec<_>>())
    }

    pub fn numbers(&self) -> impl Iterator<Item = u64> {
        self.present().filter_map(parse_integer)
    }

    pub fn is_enclosed(&self) -> bool {
        self.example.enclosure != Enclosure::None
    }
}

/// What taking a word as part of the object's name would do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effect {
    /// Nothing, because no URL occurs with two values of the word.
    None,
    /// It would split URLs into objects that their sizes do not tell apart.
    SplitsEqualObjects,
    /// It would split URLs where their sizes differ.
    SeparatesSizes,
}

pub(super) struct Sample<'a> {
    pub columns: Vec<Column<'a>>,
    /// The URL of each line.
    pub urls: Vec<&'a [u8]>,
    /// The lines that are GET requests with the status 200, and so should show an object's size.
    pub complete: Vec<usize>,
    /// The lines whose response has no body: HEAD requests and the status 304.
    pub bodiless: Vec<usize>,
}

impl<'a> Sample<'a> {
    /// The columns of `lines`. The other fields are empty until [`Self::set_requests`] is called.
    pub fn new(lines: &[Vec<Word<'a>>]) -> Self {
        let width = lines.iter().map(Vec::len).max().unwrap_or(0);
        let columns = (0..width).map(|position| Column::new(lines, position));
        Self {
            columns: columns.collect(),
            urls: Vec::new(),
            complete: Vec::new(),
            bodiless: Vec::new(),
        }
    }

    /// Takes the method and URL of each line, and the position of the word that ends in the status.
    pub fn set_requests(&mut self, requests: Vec<(&'a [u8], &'a [u8])>, status: usize) {
        for (line, (method, url)) in requests.into_iter().enumerate() {
            let status = self.columns[status].values[line];
            if method == b"HEAD" || status.ends_with(b"304") {
                self.bodiless.push(line);
            } else if method == b"GET" && status.ends_with(b"200") {
                self.complete.push(line);
            }
            self.urls.push(url);
        }
    }

    /// The positions of the columns that have this shape.
    pub fn with_shape(&self, shape: Shape) -> Vec<usize> {
        let positions = 0..self.columns.len();
        positions
            .filter(|at| self.columns[*at].shape == shape)
            .collect()
    }

    /// The pairs of successive complete lines that have the same URL and agree in the columns `keys`.
    pub fn repeats(&self, keys: &[usize]) -> Vec<(usize, usize)> {
        let mut latest = HashMap::new();
        let pair = |&line: &usize| {
            let key: Vec<_> = (keys.iter().map(|at| self.columns[*at].values[line])).collect();
            Some((latest.insert((self.urls[line], key), line)?, line))
        };
        self.complete.iter().filter_map(pair).collect()
    }

    /// The share of the `pairs` of lines whose numbers at `position` agree, or `None` without pairs.
    /// Numbers within 2% agree, because logged sizes may include headers.
    pub fn agreement(&self, position: usize, pairs: &[(usize, usize)]) -> Option<f64> {
        let number = |line: usize| parse_integer(self.columns[position].values[line]);
        let numbers = (pairs.iter()).filter_map(|(a, b)| number(*a).zip(number(*b)));
        let total = numbers.clone().count();
        let agreeing = numbers.filter(|(a, b)| a.abs_diff(*b) <= a.max(b) / 50);
        (total > 0).then(|| agreeing.count() as f64 / total as f64)
    }

    /// The effect of adding the word at `position` to names that consist of the URL and `keys`.
    pub fn effect(&self, position: usize, keys: &[usize], size: usize) -> Effect {
        let values = &self.columns[position].values;
        let mut across = self.repeats(keys);
        across.retain(|(a, b)| values[*a] != values[*b]);
        let Some(agreement_across) = self.agreement(size, &across) else {
            return Effect::None;
        };
        let within = self.repeats(&[keys, &[position]].concat());
        let agreement_within = self.agreement(size, &within).unwrap_or(1.0);
        // Dynamic pages vary in size anyway, so sizes must differ much more often across values.
        match 1.0 - agreement_across > 0.1 + 3.0 * (1.0 - agreement_within) {
            true => Effect::SeparatesSizes,
            false => Effect::SplitsEqualObjects,
        }
    }
}

//! What the user is told about a format: the use of each variable, and anything implausible.

use super::super::parser::ParserNotes;
use super::super::shapes::{self, Shape};
use super::sources::Sources;
use super::template::{Meaning, Template};
use crate::trace::columns::Field;
use crate::trace::record::excerpt;
use crate::trace::settings::Settings;

/// A format, with the values that its variables have in the first lines of a file.
pub(super) struct Review<'a> {
    pub template: &'a Template,
    /// Each field with every variable that it is read from.
    pub sources: &'a Sources,
    /// The values of each variable.
    pub samples: Vec<Vec<&'a [u8]>>,
    pub settings: &'a Settings,
}

impl Review<'_> {
    pub fn add_account(&self, notes: &mut ParserNotes) {
        for (position, variable) in self.template.variables().enumerate() {
            let values = &self.samples[position];
            let sample = shapes::first_value(values).or(values.first().copied());
            let (name, sample) = (&variable.name, sample.unwrap_or_default());
            let sources = self.sources.0.iter().filter(|(_, at)| *at == position);
            let fields: Vec<_> = sources.map(|(field, _)| *field).collect();
            match variable.meaning {
                _ if !fields.is_empty() => notes.account.used(name, &fields, sample),
                Meaning::Irrelevant | Meaning::Hierarchy => notes.account.irrelevant(name, sample),
                _ => notes.account.unused(name, sample),
            }
        }
    }

    pub fn add_notices(&self, notes: &mut ParserNotes) {
        let notices = &mut notes.notices;
        notices.extend(self.template.notices.iter().cloned());
        if self.lacks(Field::Size) {
            notices.push("the log format has no size, so each object counts as 1 byte".into());
        }
        if self.lacks(Field::Time) {
            notices.push("the log format has no time, so requests are put a second apart".into());
        }
        if self.lacks(Field::Query) && self.meaning(Field::Object) == Some(Meaning::Path) {
            let notice = "the log format has no query, so URLs that differ only in their queries \
                          count as one object";
            notices.push(notice.into());
        }
        notices.extend(self.implausible_values());
        notices.extend((0..self.samples.len()).filter_map(|at| self.unused_value_notice(at)));
    }

    /// Whether no variable gives `field`, and the user has not said so either.
    fn lacks(&self, field: Field) -> bool {
        self.sources.get(field).is_none() && self.settings.columns.get(field).is_none()
    }

    fn meaning(&self, field: Field) -> Option<Meaning> {
        Some(
            self.template.pieces[self.sources.get(field)?]
                .variable
                .meaning,
        )
    }

    fn values(&self, field: Field) -> &[&[u8]] {
        self.sources.get(field).map_or(&[], |at| &self.samples[at])
    }

    fn name(&self, position: usize) -> String {
        excerpt(self.template.pieces[position].variable.name.as_bytes())
    }

    /// A notice if the values show that the format is not the one that wrote the log.
    fn implausible_values(&self) -> Option<String> {
        /// Fewer sizes than this may all be 200 by chance.
        const MIN_SIZES: usize = 3;
        let sizes = self.values(Field::Size);
        let has_space = |value: &[u8]| value.contains(&b' ');
        let (field, finding) = if sizes.len() >= MIN_SIZES && shapes::are_statuses(sizes) {
            (Field::Size, "look like status codes")
        } else if shapes::are_ports(self.values(Field::Client)) {
            (Field::Client, "look like port numbers")
        } else if Shape::of_most(self.values(Field::Host)) == Shape::Integer {
            (Field::Host, "are numbers")
        } else if self.meaning(Field::Object) != Some(Meaning::RequestLine)
            && shapes::mostly(self.values(Field::Object), has_space)
        {
            (Field::Object, "mostly hold spaces")
        } else {
            return None;
        };
        let name = self.name(self.sources.get(field)?);
        Some(format!(
            "the values of `{name}` {finding}; check that this is the format that wrote the log"
        ))
    }

    /// A notice if the variable at `position` is unused, and could change the counts.
    fn unused_value_notice(&self, position: usize) -> Option<String> {
        if self.sources.0.iter().any(|(_, at)| *at == position) {
            return None;
        }
        let values = &self.samples[position];
        let (name, sample) = (self.name(position), excerpt(shapes::first_value(values)?));
        let variable = &self.template.pieces[position].variable;
        if variable.optional_start == Some(b'{') {
            return Some(format!(
                "the captured headers `{sample}` are not read, because their names are not known; \
                 put the `capture` lines of the configuration before `log-format` or \
                 `option httplog` in --log-format"
            ));
        }
        let has_host = |value: &[u8]| value.array_windows().any(|part| part == b"://");
        let lacks_host =
            self.lacks(Field::Host) && !shapes::mostly(self.values(Field::Object), has_host);
        let has_only_path = self.meaning(Field::Object) == Some(Meaning::Path);
        let (field, what) = match (variable.meaning, Shape::of_most(values)) {
            (Meaning::ForwardedClient, Shape::Address)
                if self.settings.columns.get(Field::Client).is_none()
                    && shapes::are_proxies_of(self.values(Field::Client), values) =>
            {
                (Field::Client, "the client behind a proxy")
            }
            (Meaning::Unknown, Shape::Host) if lacks_host => (Field::Host, "a host name"),
            (Meaning::Unknown, Shape::Query) if has_only_path && self.lacks(Field::Query) => {
                (Field::Query, "a query")
            }
            (Meaning::Unknown, Shape::Method | Shape::RequestLine) if self.lacks(Field::Method) => {
                (Field::Method, "a method")
            }
            (Meaning::Unknown, Shape::CacheStatus) if self.lacks(Field::CacheStatus) => {
                (Field::CacheStatus, "a cache status")
            }
            (Meaning::Unknown, Shape::Integer) if self.lacks(Field::Size) => {
                (Field::Size, "a size")
            }
            _ => return None,
        };
        Some(format!(
            "`{name}` is not used, though `{sample}` looks like {what}; to use it, give \
             --column '{field}={name}'"
        ))
    }
}

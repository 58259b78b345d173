//! Choosing the variable that each field is read from.

use super::template::{Meaning, Template};
use crate::trace::columns::{ColumnName, Field};
use crate::trace::record::excerpt;
use crate::trace::settings::Settings;
use crate::{Error, Result};

/// For each field, the meanings that can give it, the preferred first. The manual repeats this
/// order. Of two variables with one meaning, the earlier in the format is taken.
#[rustfmt::skip]
const PREFERENCES: [(Field, &[Meaning]); 15] = {
    use Meaning as M;
    [
        (Field::Time, &[M::PreciseEpoch, M::Epoch, M::Date, M::DatePart]),
        (Field::Object, &[M::Url, M::RequestLine, M::RewrittenUrl, M::PathAndQuery, M::Path]),
        (Field::Host, &[M::Host, M::HostHeader, M::ServerName]),
        (Field::Query, &[M::Query]),
        (Field::Size, &[M::BodyBytes, M::ResponseBytes, M::ContentLength, M::UpstreamBytes]),
        (Field::Client, &[M::Client, M::ForwardedClient]),
        (Field::Method, &[M::Method, M::RequestLine]),
        (Field::Status, &[M::Status, M::OriginalStatus]),
        (Field::ContentType, &[M::ContentType]),
        (Field::Retrieval, &[M::UpstreamTime, M::TotalTime, M::FirstByteTime]),
        (Field::CacheStatus, &[M::CacheStatus, M::CacheHeader]),
        (Field::Peer, &[M::Peer]),
        (Field::Range, &[M::ContentRange, M::RangeHeader]),
        (Field::FullSize, &[M::FullSize]),
        (Field::CacheControl, &[M::CacheControl, M::UpstreamCacheControl]),
    ]
};

/// The fields that a format gives, each with the position of its variable.
#[derive(Clone, Debug)]
pub(super) struct Sources(pub Vec<(Field, usize)>);

impl Sources {
    /// Chooses by `--column` where that is given, and otherwise by [`PREFERENCES`].
    pub fn choose(template: &Template, settings: &Settings) -> Result<Self> {
        let mut sources = Self(Vec::new());
        for &field in Field::ALL {
            let position = match settings.columns.get(field) {
                Some(ColumnName(name)) if name == ColumnName::ABSENT => None,
                Some(ColumnName(name)) => Some(find_named(template, field, name)?),
                None => preferred(template, field),
            };
            sources.0.extend(position.map(|position| (field, position)));
        }
        let Some(object) = sources.get(Field::Object) else {
            return Err(
                Error::input("the log format has no variable that names the object").remedy(
                    "a format needs the request line or the URL, such as $request, $request_uri, \
                     %r, %U or %ru; if a variable of your own holds it, give --column object=NAME",
                ),
            );
        };
        // A whole URL has its query already, and that of a rewritten URL may be another one.
        let meaning = template.pieces[object].variable.meaning;
        if !matches!(meaning, Meaning::Path | Meaning::Unknown)
            && settings.columns.get(Field::Query).is_none()
        {
            sources.0.retain(|(field, _)| *field != Field::Query);
        }
        Ok(sources)
    }

    pub fn get(&self, field: Field) -> Option<usize> {
        let source = self.0.iter().find(|(known, _)| *known == field);
        source.map(|(_, position)| *position)
    }
}

fn preferred(template: &Template, field: Field) -> Option<usize> {
    let (_, meanings) = PREFERENCES.iter().find(|(known, _)| *known == field)?;
    let find = |meaning: &Meaning| {
        template
            .variables()
            .position(|known| known.meaning == *meaning)
    };
    meanings.iter().find_map(find)
}

/// The position of the variable that `--column` names, with or without its `$` or `%`.
fn find_named(template: &Template, field: Field, name: &str) -> Result<usize> {
    if field == Field::Date {
        return Err(
            Error::input("the date of a log format comes from its time variables")
                .remedy("leave out --column date"),
        );
    }
    let mut names = template.variables().map(|variable| &variable.name);
    let all: Vec<_> = names.clone().map(|name| excerpt(name.as_bytes())).collect();
    let position = names.position(|known| known == name || known.get(1..) == Some(name));
    position.ok_or_else(|| {
        let name = excerpt(name.as_bytes());
        Error::input(format!(
            "the log format has no variable `{name}` for the field `{field}`"
        ))
        .remedy(format!(
            "name one of these, in single quotes: {}",
            all.join(" ")
        ))
    })
}

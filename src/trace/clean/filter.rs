//! The cleaning rules that need only one record.

use memchr::memmem::Finder;

use super::kept::SIZE_NOT_LOGGED;
use super::reason::DropReason;
use crate::base::random::splitmix64;
use crate::trace::media::MediaType;
use crate::trace::names::as_number;
use crate::trace::record::{NameKind, Record};
use crate::trace::settings::Settings;
use crate::trace::url;

pub(super) struct RecordFilter<'a> {
    pub settings: &'a Settings,
    cgi_bin: Finder<'static>,
    /// An object is in the sample if its hash is below this bound. `None` keeps all objects.
    sample_bound: Option<u64>,
}

impl<'a> RecordFilter<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        Self {
            settings,
            cgi_bin: url::cgi_bin_finder(),
            sample_bound: Some(settings.sample.of(u64::MAX)).filter(|bound| *bound < u64::MAX),
        }
    }

    /// Whether the settings select a part of a trace that has been cleaned before.
    pub fn selects_subset(&self) -> bool {
        self.sample_bound.is_some() || self.settings.media_only || self.settings.has_time_range()
    }

    /// Applies the rules for the method, the status and the size. Returns the size at which the
    /// record counts, which may be [`SIZE_NOT_LOGGED`].
    #[inline]
    pub fn counted_size(&self, record: &Record) -> Result<u64, DropReason> {
        let Settings {
            methods,
            statuses,
            known_size_statuses,
            ..
        } = self.settings;
        // An operation is kept under its logged name, such as `GET_LEASE`, or under its kind.
        let operation = record
            .operation
            .map(|operation| operation.name().as_bytes());
        if record.method.or(operation).is_some() && !methods.is_empty() {
            let is_kept = |name: &[u8]| {
                methods
                    .iter()
                    .any(|kept| kept.as_bytes().eq_ignore_ascii_case(name))
            };
            if !record.method.is_some_and(is_kept) && !operation.is_some_and(is_kept) {
                return Err(DropReason::Method);
            }
        }
        if let Some(status) = &record.status {
            if known_size_statuses.contains(status) {
                return Ok(SIZE_NOT_LOGGED);
            }
            if !statuses.is_empty() && !statuses.contains(status) {
                return Err(DropReason::Status);
            }
        }
        if record.size == 0 && !self.settings.keep_zero_size {
            return Err(DropReason::Size);
        }
        Ok(record.size)
    }

    /// Whether the rule for queries drops the object of this name.
    #[inline]
    pub fn drops_as_query(&self, name: &[u8], kind: NameKind) -> bool {
        kind == NameKind::Url && !self.settings.keep_queries && url::is_dynamic(name, &self.cgi_bin)
    }

    /// Whether `--media-only` drops the object of this name, given its logged media type, if any.
    #[inline]
    pub fn drops_as_non_media(
        &self,
        logged: Option<MediaType>,
        name: &[u8],
        kind: NameKind,
    ) -> bool {
        let by_extension = || (kind == NameKind::Url).then(|| MediaType::of_url(name));
        self.settings.media_only
            && !logged
                .or_else(by_extension)
                .is_some_and(MediaType::is_media)
    }

    /// Whether the object with this number is in the sample.
    #[inline]
    pub fn samples_number(&self, number: u64) -> bool {
        // The number is mixed twice. Otherwise the sample would fill only a part of the interner's
        // table, which hashes by a single `splitmix64`.
        self.sample_bound
            .is_none_or(|bound| splitmix64(!splitmix64(number)) < bound)
    }

    /// Whether the object of this name is in the sample. The answer depends on the name alone, so
    /// it is the same for every file, format and platform.
    #[inline]
    pub fn samples_name(&self, name: &[u8]) -> bool {
        let hash = || {
            name.iter()
                .fold(0, |hash, byte| splitmix64(hash ^ u64::from(*byte)))
        };
        self.sample_bound.is_none() || self.samples_number(as_number(name).unwrap_or_else(hash))
    }
}

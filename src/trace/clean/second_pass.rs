//! The second pass of cleaning, which needs all records. It sorts them, applies the time range,
//! settles each object's size, and numbers objects and clients in order of first request.

use std::mem::take;

use super::kept::{FileRows, KeptRecords, SIZE_NOT_LOGGED, needs_record_sizes};
use super::reading_builder::ReadingBuilder;
use super::reason::DropReason;
use crate::base::text::pluralize;
use crate::trace::dates::SECOND;
use crate::trace::limits;
use crate::trace::media::MediaType;
use crate::trace::names::{ObjectNames, StringArena};
use crate::trace::record::FieldSet;
use crate::trace::requests::{Derived, Trace};
use crate::trace::settings::{Settings, SizeRule};
use crate::{Bytes, Error, ObjectId, Result, Span, Time};

/// A longer step back in time suggests that the clock was changed by an hour. A shorter one is
/// normal, because requests overtake each other.
const MAX_NORMAL_STEP_BACK: Span = Span::from_secs(50 * 60);
/// Stands for an id that has not been assigned yet.
const NO_ID: u32 = u32::MAX;

pub(super) struct SecondPass<'a> {
    pub kept: KeptRecords,
    pub fields: FieldSet,
    /// The time from which a relative `--from` or `--until` is measured.
    pub earliest: Time,
    pub settings: &'a Settings,
    pub reading: &'a mut ReadingBuilder,
}

impl SecondPass<'_> {
    pub fn run(mut self) -> Result<Trace> {
        self.warn_of_files_without_cache_statuses();
        let rows_moved = self.sort()?;
        let has_record_sizes = needs_record_sizes(self.settings);
        if has_record_sizes {
            self.drop_outside_time_range()?;
            self.drop_objects_of_unknown_size();
            if self.settings.size_rule == SizeRule::Versioned {
                self.split_versions();
            }
            self.compute_largest_sizes();
        }
        if rows_moved || has_record_sizes {
            self.renumber();
        }
        if !self.fields.has_times {
            for (position, time) in self.kept.times.iter_mut().enumerate() {
                *time = Time(position as u64 * SECOND);
            }
        }
        self.warn_of_stripped_queries();
        self.kept.details.normalize();
        let trace = Trace {
            media_types: self.take_media_types(),
            retrieval_times: self.take_retrieval_times(),
            times: self.kept.times,
            objects: self.kept.objects,
            clients: self.fields.has_clients.then_some(self.kept.clients),
            details: self.kept.details,
            sizes: self.kept.largest_sizes,
            object_names: self.kept.object_names,
            client_names: self.kept.client_names,
            has_times: self.fields.has_times,
            derived: Derived::with_total_bytes(self.kept.total_bytes),
        };
        trace.check_total_bytes()?;
        Ok(trace)
    }

    /// Sorts the rows stably by time, and returns whether any row may have moved. The files are
    /// first ordered by their own times, so that where one rotated log ends and the next begins,
    /// records with equal times stay in the order in which they were logged.
    fn sort(&mut self) -> Result<bool> {
        let KeptRecords { times, files, .. } = &mut self.kept;
        let has_times = self.fields.has_times;
        let first_and_last = |FileRows { rows, .. }: &FileRows| {
            has_times.then(|| (times[rows.start], times[rows.end - 1]))
        };
        files.sort_by(|a, b| {
            let by_time = first_and_last(a).cmp(&first_and_last(b));
            by_time.then_with(|| a.file.cmp_given_order(&b.file))
        });
        if files.is_sorted_by_key(|file| file.rows.start) && (!has_times || times.is_sorted()) {
            return Ok(false);
        }
        limits::check_memory(times.len() as u64 * 24, limits::TOO_LARGE_REMEDY)?;
        let mut order: Vec<(Time, u32)> = Vec::with_capacity(times.len());
        for FileRows { file, rows } in files.iter() {
            order.extend(rows.clone().map(|row| (times[row], row as u32)));
            let mut steps = times[rows.clone()].array_windows();
            if has_times && steps.any(|&[before, after]| before - after > MAX_NORMAL_STEP_BACK) {
                let text = "times step back by an hour or more, and were sorted. If the clock \
                            changed, as local time does in autumn, that mixes two periods";
                self.reading.add_file_notice(&file.name, text);
            }
        }
        if has_times {
            order.sort_by_key(|&(time, _)| time);
        }
        self.kept.reorder(&order);
        Ok(true)
    }

    fn drop_outside_time_range(&mut self) -> Result<()> {
        if !self.settings.has_time_range() {
            return Ok(());
        }
        if !self.fields.has_times {
            return Err(
                Error::input("a time range is given, and the trace has no times")
                    .remedy("leave out --from and --until"),
            );
        }
        let from = self.settings.from.map(|bound| bound.resolve(self.earliest));
        let until = self
            .settings
            .until
            .map(|bound| bound.resolve(self.earliest));
        let is_within = |&time: &Time| {
            from.is_none_or(|from| time >= from) && until.is_none_or(|until| time < until)
        };
        let keep: Vec<bool> = self.kept.times.iter().map(is_within).collect();
        let (records, bytes) = self.kept.retain(&keep);
        self.reading
            .count_dropped_with_bytes(DropReason::TimeRange, records, bytes);
        Ok(())
    }

    fn drop_objects_of_unknown_size(&mut self) {
        self.compute_largest_sizes();
        let largest_sizes = &self.kept.largest_sizes;
        let has_size = |object: &ObjectId| largest_sizes[object.index()].0 != SIZE_NOT_LOGGED;
        let keep: Vec<bool> = self.kept.objects.iter().map(has_size).collect();
        let (records, bytes) = self.kept.retain(&keep);
        self.reading
            .count_dropped_with_bytes(DropReason::UnknownSize, records, bytes);
    }

    fn compute_largest_sizes(&mut self) {
        let kept = &mut self.kept;
        kept.largest_sizes.fill(Bytes(0));
        for (object, &size) in kept.objects.iter().zip(&kept.sizes) {
            let largest = &mut kept.largest_sizes[object.index()].0;
            *largest = size.max(*largest);
        }
    }

    /// Starts a new object, named `NAME#v2` and so on, wherever a size differs by more than the
    /// tolerance from the first size of the current version.
    fn split_versions(&mut self) {
        #[derive(Clone)]
        struct Version {
            id: u32,
            number: u32,
            first_size: u64,
        }
        let (kept, tolerance) = (&mut self.kept, self.settings.size_tolerance);
        let unseen = Version {
            id: NO_ID,
            number: 0,
            first_size: SIZE_NOT_LOGGED,
        };
        let mut current_versions = vec![unseen; kept.largest_sizes.len()];
        let mut names = StringArena::default();
        for (object, &size) in kept.objects.iter_mut().zip(&kept.sizes) {
            let version = &mut current_versions[object.index()];
            let has_changed = size != SIZE_NOT_LOGGED
                && version.first_size != SIZE_NOT_LOGGED
                && size.abs_diff(version.first_size) > tolerance.of(version.first_size);
            if version.id == NO_ID || has_changed {
                *version = Version {
                    id: names.len() as u32,
                    number: version.number + 1,
                    first_size: size,
                };
                let mut name = kept.object_names.get(object.index());
                if version.number > 1 {
                    name.to_mut()
                        .extend(format!("#v{}", version.number).bytes());
                }
                names.push(&name);
            } else if version.first_size == SIZE_NOT_LOGGED {
                version.first_size = size;
            }
            *object = ObjectId(version.id);
        }
        kept.largest_sizes = vec![Bytes(0); names.len()];
        kept.object_names = match kept.object_names {
            ObjectNames::Urls(_) => ObjectNames::Urls(names),
            _ => ObjectNames::Keys(names),
        };
    }

    /// Numbers objects and clients in order of first request again, after rows moved or went away.
    fn renumber(&mut self) {
        let kept = &mut self.kept;
        let objects = bytemuck::cast_slice_mut(&mut kept.objects);
        let old_ids = renumber_by_first_appearance(objects, kept.largest_sizes.len());
        let old_size = |&id: &u32| kept.largest_sizes[id as usize];
        kept.largest_sizes = old_ids.iter().map(old_size).collect();
        kept.object_names = kept.object_names.select(&old_ids);

        let clients = bytemuck::cast_slice_mut(&mut kept.clients);
        let old_ids = renumber_by_first_appearance(clients, kept.client_names.len());
        kept.client_names = kept.client_names.select(&old_ids);
    }

    /// Each object's media type at its first request, or `None` if nothing indicates any type.
    fn take_media_types(&mut self) -> Option<Vec<MediaType>> {
        let logged_types = take(&mut self.kept.media_types);
        let urls = match &self.kept.object_names {
            ObjectNames::Urls(urls) => Some(urls),
            _ if logged_types.iter().any(Option::is_some) => None,
            _ => return None,
        };
        let mut types = Vec::with_capacity(self.kept.largest_sizes.len());
        for (object, logged) in self.kept.objects.iter().zip(logged_types) {
            let is_first_request = object.index() == types.len();
            if is_first_request {
                let by_extension = || urls.map(|urls| MediaType::of_url(urls.get(object.index())));
                types.push(logged.or_else(by_extension).unwrap_or(MediaType::Other));
            }
        }
        Some(types)
    }

    /// Each request's retrieval time, or `None` if no record has one. A request without its own,
    /// such as a hit, gets the latest earlier one of its object.
    fn take_retrieval_times(&mut self) -> Option<Vec<f32>> {
        let mut retrieval_times = take(&mut self.kept.retrieval_times);
        if retrieval_times.iter().all(|seconds| seconds.is_nan()) {
            return None;
        }
        let mut latest_times = vec![f32::NAN; self.kept.largest_sizes.len()];
        for (object, seconds) in self.kept.objects.iter().zip(&mut retrieval_times) {
            let latest = &mut latest_times[object.index()];
            *latest = if seconds.is_nan() { *latest } else { *seconds };
            *seconds = *latest;
        }
        Some(retrieval_times)
    }

    /// Must be called while the rows are still in the order of their files.
    fn warn_of_files_without_cache_statuses(&mut self) {
        for FileRows { file, rows } in &self.kept.files {
            let statuses = self.kept.details.cache_statuses.get(rows.clone());
            if statuses.is_some_and(|statuses| statuses.iter().all(Option::is_none)) {
                let text = "it has no cache statuses although other files do, so the logged hit \
                            ratio counts its requests as misses";
                self.reading.add_file_notice(&file.name, text);
            }
        }
    }

    fn warn_of_stripped_queries(&mut self) {
        if let ObjectNames::Urls(urls) = &self.kept.object_names
            && self.settings.keep_queries
        {
            let stripped = urls.iter().filter(|url| url.ends_with(b"?")).count() as u64;
            if stripped > 0 {
                self.reading.add_notice(format!(
                    "nothing follows the `?` in {}. Squid strips queries unless `strip_query_terms` \
                     is off, so different objects may count as one, which raises hit ratios",
                    pluralize(stripped, "URL")
                ));
            }
        }
    }
}

/// Replaces `ids`, which are below `count`, with ids in order of first appearance. Returns the old
/// id for each new one.
fn renumber_by_first_appearance(ids: &mut [u32], count: usize) -> Vec<u32> {
    let mut new_ids = vec![NO_ID; count];
    let mut old_ids = Vec::new();
    for id in ids {
        let new_id = &mut new_ids[*id as usize];
        if *new_id == NO_ID {
            *new_id = old_ids.len() as u32;
            old_ids.push(*id);
        }
        *id = *new_id;
    }
    old_ids
}

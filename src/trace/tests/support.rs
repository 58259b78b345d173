//! Helpers that several of these tests share.

use proptest::prelude::*;

use crate::trace::byte_range::ByteRange;
use crate::trace::details::PeerNumber;
use crate::trace::intern::Interner;
use crate::trace::names::ObjectNames;
use crate::trace::{
    CacheStatus, ExportFormat, Lifetime, Loaded, MediaType, Operation, Settings, Trace,
    TraceWriter, load,
};
use crate::{Bytes, ClientId, ObjectId, Result, Time};

/// The extensions under which a file is written: none, and then those of the compression formats.
pub(super) const EXTENSIONS: &[&str] = match cfg!(feature = "compression") {
    true => &["", ".gz", ".zst", ".bz2"],
    false => &[""],
};

/// Loads files with these contents, in this order.
pub(super) fn load_files(contents: &[impl AsRef<[u8]>], settings: &Settings) -> Result<Loaded> {
    let folder = tempfile::tempdir().unwrap();
    let write = |(index, content): (usize, &_)| {
        let path = folder.path().join(format!("{index}"));
        std::fs::write(&path, content).unwrap();
        path
    };
    load(&Settings {
        path: contents.iter().enumerate().map(write).collect(),
        ..settings.clone()
    })
}

/// Names made of bytes that need quoting or escaping. A letter in the middle makes each one unique.
fn names(count: usize) -> impl Strategy<Value = Vec<Vec<u8>>> {
    let byte = prop::sample::select(&b"ab/?=,;\"' \t\n#%-\xff\xc3"[..]);
    let names = prop::collection::vec(prop::collection::vec(byte, 0..6), count);
    let make_unique = |(index, mut name): (usize, Vec<u8>)| {
        name.insert(name.len() / 2, b'A' + index as u8);
        name
    };
    names.prop_map(move |names| names.into_iter().enumerate().map(make_unique).collect())
}

prop_compose! {
    /// A short trace with any combination of optional columns.
    pub(super) fn any_trace()(
        requests in prop::collection::vec((0..3u64, 0..8usize, 0..4usize), 1..40),
        objects in names(8),
        clients in names(4),
        sizes in prop::array::uniform8(1..=u64::from(u32::MAX)),
        start in prop::sample::select(&[0, 40_000, 1_700_000_000][..]),
        tick in prop::sample::select(&[1, 1_001_000_000, 1_000_000_000][..]),
        has in any::<[bool; 5]>(),
    ) -> Trace {
        let [has_times, urls, has_clients, has_types, has_retrievals] = has;
        let mut trace = Trace { has_times, ..Trace::default() };
        let (mut object_ids, mut client_ids) = <(Interner, Interner)>::default();
        let mut now = start * 1_000_000_000;
        for (position, (step, object, client)) in requests.into_iter().enumerate() {
            now += step * tick;
            trace.times.push(Time(if has_times { now } else { position as u64 * 1_000_000_000 }));
            let id = ObjectId(object_ids.intern(&objects[object]));
            trace.objects.push(id);
            if id.index() == trace.sizes.len() {
                trace.sizes.push(Bytes(sizes[object]));
                if has_types || urls {
                    trace.media_types.get_or_insert_default().push(MediaType::ALL[object % 6]);
                }
            }
            if has_clients {
                trace.clients.get_or_insert_default().push(ClientId(client_ids.intern(&clients[client])));
            }
            if has_retrievals {
                trace.retrieval_times.get_or_insert_default().push(((step * 37 + 1) as f64 / 1e3) as f32);
            }
        }
        let name_kind = if urls { ObjectNames::Urls } else { ObjectNames::Keys };
        trace.object_names = name_kind(object_ids.names);
        trace.client_names = client_ids.names;
        trace
    }
}

prop_compose! {
    /// A trace with any combination of the columns that version 2 of the binary format adds.
    pub(super) fn trace_with_details()(
        mut trace in any_trace(),
        peers in names(3),
        values in prop::collection::vec(prop::option::of(0..7usize), 6 * 40),
        has in any::<[bool; 6]>(),
    ) -> Trace {
        fn column<T: Default>(values: &[Option<usize>], value: impl Fn(usize) -> T) -> Vec<T> {
            values.iter().map(|index| index.map(&value).unwrap_or_default()).collect()
        }
        let length = trace.len();
        let values = |index: usize| &values[index * 40..][..if has[index] { length } else { 0 }];
        let details = &mut trace.details;
        // A hit takes its retrieval time from another request, which `any_trace` does not arrange.
        if trace.retrieval_times.is_none() {
            details.cache_statuses = column(values(0), |index| Some(CacheStatus::ALL[index]));
        }
        details.peers = column(values(1), |index| PeerNumber::new(index as u32 % 3 + 1));
        details.peer_names = peers.iter().map(|name| name.trim_ascii()).collect();
        details.ranges = column(values(2), |index| {
            ByteRange::new(index as u64, [6, 1 << 40, ByteRange::OPEN][index % 3])
        });
        details.full_sizes = column(values(3), |index| (1 << 41) + index as u64);
        details.lifetimes = column(values(4), |index| {
            Some([Lifetime::Uncacheable, Lifetime::Seconds(0), Lifetime::Seconds(u32::MAX)][index % 3])
        });
        details.operations = column(values(5), |index| Some([Operation::Set, Operation::Delete][index % 2]));
        details.normalize();
        trace
    }
}

/// The bytes of `trace` in a file with this format and extension.
pub(super) fn written(trace: &Trace, format: ExportFormat, extension: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let path = format!("trace{extension}");
    let writer = TraceWriter::new(trace, format, path.as_ref()).unwrap();
    writer.write(&mut bytes).unwrap();
    bytes
}

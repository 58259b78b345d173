//! Writing a trace in the binary format, and hashing that encoding.

use std::io::{self, Write};

use sha2::{Digest, Sha256};

use super::blocks::BlockWriter;
use super::details;
use super::header::{
    HAS_CLIENTS, HAS_MEDIA_TYPES, HAS_RETRIEVAL_TIMES, HAS_TIMES, Header, MAGIC, MEDIA_TYPE_CODES,
    NAMES_ARE_NUMBERS, NAMES_ARE_URLS, VERSION, VERSION_2_FLAGS,
};
use crate::base::text::hexadecimal;
use crate::trace::dates::SECOND;
use crate::trace::details::Details;
use crate::trace::names::ObjectNames;
use crate::trace::requests::Trace;

pub(in crate::trace) fn encode(trace: &Trace, out: &mut dyn Write) -> io::Result<()> {
    encode_with(trace, &trace.details, out)
}

/// Encodes `trace` with `details` in place of its own.
fn encode_with(trace: &Trace, details: &Details, out: &mut dyn Write) -> io::Result<()> {
    let mut header = header(trace, details);
    let version = if header.has(VERSION_2_FLAGS) {
        VERSION
    } else {
        1
    };
    let mut out = BlockWriter::new(out);
    out.write_bytes(&MAGIC)?;
    out.write_bytes(&version.to_le_bytes())?;
    for number in header.numbers_mut(version) {
        out.write_bytes(&number.to_le_bytes())?;
    }
    out.write_checksum()?;

    let ticks = gaps(trace).map(|gap| if gap == 0 { 0 } else { gap / header.tick });
    out.write_column(std::iter::once(0).chain(ticks))?;
    out.write_column(trace.objects.iter().map(|object| object.0.into()))?;
    out.write_column(trace.clients.iter().flatten().map(|client| client.0.into()))?;
    let retrieval_times = trace.retrieval_times.iter().flatten();
    out.write_column(retrieval_times.map(|seconds| seconds.to_bits().into()))?;

    out.write_column(trace.sizes.iter().map(|size| size.0))?;
    let code = |media_type| {
        let codes = MEDIA_TYPE_CODES.iter();
        codes.take_while(|other| *other != media_type).count() as u64
    };
    out.write_column(trace.media_types.iter().flatten().map(code))?;
    match &trace.object_names {
        ObjectNames::Urls(names) | ObjectNames::Keys(names) => out.write_strings(names)?,
        ObjectNames::Numbers(numbers) => out.write_column(numbers.iter().copied())?,
    }
    out.write_strings(&trace.client_names)?;
    details::write(details, &mut out)?;
    out.write_checksum()
}

fn header(trace: &Trace, details: &Details) -> Header {
    let flag = |flag, is_set: bool| if is_set { flag } else { 0 };
    let (name_flag, object_name_bytes) = match &trace.object_names {
        ObjectNames::Urls(names) => (NAMES_ARE_URLS, names.bytes.len()),
        ObjectNames::Keys(names) => (0, names.bytes.len()),
        ObjectNames::Numbers(_) => (NAMES_ARE_NUMBERS, 0),
    };
    // The tick is the largest power of ten, up to a second, that divides every gap.
    let mut tick = SECOND;
    for gap in gaps(trace).filter(|gap| *gap != 0) {
        while !gap.is_multiple_of(tick) {
            tick /= 10;
        }
    }
    Header {
        flags: name_flag
            | details::flags(details)
            | flag(HAS_TIMES, trace.has_times)
            | flag(HAS_CLIENTS, trace.clients.is_some())
            | flag(HAS_RETRIEVAL_TIMES, trace.retrieval_times.is_some())
            | flag(HAS_MEDIA_TYPES, trace.media_types.is_some()),
        requests: trace.len() as u64,
        objects: trace.sizes.len() as u64,
        clients: trace.client_count() as u64,
        object_name_bytes: object_name_bytes as u64,
        client_name_bytes: trace.client_names.bytes.len() as u64,
        start: trace.times.first().map_or(0, |time| time.0),
        tick,
        peers: details.peer_names.len() as u64,
        peer_name_bytes: details.peer_names.bytes.len() as u64,
    }
}

/// The nanoseconds between each request and the next.
fn gaps(trace: &Trace) -> impl Iterator<Item = u64> {
    let pairs = trace.times.array_windows();
    pairs.map(|&[before, after]| (after - before).0)
}

impl Trace {
    /// The SHA-256 of the trace in version 1 of the binary format, which holds everything that a
    /// run can see. A run that reads the columns of version 2 must hash those as well.
    pub(crate) fn fingerprint(&self) -> String {
        let mut writer = HashWriter(Sha256::new());
        encode_with(self, &Details::default(), &mut writer)
            .expect("writing to a hasher cannot fail");
        hexadecimal(&writer.0.finalize())
    }
}

struct HashWriter(Sha256);

impl Write for HashWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

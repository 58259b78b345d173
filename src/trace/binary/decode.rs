//! Reading a trace in the binary format, and checking that it upholds the invariants of [`Trace`].

use std::io::{self, BufRead};

use super::blocks::{BlockReader, invalid_data};
use super::details;
use super::header::{
    HAS_CLIENTS, HAS_MEDIA_TYPES, HAS_PEERS, HAS_RETRIEVAL_TIMES, HAS_TIMES, Header, MAGIC,
    MEDIA_TYPE_CODES, NAMES_ARE_NUMBERS, NAMES_ARE_URLS, VERSION, VERSION_1_FLAGS, VERSION_2_FLAGS,
};
use crate::base::version;
use crate::trace::files::{InputFile, Stream};
use crate::trace::limits;
use crate::trace::media::MediaType;
use crate::trace::names::ObjectNames;
use crate::trace::requests::Trace;
use crate::{Bytes, ClientId, Error, ObjectId, Result, Time};

pub(in crate::trace) fn decode(file: &InputFile, stream: &mut Stream) -> Result<Trace> {
    let damaged = |error| file.damaged(error);
    let mut source = BlockReader::new(stream);
    if source.read_array().map_err(damaged)? != MAGIC {
        return Err(file.damaged("its line ends were changed, as by a transfer in text mode"));
    }
    let file_version = u32::from_le_bytes(source.read_array().map_err(damaged)?);
    version::check(file_version.into(), VERSION)
        .map_err(|error| error.remedy("use a newer coopcache, or convert the log again"))?;
    let mut header = Header::default();
    for number in header.numbers_mut(file_version) {
        *number = u64::from_le_bytes(source.read_array().map_err(damaged)?);
    }
    source.verify_checksum().map_err(damaged)?;
    if header.has(!(VERSION_1_FLAGS | VERSION_2_FLAGS)) {
        return Err(
            Error::input("this trace has a column that this release does not know")
                .remedy("use a newer coopcache, or convert the log again"),
        );
    }
    limits::check_counts(
        header.requests,
        header.objects,
        header.clients.max(header.peers),
    )?;
    let remedy = "convert a sample of the log, or use a larger machine";
    limits::check_memory(header.footprint(), remedy)?;

    let trace = read_columns(&header, &mut source).map_err(damaged)?;
    if !stream.fill_buf().map_err(damaged)?.is_empty() {
        return Err(file.damaged("more follows its end"));
    }
    trace.check_total_bytes()?;
    Ok(trace)
}

fn read_columns(header: &Header, source: &mut BlockReader) -> io::Result<Trace> {
    let (request_count, object_count) = (header.requests as usize, header.objects as usize);
    let count_if = |flag, count| if header.has(flag) { count } else { 0 };

    let mut now = header.start;
    let times = source.read_column(request_count, |ticks| {
        now = now.saturating_add(ticks.saturating_mul(header.tick));
        Time(now)
    })?;
    let (mut object_ids, mut client_ids) = (IdChecker::default(), IdChecker::default());
    let objects = source.read_column(request_count, |id| ObjectId(object_ids.observe(id)))?;
    let clients = source.read_column(count_if(HAS_CLIENTS, request_count), |id| {
        ClientId(client_ids.observe(id))
    })?;
    let retrieval_times = source
        .read_column(count_if(HAS_RETRIEVAL_TIMES, request_count), |bits| {
            f32::from_bits(bits as u32)
        })?;

    let sizes = source.read_column(object_count, Bytes)?;
    let media_types = source.read_column(count_if(HAS_MEDIA_TYPES, object_count), |code| {
        let known = MEDIA_TYPE_CODES.get(code as usize);
        known.copied().unwrap_or(MediaType::Other)
    })?;
    let is_numbered = header.has(NAMES_ARE_NUMBERS);
    let object_names = if is_numbered {
        ObjectNames::Numbers(source.read_column(object_count, |number| number)?)
    } else {
        let names = source.read_strings(header.objects, header.object_name_bytes)?;
        match header.has(NAMES_ARE_URLS) {
            true => ObjectNames::Urls(names),
            false => ObjectNames::Keys(names),
        }
    };
    let client_names = source.read_strings(header.clients, header.client_name_bytes)?;
    let details = details::read(header, source)?;
    source.verify_checksum()?;

    // The checksum finds damage. These checks find a file that another program wrote wrongly.
    let max_size = match is_numbered {
        true => u32::MAX.into(),
        false => limits::MAX_OBJECT_SIZE,
    };
    let is_duration = |seconds: &f32| seconds.is_nan() || (0.0..f32::INFINITY).contains(seconds);
    let is_valid = object_ids.is_valid(header.objects)
        && client_ids.is_valid(header.clients)
        && sizes.iter().all(|size| (1..=max_size).contains(&size.0))
        && retrieval_times.iter().all(is_duration)
        && (!is_numbered || header.flags & !HAS_PEERS == NAMES_ARE_NUMBERS | HAS_TIMES);
    if !is_valid {
        return Err(invalid_data("its ids or sizes are not those of a trace"));
    }
    Ok(Trace {
        times,
        objects,
        clients: header.has(HAS_CLIENTS).then_some(clients),
        retrieval_times: header.has(HAS_RETRIEVAL_TIMES).then_some(retrieval_times),
        details,
        sizes,
        media_types: header.has(HAS_MEDIA_TYPES).then_some(media_types),
        object_names,
        client_names,
        has_times: header.has(HAS_TIMES),
        ..Trace::default()
    })
}

/// Checks that ids are numbered in order of first appearance.
#[derive(Default)]
struct IdChecker {
    next_id: u64,
    has_gap: bool,
}

impl IdChecker {
    /// Notes the next id of the column, and returns it.
    #[inline]
    fn observe(&mut self, id: u64) -> u32 {
        self.has_gap |= id > self.next_id;
        self.next_id += u64::from(id == self.next_id);
        id as u32
    }

    /// Whether the ids were in order, and there were exactly `count` distinct ones.
    fn is_valid(&self, count: u64) -> bool {
        !self.has_gap && self.next_id == count
    }
}

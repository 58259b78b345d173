//! Reading a trace in the binary format, and checking that it upholds the invariants of [`Trace`].

use std::io::{self, BufRead};

use super::blocks::{BlockReader, invalid_data};
use super::header::{
    HAS_CLIENTS, HAS_MEDIA_TYPES, HAS_RETRIEVAL_TIMES, HAS_TIMES, Header, MAGIC, MEDIA_TYPE_CODES,
    NAMES_ARE_NUMBERS, NAMES_ARE_URLS, VERSION,
};
use crate::base::version;
use crate::trace::files::{InputFile, Stream};
use crate::trace::limits;
use crate::trace::media::MediaType;
use crate::trace::names::{ObjectNames, StringArena};
use crate::trace::requests::Trace;
use crate::{Bytes, ClientId, ObjectId, Result, Time};

pub(in crate::trace) fn decode(file: &InputFile, stream: &mut Stream) -> Result<Trace> {
    let damaged = |error| file.damaged(error);
    let mut source = BlockReader::new(stream);
    if source.read_array().map_err(damaged)? != MAGIC {
        return Err(file.damaged("its line ends were changed, as by a transfer in text mode"));
    }
    let file_version = u32::from_le_bytes(source.read_array().map_err(damaged)?);
    version::check(file_version.into(), VERSION)
        .map_err(|error| error.remedy("use a newer coopcache, or convert the log again"))?;
    let numbers: [u64; 8] = bytemuck::cast(source.read_array::<64>().map_err(damaged)?);
    let header: Header = bytemuck::cast(numbers.map(u64::from_le));
    source.verify_checksum().map_err(damaged)?;
    limits::check_counts(header.requests, header.objects, header.clients)?;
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
        let names = read_strings(source, header.objects, header.object_name_bytes)?;
        match header.has(NAMES_ARE_URLS) {
            true => ObjectNames::Urls(names),
            false => ObjectNames::Keys(names),
        }
    };
    let client_names = read_strings(source, header.clients, header.client_name_bytes)?;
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
        && (!is_numbered || header.flags == NAMES_ARE_NUMBERS | HAS_TIMES);
    if !is_valid {
        return Err(invalid_data("its ids or sizes are not those of a trace"));
    }
    Ok(Trace {
        times,
        objects,
        clients: header.has(HAS_CLIENTS).then_some(clients),
        retrieval_times: header.has(HAS_RETRIEVAL_TIMES).then_some(retrieval_times),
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

fn read_strings(source: &mut BlockReader, count: u64, total_bytes: u64) -> io::Result<StringArena> {
    let mut end = 0usize;
    let ends = source.read_column(count as usize, |length| {
        end = end.saturating_add(length as usize);
        end
    })?;
    if end as u64 != total_bytes {
        return Err(invalid_data("its names have the wrong length"));
    }
    let mut bytes = vec![0; end];
    source.read_bytes(&mut bytes)?;
    Ok(StringArena { bytes, ends })
}

//! The columns that version 2 adds, and the numbers by which their values are stored.
//!
//! In each column, 0 means that the request has no value.

use std::io;

use super::blocks::{BlockReader, BlockWriter, invalid_data};
use super::header::{
    HAS_CACHE_STATUSES, HAS_FULL_SIZES, HAS_LIFETIMES, HAS_OPERATIONS, HAS_PEERS, HAS_RANGES,
    Header,
};
use crate::trace::byte_range::ByteRange;
use crate::trace::cache_status::CacheStatus;
use crate::trace::details::{Details, PeerNumber};
use crate::trace::lifetime::Lifetime;
use crate::trace::operation::Operation;

/// A value of these types is stored as its index in the list.
const CACHE_STATUS_CODES: [Option<CacheStatus>; 8] = [
    None,
    Some(CacheStatus::Hit),
    Some(CacheStatus::Stale),
    Some(CacheStatus::Revalidated),
    Some(CacheStatus::ParentHit),
    Some(CacheStatus::Expired),
    Some(CacheStatus::Miss),
    Some(CacheStatus::Bypass),
];
const OPERATION_CODES: [Option<Operation>; 3] =
    [None, Some(Operation::Set), Some(Operation::Delete)];

/// The flags of the columns that have values.
pub(super) fn flags(details: &Details) -> u64 {
    let flag = |flag, length: usize| if length > 0 { flag } else { 0 };
    flag(HAS_CACHE_STATUSES, details.cache_statuses.len())
        | flag(HAS_PEERS, details.peers.len())
        | flag(HAS_RANGES, details.ranges.len())
        | flag(HAS_FULL_SIZES, details.full_sizes.len())
        | flag(HAS_LIFETIMES, details.lifetimes.len())
        | flag(HAS_OPERATIONS, details.operations.len())
}

pub(super) fn write(details: &Details, out: &mut BlockWriter) -> io::Result<()> {
    fn code<T: PartialEq>(codes: &[T], value: &T) -> u64 {
        codes.iter().take_while(|other| *other != value).count() as u64
    }
    let statuses = details.cache_statuses.iter();
    out.write_column(statuses.map(|status| code(&CACHE_STATUS_CODES, status)))?;
    out.write_column(
        details
            .peers
            .iter()
            .map(|peer| peer.map_or(0, |peer| peer.get().into())),
    )?;
    // The last offset is stored plus 1, which makes an open end 0 and keeps its block narrow.
    let ranges = || details.ranges.iter();
    out.write_column(ranges().map(|range| range.map_or(0, |range| range.first + 1)))?;
    out.write_column(ranges().map(|range| range.map_or(0, |range| range.last.wrapping_add(1))))?;
    out.write_column(details.full_sizes.iter().copied())?;
    out.write_column(details.lifetimes.iter().map(|lifetime| match lifetime {
        None => 0,
        Some(Lifetime::Uncacheable) => 1,
        Some(Lifetime::Seconds(seconds)) => u64::from(*seconds) + 2,
    }))?;
    let operations = details.operations.iter();
    out.write_column(operations.map(|operation| code(&OPERATION_CODES, operation)))?;
    out.write_strings(&details.peer_names)
}

pub(super) fn read(header: &Header, source: &mut BlockReader) -> io::Result<Details> {
    let count_if = |flag| {
        if header.has(flag) {
            header.requests as usize
        } else {
            0
        }
    };
    let cache_statuses = read_checked(source, count_if(HAS_CACHE_STATUSES), |code| {
        CACHE_STATUS_CODES.get(usize::try_from(code).ok()?).copied()
    })?;
    let peers = read_checked(source, count_if(HAS_PEERS), |number| {
        (number <= header.peers).then(|| PeerNumber::new(number as u32))
    })?;
    let mut firsts = source
        .read_column(count_if(HAS_RANGES), |first| first)?
        .into_iter();
    let ranges = read_checked(source, count_if(HAS_RANGES), |end| {
        let (Some(first), last) = (firsts.next()?.checked_sub(1), end.wrapping_sub(1)) else {
            return Some(None);
        };
        ByteRange::new(first, last).map(Some)
    })?;
    let full_sizes = source.read_column(count_if(HAS_FULL_SIZES), |size| size)?;
    let lifetimes = read_checked(source, count_if(HAS_LIFETIMES), |code| match code {
        0 => Some(None),
        1 => Some(Some(Lifetime::Uncacheable)),
        _ => Some(Some(Lifetime::Seconds((code - 2).try_into().ok()?))),
    })?;
    let operations = read_checked(source, count_if(HAS_OPERATIONS), |code| {
        OPERATION_CODES.get(usize::try_from(code).ok()?).copied()
    })?;
    let mut details = Details {
        cache_statuses,
        peers,
        ranges,
        full_sizes,
        lifetimes,
        operations,
        peer_names: source.read_strings(header.peers, header.peer_name_bytes)?,
    };
    details.normalize();
    Ok(details)
}

/// Reads a column in which `convert` gives `None` for a number that stands for no value.
fn read_checked<T: Default>(
    source: &mut BlockReader,
    count: usize,
    mut convert: impl FnMut(u64) -> Option<T>,
) -> io::Result<Vec<T>> {
    let mut is_valid = true;
    let column = source.read_column(count, |number| {
        let value = convert(number);
        is_valid &= value.is_some();
        value.unwrap_or_default()
    })?;
    match is_valid {
        true => Ok(column),
        false => Err(invalid_data("a column has a value that is out of range")),
    }
}

//! libCacheSim's `oracleGeneral`: records of 24 bytes, little-endian, with no header.
//!
//! The last field is the position of the object's next request. It is written for other tools, but
//! its value is never used here: cleaning would make it wrong, so the trace computes its own.

use std::io::{self, BufRead, Write};

use crate::trace::clean::Cleaner;
use crate::trace::dates::SECOND;
use crate::trace::files::{InputFile, Stream};
use crate::{Result, Time};

const RECORD_LENGTH: usize = 24;

pub(in crate::trace) struct OracleRecord {
    pub seconds: u32,
    pub id: u64,
    pub size: u32,
    /// The position of the object's next request, counted from 1, or -1 if there is none.
    pub next: i64,
}

impl OracleRecord {
    #[inline]
    fn decode(bytes: &[u8; RECORD_LENGTH]) -> Self {
        fn field<const N: usize>(bytes: &[u8; RECORD_LENGTH], start: usize) -> [u8; N] {
            std::array::from_fn(|index| bytes[start + index])
        }
        Self {
            seconds: u32::from_le_bytes(field(bytes, 0)),
            id: u64::from_le_bytes(field(bytes, 4)),
            size: u32::from_le_bytes(field(bytes, 12)),
            next: i64::from_le_bytes(field(bytes, 16)),
        }
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        out.write_all(&self.seconds.to_le_bytes())?;
        out.write_all(&self.id.to_le_bytes())?;
        out.write_all(&self.size.to_le_bytes())?;
        out.write_all(&self.next.to_le_bytes())
    }

    /// Whether `next` is a possible position. In text and in other binary layouts, those eight
    /// bytes are seldom such a small number.
    #[inline]
    fn is_plausible(&self) -> bool {
        (-2..1 << 40).contains(&self.next) || self.next == i64::MAX
    }
}

pub(super) fn recognizes(head: &[u8]) -> bool {
    let mut records = head
        .as_chunks()
        .0
        .iter()
        .take(1_000)
        .map(OracleRecord::decode);
    records.clone().take(100).any(|record| record.size > 0)
        && records.all(|record| record.is_plausible())
}

pub(super) fn read(file: &InputFile, stream: &mut Stream, cleaner: &mut Cleaner) -> Result<()> {
    let head_checksum = crc32fast::hash(stream.buffered());
    cleaner.begin_file(file)?;
    cleaner.expect_numbered(stream.length.unwrap_or(0) / RECORD_LENGTH as u64)?;
    let mut records_read = 0;
    loop {
        let (chunks, rest) = stream.buffered().as_chunks();
        let records = chunks.iter().map(OracleRecord::decode);
        if let Some(index) = records.clone().position(|record| !record.is_plausible()) {
            let number = records_read + index + 1;
            return Err(file.damaged(format!("record {number} is not oracleGeneral")));
        }
        records_read += chunks.len();
        cleaner.add_numbered(records.map(|record| {
            let time = Time(u64::from(record.seconds) * SECOND);
            (time, record.id, record.size)
        }))?;
        match (stream.has_ended(), rest.len()) {
            (true, 0) => return cleaner.end_file(head_checksum),
            (true, _) => return Err(file.damaged("it ends inside a 24-byte record")),
            (false, _) => stream.consume(chunks.len() * RECORD_LENGTH),
        }
        stream.read_more().map_err(|error| file.damaged(error))?;
    }
}

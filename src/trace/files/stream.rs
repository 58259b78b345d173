//! A stream whose first bytes can be inspected before they are consumed.

use std::io::{self, BufRead, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// The bytes that are read at a time: enough to detect a format, and few enough to stay in the
/// processor's cache.
const CHUNK_SIZE: usize = 256 << 10;

/// A buffered reader whose buffer can be extended without consuming what it holds.
pub(in crate::trace) struct Stream<'a> {
    source: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    /// The offset in `buffer` of the first byte that has not been consumed.
    start: usize,
    ended: bool,
    /// The length of the stream in bytes, if it is known in advance.
    pub length: Option<u64>,
}

impl<'a> Stream<'a> {
    /// Wraps `source` and buffers its first chunk.
    pub fn new(source: impl Read + 'a) -> io::Result<Self> {
        let mut stream = Self {
            source: Box::new(source),
            buffer: Vec::with_capacity(CHUNK_SIZE),
            start: 0,
            ended: false,
            length: None,
        };
        stream.read_more()?;
        Ok(stream)
    }

    /// The bytes that have been read from the source but not consumed.
    #[inline]
    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    /// Whether nothing follows the buffered bytes.
    pub fn has_ended(&self) -> bool {
        self.ended
    }

    /// Appends the next chunk of the source, or all that is left of it, to the buffered bytes.
    pub fn read_more(&mut self) -> io::Result<()> {
        self.buffer.drain(..self.start);
        self.start = 0;
        if !self.ended {
            let mut chunk = self.source.by_ref().take(CHUNK_SIZE as u64);
            self.ended = chunk.read_to_end(&mut self.buffer)? < CHUNK_SIZE;
        }
        Ok(())
    }

    /// Discards the rest of the stream. A compressed stream verifies its checksum only at the end.
    pub fn drain(&mut self) -> io::Result<()> {
        io::copy(self, &mut io::sink()).map(drop)
    }

    /// Skips leading zero bytes. A log begins with them if it was truncated while a server had it
    /// open.
    pub fn skip_zeros(&mut self) -> io::Result<()> {
        loop {
            let zeros = self.buffered().iter().take_while(|byte| **byte == 0);
            self.start += zeros.count();
            let done = self.ended || !self.buffered().is_empty();
            self.read_more()?;
            if done {
                return Ok(());
            }
        }
    }

    /// Returns the same text in UTF-8 if the stream is UTF-16, and `None` for all other content.
    pub fn utf16_as_utf8(&mut self) -> io::Result<Option<Stream<'_>>> {
        let Some(encoding) = detect_utf16(self.buffered()) else {
            return Ok(None);
        };
        let mut decoder = DecodeReaderBytesBuilder::new();
        Stream::new(decoder.encoding(Some(encoding)).build(self)).map(Some)
    }
}

/// Recognises UTF-16 by its byte-order mark, or else by the zero in every other byte of text that
/// is mostly ASCII.
fn detect_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = head[..head.len().min(512)].as_chunks::<2>();
    let is_mostly_ascii = |low: usize| {
        let is_ascii = |pair: &&[u8; 2]| pair[low] != 0 && pair[1 - low] == 0;
        pairs.iter().filter(is_ascii).count() * 4 > pairs.len() * 3
    };
    match head {
        // The byte-order mark of UTF-32 starts with that of UTF-16.
        [0xff, 0xfe, 0, 0, ..] => None,
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ if is_mostly_ascii(0) => Some(UTF_16LE),
        _ if is_mostly_ascii(1) => Some(UTF_16BE),
        _ => None,
    }
}

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // A large read bypasses the buffer, which saves a copy.
        if self.buffered().is_empty() && !self.ended && buffer.len() >= CHUNK_SIZE / 8 {
            return self.source.read(buffer);
        }
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Stream<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.buffered().is_empty() {
            self.read_more()?;
        }
        Ok(self.buffered())
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        self.start += count;
    }
}

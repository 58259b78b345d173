//! Columns of numbers, packed in blocks, with a running checksum.
//!
//! A block starts with a byte that gives a width from 0 to 8. Up to [`BLOCK_LENGTH`] little-endian
//! numbers of that many bytes follow. Because they share one width, unpacking needs no branch.

use std::io::{self, Read, Write};

use crc32fast::Hasher;

use crate::trace::names::StringArena;

const BLOCK_LENGTH: usize = 16_384;

pub(super) struct BlockWriter<'a> {
    out: &'a mut dyn Write,
    checksum: Hasher,
}

impl<'a> BlockWriter<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        let checksum = Hasher::new();
        Self { out, checksum }
    }

    pub fn write_bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.checksum.update(bytes);
        self.out.write_all(bytes)
    }

    /// Writes the CRC-32 of everything that was written since the previous checksum.
    pub fn write_checksum(&mut self) -> io::Result<()> {
        let checksum = std::mem::take(&mut self.checksum).finalize();
        self.out.write_all(&checksum.to_le_bytes())
    }

    pub fn write_column(&mut self, mut numbers: impl Iterator<Item = u64>) -> io::Result<()> {
        let mut block = Vec::with_capacity(BLOCK_LENGTH);
        let mut packed = vec![0; 1 + 8 * BLOCK_LENGTH];
        loop {
            block.clear();
            block.extend(numbers.by_ref().take(BLOCK_LENGTH));
            if block.is_empty() {
                return Ok(());
            }
            self.write_block(&block, &mut packed)?;
        }
    }

    /// Writes a column of the strings' lengths, and then their bytes.
    pub fn write_strings(&mut self, strings: &StringArena) -> io::Result<()> {
        self.write_column(strings.iter().map(|string| string.len() as u64))?;
        self.write_bytes(&strings.bytes)
    }

    fn write_block(&mut self, block: &[u64], packed: &mut [u8]) -> io::Result<()> {
        let bits = block.iter().fold(0, |bits, number| bits | number);
        let width = (u64::BITS - bits.leading_zeros()).div_ceil(8) as usize;
        packed[0] = width as u8;
        // Each number is copied as eight bytes, and the next one overwrites the unused ones.
        for (index, number) in block.iter().enumerate() {
            packed[1 + index * width..][..8].copy_from_slice(&number.to_le_bytes());
        }
        self.write_bytes(&packed[..1 + block.len() * width])
    }
}

pub(super) struct BlockReader<'a> {
    source: &'a mut dyn Read,
    checksum: Hasher,
}

pub(super) fn invalid_data(cause: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause)
}

impl<'a> BlockReader<'a> {
    pub fn new(source: &'a mut dyn Read) -> Self {
        let checksum = Hasher::new();
        Self { source, checksum }
    }

    pub fn read_bytes(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        self.source.read_exact(buffer)?;
        self.checksum.update(buffer);
        Ok(())
    }

    pub fn read_array<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut array = [0; N];
        self.read_bytes(&mut array).map(|()| array)
    }

    /// Reads a CRC-32, and compares it with that of everything read since the previous checksum.
    pub fn verify_checksum(&mut self) -> io::Result<()> {
        let mut stored = [0; 4];
        self.source.read_exact(&mut stored)?;
        if std::mem::take(&mut self.checksum).finalize().to_le_bytes() != stored {
            return Err(invalid_data("its checksum does not match"));
        }
        Ok(())
    }

    /// Reads `count` numbers, and turns each into a value with `convert`.
    pub fn read_column<T>(
        &mut self,
        count: usize,
        mut convert: impl FnMut(u64) -> T,
    ) -> io::Result<Vec<T>> {
        let mut column = Vec::with_capacity(count);
        let mut packed = vec![0; 8 * BLOCK_LENGTH + 8];
        while column.len() < count {
            let length = BLOCK_LENGTH.min(count - column.len());
            let [width @ 0..=8] = self.read_array()?.map(usize::from) else {
                return Err(invalid_data("a block has no valid width"));
            };
            self.read_bytes(&mut packed[..length * width])?;
            let mask = ((1u128 << (8 * width)) - 1) as u64;
            column.extend((0..length).map(|index| {
                let word: u64 = bytemuck::pod_read_unaligned(&packed[index * width..][..8]);
                convert(u64::from_le(word) & mask)
            }));
        }
        Ok(column)
    }

    pub fn read_strings(&mut self, count: u64, total_bytes: u64) -> io::Result<StringArena> {
        let mut end = 0usize;
        let ends = self.read_column(count as usize, |length| {
            end = end.saturating_add(length as usize);
            end
        })?;
        if end as u64 != total_bytes {
            return Err(invalid_data("its names have the wrong length"));
        }
        let mut bytes = vec![0; end];
        self.read_bytes(&mut bytes)?;
        Ok(StringArena { bytes, ends })
    }
}

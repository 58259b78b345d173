//! Writing Parquet's typed values as the text that a CSV export would hold.

use std::io::{self, Write};

use jiff::Timestamp;
use jiff::tz::Offset;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::data_type::{ByteArray, FixedLenByteArray, Int96};
use parquet::schema::types::ColumnDescriptor;

const DAY_IN_NANOSECONDS: i128 = 86_400_000_000_000;

/// What the stored numbers or bytes of a column stand for. Each `unit` is in nanoseconds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    Plain,
    Unsigned,
    Decimal { scale: usize },
    Date,
    TimeOfDay { unit: i128 },
    Timestamp { unit: i128 },
}

impl Meaning {
    pub fn of(column: &ColumnDescriptor) -> Self {
        use ConvertedType as Converted;
        let nanoseconds = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1_000_000,
            TimeUnit::MICROS => 1_000,
            TimeUnit::NANOS => 1,
        };
        // Older writers give only the converted type, which the library also derives for newer ones.
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(stamp)), _) => Self::Timestamp {
                unit: nanoseconds(&stamp.unit),
            },
            (Some(LogicalType::Time(time)), _) => Self::TimeOfDay {
                unit: nanoseconds(&time.unit),
            },
            (_, Converted::TIMESTAMP_MILLIS) => Self::Timestamp { unit: 1_000_000 },
            (_, Converted::TIMESTAMP_MICROS) => Self::Timestamp { unit: 1_000 },
            (_, Converted::TIME_MILLIS) => Self::TimeOfDay { unit: 1_000_000 },
            (_, Converted::TIME_MICROS) => Self::TimeOfDay { unit: 1_000 },
            (_, Converted::DATE) => Self::Date,
            (_, Converted::UINT_32 | Converted::UINT_64) => Self::Unsigned,
            (_, Converted::DECIMAL) => Self::Decimal {
                scale: column.type_scale().clamp(0, 100) as usize,
            },
            _ => Self::Plain,
        }
    }
}

/// A value in one of Parquet's physical types.
pub(super) trait WriteText {
    fn write_text(&self, meaning: Meaning, out: &mut Vec<u8>) -> io::Result<()>;
}

macro_rules! write_as_displayed {
    ($($type:ty),*) => {$(
        impl WriteText for $type {
            fn write_text(&self, _: Meaning, out: &mut Vec<u8>) -> io::Result<()> {
                write!(out, "{self}")
            }
        }
    )*};
}

write_as_displayed!(bool, f32, f64);

impl WriteText for i32 {
    fn write_text(&self, meaning: Meaning, out: &mut Vec<u8>) -> io::Result<()> {
        match meaning {
            Meaning::Unsigned => write!(out, "{}", self.cast_unsigned()),
            _ => i64::from(*self).write_text(meaning, out),
        }
    }
}

impl WriteText for i64 {
    fn write_text(&self, meaning: Meaning, out: &mut Vec<u8>) -> io::Result<()> {
        let number = i128::from(*self);
        let in_utc = |nanoseconds| {
            let timestamp = Timestamp::from_nanosecond(nanoseconds);
            timestamp.map(|timestamp| Offset::UTC.to_datetime(timestamp))
        };
        let calendar_text = match meaning {
            Meaning::Plain => return write!(out, "{self}"),
            Meaning::Unsigned => return write!(out, "{}", self.cast_unsigned()),
            Meaning::Decimal { scale } => return write_decimal(number, scale, out),
            Meaning::Date => {
                in_utc(number * DAY_IN_NANOSECONDS).map(|at| write!(out, "{}", at.date()))
            }
            Meaning::TimeOfDay { unit } => {
                in_utc(number * unit).map(|at| write!(out, "{}", at.time()))
            }
            Meaning::Timestamp { unit } => in_utc(number * unit).map(|at| write!(out, "{at}Z")),
        };
        // A row with such a time is then reported as malformed.
        calendar_text.unwrap_or_else(|_| write!(out, "{self} (out of range)"))
    }
}

/// Spark, Hive and Impala store timestamps in this type.
impl WriteText for Int96 {
    fn write_text(&self, _: Meaning, out: &mut Vec<u8>) -> io::Result<()> {
        (self.to_nanos()).write_text(Meaning::Timestamp { unit: 1 }, out)
    }
}

impl WriteText for ByteArray {
    fn write_text(&self, meaning: Meaning, out: &mut Vec<u8>) -> io::Result<()> {
        let Meaning::Decimal { scale } = meaning else {
            return out.write_all(self.data());
        };
        match big_endian_integer(self.data()) {
            Some(number) => write_decimal(number, scale, out),
            None => write!(out, "(out of range)"),
        }
    }
}

/// Unless they are decimals, such values are hashes or UUIDs, and are written in hexadecimal.
impl WriteText for FixedLenByteArray {
    fn write_text(&self, meaning: Meaning, out: &mut Vec<u8>) -> io::Result<()> {
        match meaning {
            Meaning::Decimal { .. } => ByteArray::write_text(self, meaning, out),
            _ => (self.data().iter()).try_for_each(|byte| write!(out, "{byte:02x}")),
        }
    }
}

/// Decodes an integer in two's complement. Returns `None` if it exceeds 128 bits.
fn big_endian_integer(bytes: &[u8]) -> Option<i128> {
    let (first, rest) = bytes.split_first()?;
    let append = |number: i128, byte: &u8| Some(number.checked_mul(256)? + i128::from(*byte));
    rest.iter().try_fold(first.cast_signed().into(), append)
}

/// Writes `number` divided by 10 to the power of `scale`, without zeros at the end of its fraction.
fn write_decimal(number: i128, scale: usize, out: &mut Vec<u8>) -> io::Result<()> {
    let digits = format!("{:0width$}", number.unsigned_abs(), width = scale + 1);
    let (whole, fraction) = digits.split_at(digits.len() - scale);
    let sign = if number < 0 { "-" } else { "" };
    match fraction.trim_end_matches('0') {
        "" => write!(out, "{sign}{whole}"),
        fraction => write!(out, "{sign}{whole}.{fraction}"),
    }
}

//! Parsing a column of times.
//!
//! The unit of numbers and the order of day and month are decided once for each file, from its
//! first rows, so that all values of the column are read in the same way.

use std::ops::Range;

use super::{values, vocabulary};
use crate::trace::dates::{self, AMBIGUOUS_PATTERNS, SECOND};
use crate::trace::formats::shapes::is_missing;
use crate::trace::numbers::{has_lost_digits, parse_scaled, without_exponent, without_grouping};
use crate::trace::record::{LineError, excerpt};
use crate::trace::settings::{Settings, TimeUnit};
use crate::{Error, Result, Time};

/// The years 1985 to 2099, in seconds since 1970. A number falls in this range in at most one of
/// the units of time, which identifies its unit.
pub(in crate::trace) const EPOCH_SECONDS: Range<u64> = 500_000_000..4_102_444_800;
/// The same years in the day numbers that spreadsheets use for dates.
const SPREADSHEET_DAYS: Range<u64> = 31_048..73_051;
/// The 100 ns ticks from the years 1601 and 1, where Windows and .NET start counting, to 1970.
const TICKS_BEFORE_1970: [u64; 2] = [116_444_736_000_000_000, 621_355_968_000_000_000];
/// The pattern of a date and time that is written as 14 digits.
const COMPACT_PATTERN: &str = "%Y%m%d%H%M%S";

#[derive(Clone, Debug, PartialEq)]
pub(in crate::trace::formats) enum TimeParser {
    /// Numbers since 1970, in a `unit` of nanoseconds. They must lie in [`EPOCH_SECONDS`].
    Epoch { unit: u64 },
    /// Numbers since any start, in a `unit` of nanoseconds.
    Relative { unit: u64 },
    /// Ticks of 100 ns, of which `before_1970` had passed by that year.
    Ticks { before_1970: u64 },
    /// Times of day, which count from the midnight of a date that the caller knows.
    TimesOfDay,
    /// Dates in any unambiguous form, or in the order of day and month that the first rows showed.
    Dates { date_pattern: Option<&'static str> },
    /// Dates and times in this `strptime` pattern.
    Pattern(String),
}

impl TimeParser {
    /// Chooses the parser for the column `name`, whose first cells are `cells`.
    pub fn detect(
        name: &str,
        cells: &[&[u8]],
        settings: &Settings,
        notices: &mut Vec<String>,
    ) -> Result<Self> {
        let relative = |unit: TimeUnit| Self::Relative {
            unit: unit.nanoseconds(),
        };
        if let Some(pattern) = &settings.time_format {
            return Ok(Self::Pattern(pattern.clone()));
        }
        let mut numbers: Vec<u64> = cells
            .iter()
            .filter_map(|cell| parse_number(cell, 1))
            .collect();
        numbers.sort_unstable();
        let ticks_since = |before_1970: u64| {
            let ticks = numbers.get(numbers.len() / 2)?.checked_sub(before_1970)?;
            let is_recent = EPOCH_SECONDS.contains(&(ticks / (SECOND / 100)));
            is_recent.then_some(Self::Ticks { before_1970 })
        };
        if let Some(unit) = settings.time_unit {
            let ticks = TICKS_BEFORE_1970.into_iter().find_map(ticks_since);
            return Ok(ticks
                .filter(|_| unit == TimeUnit::Ticks)
                .unwrap_or(relative(unit)));
        }
        if numbers.len() * 2 < cells.len() || numbers.is_empty() {
            return Self::detect_dates(cells);
        }
        if let Some(unit) = vocabulary::unit_in_name(name) {
            return Ok(relative(unit));
        }
        // The ticks of .NET are not detected, since they could be nanoseconds of about 1990.
        if let Some(windows_ticks) = ticks_since(TICKS_BEFORE_1970[0]) {
            return Ok(windows_ticks);
        }
        let (first_decile, median) = (numbers[numbers.len() / 10], numbers[numbers.len() / 2]);
        let mut units = TimeUnit::ALL.iter().map(|unit| unit.nanoseconds());
        if let Some(unit) = units.find(|unit| EPOCH_SECONDS.contains(&(median / (SECOND / unit))))
            && first_decile >= median / 2
        {
            return Ok(Self::Epoch { unit });
        }
        let digits = median.to_string();
        if digits.len() == 14 && dates::parse_exact(COMPACT_PATTERN, digits.as_bytes()).is_some() {
            return Ok(Self::Pattern(COMPACT_PATTERN.into()));
        }
        let has_many_decimals = |cell: &&[u8]| cell.len() >= 10;
        if SPREADSHEET_DAYS.contains(&first_decile)
            && SPREADSHEET_DAYS.contains(&median)
            && cells.iter().any(has_many_decimals)
        {
            let cause = format!("times near {median} may be seconds, or a spreadsheet's days");
            return Err(Error::input(cause)
                .remedy("give --time-unit s, or format the column as dates and save it again"));
        }
        if median >= EPOCH_SECONDS.start {
            let cause = format!("the unit of times near {median} is unclear");
            return Err(Error::input(cause).remedy("give --time-unit s, ms, us, ns or 100ns"));
        }
        notices.push(
            "times are small numbers, taken as seconds; if they are not, give --time-unit".into(),
        );
        Ok(relative(TimeUnit::Seconds))
    }

    fn detect_dates(cells: &[&[u8]]) -> Result<Self> {
        let Some(first) = cells.iter().find(|cell| !is_missing(cell)) else {
            return Ok(Self::Dates { date_pattern: None });
        };
        for [day_first, month_first] in AMBIGUOUS_PATTERNS {
            let count_parsed = |pattern| {
                let parse = |cell: &&[u8]| dates::parse_with_date_pattern(pattern, cell);
                cells.iter().filter_map(parse).count()
            };
            let (by_day, by_month) = (count_parsed(day_first), count_parsed(month_first));
            if by_day != by_month {
                let date_pattern = Some(if by_day > by_month {
                    day_first
                } else {
                    month_first
                });
                return Ok(Self::Dates { date_pattern });
            }
            if by_day > 0 {
                let cause = format!(
                    "in `{}`, the day or the month may come first",
                    excerpt(first)
                );
                return Err(Error::input(cause).remedy(format!(
                    "give --time-format \"{day_first} %H:%M:%S\" or \"{month_first} %H:%M:%S\", \
                     with the time of day as the file has it"
                )));
            }
        }
        if cells.iter().any(|cell| dates::parse(cell).is_some()) {
            return Ok(Self::Dates { date_pattern: None });
        }
        let (cause, remedy) = match dates::parse_time_of_day(first) {
            Some(_) => (
                "is a time of day without a date",
                "name the column of dates with --column date=NAME",
            ),
            None => (
                "is not a time that can be read",
                "give its pattern, as in --time-format \"%d/%m/%y %H:%M\", or name another \
                 column with --column time=NAME",
            ),
        };
        Err(Error::input(format!("`{}` {cause}", excerpt(first))).remedy(remedy))
    }

    /// Whether the cell is a point in calendar time. A small number could also be a duration.
    pub fn is_absolute(&self, cell: &[u8]) -> bool {
        self.parse(cell)
            .is_ok_and(|time| time.0 / SECOND >= EPOCH_SECONDS.start)
    }

    #[inline]
    pub fn parse(&self, cell: &[u8]) -> Result<Time, LineError> {
        let time = match self {
            Self::Epoch { .. } | Self::Relative { .. } if has_lost_digits(cell) => {
                return Err(values::lost_digits_error(cell));
            }
            Self::Epoch { unit } => parse_number(cell, *unit)
                .filter(|time| EPOCH_SECONDS.contains(&(time / SECOND)))
                .map(Time)
                .or_else(|| dates::parse(cell)),
            Self::Relative { unit } => parse_number(cell, *unit).map(Time),
            Self::Ticks { before_1970 } => parse_number(cell, 1)
                .and_then(|ticks| ticks.checked_sub(*before_1970)?.checked_mul(100))
                .map(Time),
            Self::TimesOfDay => dates::parse_time_of_day(cell)
                .and_then(|time| time.try_into().ok())
                .map(Time),
            Self::Dates { date_pattern } => date_pattern
                .and_then(|pattern| dates::parse_with_date_pattern(pattern, cell))
                .or_else(|| dates::parse(cell)),
            Self::Pattern(pattern) => dates::parse_exact(pattern, cell),
        };
        time.ok_or(LineError::Malformed(match self {
            Self::Pattern(_) => "the time does not fit --time-format",
            _ => "the time is not valid, or not like the first ones",
        }))
    }
}

/// Parses a number that may have an exponent or thousands separators, and multiplies it by `unit`.
#[inline]
fn parse_number(cell: &[u8], unit: u64) -> Option<u64> {
    parse_scaled(cell, unit).or_else(|| {
        let plain = without_exponent(cell).or_else(|| Some(without_grouping(cell)?.number))?;
        parse_scaled(&plain, unit)
    })
}

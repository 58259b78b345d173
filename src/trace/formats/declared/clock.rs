//! Putting a record's time together from the variables that hold it.

use std::ops::Range;

use jiff::civil;
use jiff::fmt::strtime::BrokenDownTime;
use jiff::tz::Offset;

use super::template::{Meaning, Syntax, Template, Variable};
use crate::trace::dates::{self, DAY, SECOND};
use crate::trace::numbers::{parse_integer, parse_scaled};
use crate::trace::record::excerpt;
use crate::trace::settings::Settings;
use crate::{Error, Result, Time};

enum Form {
    /// A number of this many nanoseconds since 1970.
    Epoch(u64),
    /// A date in any form that `dates::parse` knows.
    Date,
    /// The parts, joined by spaces, are in this `strftime` pattern.
    Pattern(String),
}

pub(super) struct Clock {
    form: Form,
    /// The positions of the variables that hold the time.
    parts: Vec<usize>,
    /// The position and the unit of a variable that adds a part of a second.
    fraction: Option<(usize, u64)>,
    joined_parts: Vec<u8>,
    /// The latest date and its value. Many consecutive lines share one date.
    last_date: Vec<u8>,
    last_time: Option<Time>,
    /// For dates without a month, the latest day of the month.
    last_day: u64,
    /// For dates without a month, the total length of the months that have passed.
    days_in_earlier_months: u64,
}

impl Clock {
    /// A clock that reads the variable at `position`, and those that complete it.
    pub fn new(template: &Template, position: usize, settings: &Settings) -> Result<Self> {
        let variable = &template.pieces[position].variable;
        let with_meaning = |meaning| {
            let variables = template.variables().enumerate();
            variables.filter(move |(_, variable)| variable.meaning == meaning)
        };
        let mut parts = vec![position];
        let form = match (variable.meaning, &settings.time_format, settings.time_unit) {
            (Meaning::Epoch | Meaning::PreciseEpoch, ..) => Form::Epoch(variable.unit),
            (Meaning::Date, ..) => Form::Date,
            (Meaning::DatePart, ..) => {
                let patterns: Vec<&str>;
                (parts, patterns) = with_meaning(Meaning::DatePart)
                    .filter_map(|(position, variable)| match &variable.syntax {
                        Syntax::Date(pattern) => Some((position, pattern.as_str())),
                        _ => None,
                    })
                    .unzip();
                Form::Pattern(checked_pattern(patterns.join(" "))?)
            }
            (_, Some(pattern), _) => Form::Pattern(pattern.clone()),
            (_, _, Some(unit)) => Form::Epoch(unit.nanoseconds()),
            _ => Form::Date,
        };
        // A fraction with the name of the variable before it is a part of that variable alone.
        let belongs = |(at, fraction): &(usize, &Variable)| {
            let before = at.checked_sub(1).map(|at| &template.pieces[at].variable);
            *at == position + 1 || before.is_none_or(|before| before.name != fraction.name)
        };
        let fraction = (with_meaning(Meaning::Fraction).find(belongs))
            .filter(|_| variable.meaning != Meaning::PreciseEpoch);
        Ok(Self {
            form,
            parts,
            fraction: fraction.map(|(position, variable)| (position, variable.unit)),
            joined_parts: Vec::new(),
            last_date: Vec::new(),
            last_time: None,
            last_day: 0,
            days_in_earlier_months: 0,
        })
    }

    /// The positions of all variables that the time is read from.
    pub fn positions(&self) -> impl Iterator<Item = usize> {
        (self.parts.iter().copied()).chain(self.fraction.map(|(position, _)| position))
    }

    #[inline]
    pub fn read(&mut self, line: &[u8], spans: &[Range<usize>]) -> Option<Time> {
        let value = |position: usize| &line[spans[position].clone()];
        let mut text = value(self.parts[0]);
        let time = if let Form::Epoch(unit) = self.form {
            parse_scaled(text, unit)?
        } else {
            if self.parts.len() > 1 {
                self.joined_parts.clear();
                for part in &self.parts {
                    self.joined_parts.extend_from_slice(value(*part));
                    self.joined_parts.push(b' ');
                }
                text = self.joined_parts.trim_ascii_end();
            }
            if text != self.last_date {
                text.clone_into(&mut self.last_date);
                self.last_time = match &self.form {
                    Form::Pattern(pattern) => dates::parse_exact(pattern, &self.last_date),
                    _ => {
                        (self.parse_date_without_month()).or_else(|| dates::parse(&self.last_date))
                    }
                };
            }
            self.last_time?.0
        };
        let fraction = match self.fraction {
            Some((position, unit)) => {
                parse_scaled(value(position), unit).filter(|n| *n < SECOND)?
            }
            None => 0,
        };
        time.checked_add(fraction).map(Time)
    }

    /// Parses a day and a time of day such as `29:23:53:25`, as the EPA-HTTP trace has them. The
    /// first month is taken to be January 1970.
    fn parse_date_without_month(&mut self) -> Option<Time> {
        const HALF_A_MONTH: u64 = 15;
        let [tens, units, b':', ref clock @ ..] = self.last_date[..] else {
            return None;
        };
        let day = parse_integer(&[tens, units]).filter(|day| (1..=31).contains(day))?;
        let time_of_day = dates::parse_time_of_day(clock).filter(|_| clock.len() == 8)?;
        if day + HALF_A_MONTH < self.last_day {
            self.days_in_earlier_months += self.last_day;
        } else if day > self.last_day + HALF_A_MONTH {
            // This is a late record from the previous month.
            self.days_in_earlier_months = self.days_in_earlier_months.saturating_sub(day);
        }
        self.last_day = day;
        let midnight = (self.days_in_earlier_months + day - 1).checked_mul(DAY)?;
        midnight.checked_add_signed(time_of_day).map(Time)
    }
}

/// Returns `pattern` if a time that is written in it can be read back to within a minute.
fn checked_pattern(pattern: String) -> Result<String> {
    const EXAMPLE_SECONDS: u64 = 1_700_000_000;
    let mut example = BrokenDownTime::from(civil::datetime(2023, 11, 14, 22, 13, 20, 0));
    example.set_offset(Some(Offset::UTC));
    let written = example.to_string(&pattern).ok();
    let read = written.and_then(|text| dates::parse_exact(&pattern, text.as_bytes()));
    if read.is_some_and(|time| (time.0 / SECOND).abs_diff(EXAMPLE_SECONDS) < 60) {
        return Ok(pattern);
    }
    let pattern = excerpt(pattern.as_bytes());
    Err(Error::input(format!(
        "the log format's `{pattern}` is not a whole date and time"
    ))
    .remedy("give --column time=absent, which takes the requests in the order of the file"))
}

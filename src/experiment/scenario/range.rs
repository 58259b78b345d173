//! Ranges of values: `1MiB to 32GiB by doubling`, `1..5`, `10% to 50% by 10%`.

use crate::base::text::grouped;
use crate::base::units::{scaled_decimal, split_unit};
use crate::experiment::MAX_RUNS;
use crate::{Bytes, Error, Result, Span};

/// Plain numbers and percentages are held in billionths, so that steps add up exactly.
const ONE: u128 = 1_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Unit {
    Plain,
    Percent,
    Size,
    Time,
}

enum Step {
    Add(u128),
    /// A factor in billionths.
    Times(u128),
}

/// The values of `text`, if it is a range. It ends at the last value that does not pass its end.
pub(super) fn expand(text: &str) -> Result<Option<Vec<String>>> {
    let lower = text.trim().to_lowercase();
    let (ends, step) = match lower.split_once(" by ") {
        Some((ends, step)) => (ends, Some(step.trim())),
        None => (lower.as_str(), None),
    };
    let mut marks = ["..=", "..", " to "].into_iter();
    let Some((first, last)) = marks.find_map(|mark| ends.split_once(mark)) else {
        return Ok(None);
    };
    let refuse = |cause: &str| {
        Error::input(format!("the range `{text}` {cause}")).remedy(
            "write one such as \"1MiB to 1GiB by doubling\", \"1 to 1000 by x10\" \
             or \"10% to 50% by 10%\"",
        )
    };
    let read = |text| quantity(text).ok_or_else(|| refuse("holds something that is no quantity"));
    let ((unit, first), (last_unit, last)) = (read(first)?, read(last)?);
    let (step_unit, step) = match step {
        None if unit == Unit::Plain => (unit, Step::Add(ONE)),
        None | Some("doubling") => (unit, Step::Times(2 * ONE)),
        Some(step) => match step.strip_prefix(['x', '×', '*']) {
            Some(factor) => match read(factor)? {
                (Unit::Plain, factor) => (unit, Step::Times(factor)),
                _ => return Err(refuse("has a factor with a unit")),
            },
            None => read(step).map(|(unit, amount)| (unit, Step::Add(amount)))?,
        },
    };
    if unit != last_unit || unit != step_unit {
        return Err(refuse("needs the same kind of unit on each of its numbers"));
    }
    if first > last {
        return Err(refuse("ends before it starts"));
    }
    let mut values = Vec::new();
    let mut value = first;
    while value <= last {
        if values.len() == MAX_RUNS {
            let most = grouped(MAX_RUNS as u64);
            return Err(refuse(&format!("has more than {most} values")));
        }
        values.push(show(unit, value));
        let next = match step {
            Step::Add(amount) => value + amount,
            Step::Times(factor) => value.checked_mul(factor).map_or(u128::MAX, |it| it / ONE),
        };
        if next <= value {
            return Err(refuse("never grows"));
        }
        value = next;
    }
    Ok(Some(values))
}

fn quantity(text: &str) -> Option<(Unit, u128)> {
    let billionths = |number: &str| match number.parse::<u64>() {
        Ok(whole) => Some(u128::from(whole) * ONE),
        Err(_) => scaled_decimal(number, ONE as u64).map(u128::from),
    };
    match split_unit(text) {
        (number, "") => Some((Unit::Plain, billionths(number)?)),
        (number, "%") => Some((Unit::Percent, billionths(number)?)),
        _ => match text.parse::<Bytes>() {
            Ok(size) => Some((Unit::Size, size.0.into())),
            Err(_) => Some((Unit::Time, text.parse::<Span>().ok()?.0.into())),
        },
    }
}

fn show(unit: Unit, value: u128) -> String {
    let decimal = || {
        let digits = format!("{}.{:09}", value / ONE, value % ONE);
        digits
            .trim_end_matches('0')
            .trim_end_matches('.')
            .to_owned()
    };
    match unit {
        Unit::Plain => decimal(),
        Unit::Percent => decimal() + "%",
        Unit::Size => Bytes(value as u64).to_string(),
        Unit::Time => Span(value as u64).to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(text: &str) -> String {
        expand(text).unwrap().unwrap().join(" ")
    }

    #[test]
    fn a_range_steps_exactly_and_includes_its_end() {
        assert_eq!(
            values("512KiB to 4MiB by doubling"),
            "512KiB 1MiB 2MiB 4MiB"
        );
        assert_eq!(values("1 MiB..5 MiB"), "1MiB 2MiB 4MiB");
        assert_eq!(values("8..10"), "8 9 10");
        assert_eq!(values("1 to 1000 by x10"), "1 10 100 1000");
        assert_eq!(values("0.1 to 0.3 by 0.1"), "0.1 0.2 0.3");
        assert_eq!(values("0% to 20% by 10%"), "0% 10% 20%");
        assert_eq!(values("30min to 2h"), "30min 1h 2h");
        assert_eq!(expand("4MiB"), Ok(None));
    }

    #[test]
    fn a_range_that_cannot_be_walked_says_why() {
        for (text, cause) in [
            ("1 to 4MiB", "same kind of unit"),
            ("1MiB to 4MiB by 2", "same kind of unit"),
            ("4..1", "ends before it starts"),
            ("0 to 8 by doubling", "never grows"),
            ("1 to 8 by 0", "never grows"),
            ("1..9999999", "more than 100,000 values"),
            ("a..b", "no quantity"),
        ] {
            assert!(
                expand(text).unwrap_err().to_string().contains(cause),
                "{text}"
            );
        }
    }
}

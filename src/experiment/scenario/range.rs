//! Ranges of values: `1MiB to 32GiB by doubling`, `1..5`, `10% to 50% by 10%`.

use super::limits::MAX_RUNS;
use crate::base::text::with_commas;
use crate::base::units::{parse_scaled_decimal, split_unit};
use crate::{Bytes, Error, Result, Span};

/// Plain numbers, percentages and factors are held in billionths, so that steps add up exactly.
const ONE: u128 = 1_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum RangeUnit {
    Plain,
    Percent,
    Size,
    Time,
}

/// How a range gets from one value to the next.
enum RangeStep {
    Add(u128),
    Multiply(u128),
}

/// The values of `text`, or `None` if it is not a range. The last value is the largest one that
/// does not exceed the end of the range.
pub(super) fn expand(text: &str) -> Result<Option<Vec<String>>> {
    let lower = text.trim().to_lowercase();
    let (bounds, step) = match lower.split_once(" by ") {
        Some((bounds, step)) => (bounds, Some(step.trim())),
        None => (lower.as_str(), None),
    };
    let mut separators = ["..=", "..", " to "].into_iter();
    let Some((start, end)) = separators.find_map(|separator| bounds.split_once(separator)) else {
        return Ok(None);
    };
    let invalid = |cause: &str| {
        Error::input(format!("the range `{text}` {cause}")).remedy(
            "write one such as \"1MiB to 1GiB by doubling\", \"1 to 1000 by x10\" \
             or \"10% to 50% by 10%\"",
        )
    };
    let parse = |text| {
        parse_quantity(text).ok_or_else(|| invalid("has a part that is not a number, size or time"))
    };
    let (unit, start) = parse(start)?;
    let (end_unit, end) = parse(end)?;
    let (step_unit, step) = match step {
        None if unit == RangeUnit::Plain => (unit, RangeStep::Add(ONE)),
        None | Some("doubling") => (unit, RangeStep::Multiply(2 * ONE)),
        Some(step) => match step.strip_prefix(['x', '×', '*']) {
            Some(factor) => match parse(factor)? {
                (RangeUnit::Plain, factor) => (unit, RangeStep::Multiply(factor)),
                _ => return Err(invalid("has a factor with a unit")),
            },
            None => parse(step).map(|(unit, amount)| (unit, RangeStep::Add(amount)))?,
        },
    };
    if unit != end_unit || unit != step_unit {
        return Err(invalid(
            "needs the same kind of unit on each of its numbers",
        ));
    }
    if start > end {
        return Err(invalid("ends before it starts"));
    }

    let mut values = Vec::new();
    let mut value = start;
    while value <= end {
        if values.len() == MAX_RUNS {
            let limit = with_commas(MAX_RUNS as u64);
            return Err(invalid(&format!("has more than {limit} values")));
        }
        values.push(format_quantity(unit, value));
        let next = match step {
            RangeStep::Add(amount) => value + amount,
            RangeStep::Multiply(factor) => value
                .checked_mul(factor)
                .map_or(u128::MAX, |product| product / ONE),
        };
        if next <= value {
            return Err(invalid("never grows"));
        }
        value = next;
    }
    Ok(Some(values))
}

fn parse_quantity(text: &str) -> Option<(RangeUnit, u128)> {
    let billionths = |number: &str| match number.parse::<u64>() {
        Ok(integer) => Some(u128::from(integer) * ONE),
        Err(_) => parse_scaled_decimal(number, ONE as u64).map(u128::from),
    };
    match split_unit(text) {
        (number, "") => Some((RangeUnit::Plain, billionths(number)?)),
        (number, "%") => Some((RangeUnit::Percent, billionths(number)?)),
        _ => match text.parse::<Bytes>() {
            Ok(size) => Some((RangeUnit::Size, size.0.into())),
            Err(_) => Some((RangeUnit::Time, text.parse::<Span>().ok()?.0.into())),
        },
    }
}

fn format_quantity(unit: RangeUnit, value: u128) -> String {
    let decimal = || {
        let digits = format!("{}.{:09}", value / ONE, value % ONE);
        digits
            .trim_end_matches('0')
            .trim_end_matches('.')
            .to_owned()
    };
    match unit {
        RangeUnit::Plain => decimal(),
        RangeUnit::Percent => decimal() + "%",
        RangeUnit::Size => Bytes(value as u64).to_string(),
        RangeUnit::Time => Span(value as u64).to_string(),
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
    fn an_invalid_range_is_refused_with_the_reason() {
        for (text, cause) in [
            ("1 to 4MiB", "same kind of unit"),
            ("1MiB to 4MiB by 2", "same kind of unit"),
            ("4..1", "ends before it starts"),
            ("0 to 8 by doubling", "never grows"),
            ("1 to 8 by 0", "never grows"),
            ("1..9999999", "more than 100,000 values"),
            ("a..b", "not a number, size or time"),
        ] {
            assert!(
                expand(text).unwrap_err().to_string().contains(cause),
                "{text}"
            );
        }
    }
}

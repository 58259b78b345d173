//! Parsing a column of retrieval times, whose unit depends on the program that wrote it.

use super::column_map::ColumnMap;
use super::name::is_listed;
use super::values::parse_decimal;
use super::vocabulary::{self, canonical};
use crate::trace::columns::Field;
use crate::trace::dates::SECOND;
use crate::trace::formats::shapes::mostly;
use crate::trace::numbers::parse_scaled;
use crate::trace::settings::TimeUnit;

/// If half of the fetches took longer than this, in nanoseconds, the unit is probably wrong.
const MAX_PLAUSIBLE_MEDIAN: u64 = 3_600 * SECOND;

/// Parses a duration into nanoseconds. A plain number is in `unit`, also given in nanoseconds.
#[inline]
pub(super) fn parse_duration(cell: &[u8], unit: u64) -> Option<u64> {
    parse_with_units(cell).or_else(|| parse_decimal(cell, unit))
}

/// Parses a duration that states its units, such as `0.250s`, `6.31 ms` or `1m32.05s`.
fn parse_with_units(mut text: &[u8]) -> Option<u64> {
    let is_numeric = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
    text.ends_with(b"s").then_some(())?;
    let mut total = 0u64;
    while !text.is_empty() {
        let (number, rest) = text.split_at(text.iter().position(|byte| !is_numeric(byte))?);
        let unit;
        (unit, text) = rest.split_at(rest.iter().position(is_numeric).unwrap_or(rest.len()));
        let (scale, factor) = match str::from_utf8(unit).ok()?.trim() {
            "h" => (SECOND, 3_600),
            "m" => (SECOND, 60),
            "s" => (SECOND, 1),
            "ms" => (1_000_000, 1),
            "us" | "µs" => (1_000, 1),
            "ns" => (1, 1),
            _ => return None,
        };
        total = total.checked_add(parse_scaled(number, scale)?.checked_mul(factor)?)?;
    }
    Some(total)
}

/// Returns the unit of the retrieval times in nanoseconds. If they cannot be read, or their unit is
/// unknown or implausible, this unassigns the column, with a notice.
pub(super) fn choose_retrieval_unit(map: &mut ColumnMap) -> u64 {
    let Some(column) = map.get(Field::Retrieval) else {
        return SECOND;
    };
    let (name, values) = (map.quoted(column), &map.samples[column].values);
    let states_units = mostly(values, |value| parse_with_units(value).is_some());
    let unit = (map.settings.retrieval_unit)
        .or(vocabulary::unit_in_name(&map.table.names[column]))
        .or_else(|| unit_of_producer(map, column))
        .or(states_units.then_some(TimeUnit::Seconds));
    let nanoseconds = unit.map_or(SECOND, TimeUnit::nanoseconds);
    let is_too_long = mostly(values, |value| {
        parse_duration(value, nanoseconds).is_some_and(|time| time > MAX_PLAUSIBLE_MEDIAN)
    });
    let reason = match unit {
        _ if mostly(values, |value| parse_duration(value, 1).is_none()) => {
            "its values are not durations"
        }
        None => "its unit is unknown; give --retrieval-unit s, ms, us or ns",
        Some(_) if !is_too_long => return nanoseconds,
        Some(_) if map.settings.retrieval_unit.is_some() => {
            let notice = format!("most times in {name} are above an hour; check --retrieval-unit");
            map.notices.push(notice);
            return nanoseconds;
        }
        Some(_) => "most fetches would take over an hour; give --retrieval-unit s, ms, us or ns",
    };
    map.set(Field::Retrieval, None);
    map.notices.push(format!(
        "{name} is not used as the retrieval time, since {reason}"
    ));
    SECOND
}

/// The unit that the log's producer documents for `column`. The other columns show the producer.
fn unit_of_producer(map: &ColumnMap, column: usize) -> Option<TimeUnit> {
    let names: Vec<String> = map.table.names.iter().map(|name| canonical(name)).collect();
    let has_prefix = |prefix: &str| names.iter().any(|name| name.starts_with(prefix));
    let has_any = |list: &str| names.iter().any(|name| is_listed(name, list));
    let values = &map.samples[column].values;
    let has_fractions = values
        .iter()
        .any(|value| value.contains(&b'.') && !value.ends_with(b".0"));
    Some(match names[column].as_str() {
        // nginx
        "upstreamresponsetime" => TimeUnit::Seconds,
        // Caddy writes seconds with a fraction, or whole nanoseconds under `duration_format nano`.
        "duration" if has_prefix("requesturi") && has_prefix("logger") => {
            match mostly(values, |value| {
                value.len() > 3 && value.iter().all(u8::is_ascii_digit)
            }) {
                true => TimeUnit::Nanoseconds,
                false => TimeUnit::Seconds,
            }
        }
        // Envoy
        "duration" if has_any("downstreamremoteaddress responseflags") => TimeUnit::Milliseconds,
        // CloudFront
        "timetaken" if has_prefix("xedge") => TimeUnit::Seconds,
        // Tomcat and version 2 of Azure's gateway write seconds with a fraction. IIS and version 1
        // of that gateway write whole milliseconds.
        "timetaken" | "propertiestimetaken"
            if has_prefix("csuri") || has_any("propertiessentbytes") =>
        {
            match has_fractions {
                true => TimeUnit::Seconds,
                false if has_any("csuristem propertiessentbytes") => TimeUnit::Milliseconds,
                false => return None,
            }
        }
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_in_the_value_overrides_that_of_the_column() {
        for (text, milliseconds) in [
            ("0.250s", 250),
            ("6 ms", 6),
            ("1m32.05s", 92_050),
            ("2", 2_000),
        ] {
            assert_eq!(
                parse_duration(text.as_bytes(), SECOND),
                Some(milliseconds * 1_000_000)
            );
        }
        assert_eq!(parse_duration(b"miss", SECOND), None);
    }
}

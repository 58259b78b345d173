//! Assigning a column to each field, including the cases that a name alone does not settle.

use super::column_map::ColumnMap;
use super::evidence::{clearly_is, is_request_line, mostly};
use super::preview::TablePreview;
use super::vocabulary::{self, is_in_family};
use crate::Result;
use crate::trace::columns::Field;
use crate::trace::numbers::parse_scaled;
use crate::trace::settings::Settings;
use crate::trace::url;

/// Assigns columns as the user has given them, then by specific names, and then by generic names.
/// The result always has a column for the object. It is an error if the choice is ambiguous, or if
/// an unused column seems to hold a field that has none.
pub(super) fn assign_columns<'a>(
    table: &'a TablePreview,
    settings: &'a Settings,
) -> Result<ColumnMap<'a>> {
    let mut map = ColumnMap::new(table, settings)?;
    for &field in Field::ALL {
        if map.is_undecided(field) {
            map.set(field, map.find_by_specific_name(field)?);
        }
    }
    resolve_competing_objects(&mut map)?;
    for &field in Field::ALL {
        // Whether `host` is the client depends on the object, which comes earlier in this loop.
        if field == Field::Client {
            resolve_host_or_client(&mut map)?;
        }
        if map.is_undecided(field) {
            map.set(field, map.find_by_generic_name(field)?);
        }
    }
    // Without a column of times, a column named like a date holds the whole time.
    if map.is_undecided(Field::Time) {
        map.swap(Field::Time, Field::Date);
    }
    require_object_and_size(&map)?;
    refuse_duration_as_time(&map)?;
    check_unused_columns(&mut map)?;
    Ok(map)
}

/// Handles tables in which more than one column could name the object.
fn resolve_competing_objects(map: &mut ColumnMap) -> Result<()> {
    if map.is_given(Field::Object) {
        return Ok(());
    }
    let (table, id) = (map.table, map.unused_named("id"));
    let Some(object) = map.get(Field::Object) else {
        // `id` may number the rows or the objects. Another column with a generic name is preferred
        // to it only if the ids are unique and that column holds URLs.
        let other_names = vocabulary::generic_names(Field::Object)[0].trim_end_matches(" id");
        let has_urls = |column| {
            table.has_request_lines(column) || mostly(&table.values(column), url::looks_like_url)
        };
        return match (map.unused_named(other_names), id) {
            (Some(other), Some(id)) if !(table.has_unique_values(id) && has_urls(other)) => {
                Err(map.ambiguity_error(Field::Object, &[other, id]))
            }
            _ => Ok(()),
        };
    };
    // nginx's `$uri` lacks the query, so its `$request` is the better name.
    if let Some(request) = map.unused_named("request")
        && is_in_family(&table.canonical_name(object), "uri path")
        && table.values(request).into_iter().any(is_request_line)
    {
        map.set(Field::Object, Some(request));
    } else if let Some(id) = id
        && !table.has_unique_values(id)
        && !table.are_equivalent(id, object)
    {
        return Err(map.ambiguity_error(Field::Object, &[object, id]));
    }
    Ok(())
}

/// Decides what a column named `host` holds. It is the server in most exports, but the client in
/// those made from Common Log Format.
fn resolve_host_or_client(map: &mut ColumnMap) -> Result<()> {
    let (Some(host), Some(object)) = (map.get(Field::Host), map.get(Field::Object)) else {
        return Ok(());
    };
    let table = map.table;
    if map.is_given(Field::Host)
        || table.canonical_name(host) != "host"
        || !map.is_undecided(Field::Client)
    {
        return Ok(());
    }
    let mut distinct_hosts = table.values(host);
    distinct_hosts.sort_unstable();
    distinct_hosts.dedup();
    let addresses = distinct_hosts
        .iter()
        .filter(|host| url::is_ip_address(host))
        .count();
    let rows = table.cells(object).into_iter().zip(table.cells(host));
    let absolute: Vec<_> = rows.filter(|(url, _)| url::is_absolute(url)).collect();
    let is_client = if absolute.len() * 2 > table.rows.len() {
        // The URLs name their servers, so the column holds clients unless it repeats those names.
        !absolute
            .iter()
            .any(|(url, host)| url::host(url).starts_with(host))
    } else if map.unused_named(vocabulary::COMMON_LOG_NAMES).is_some()
        || (addresses > 1 && addresses * 5 >= distinct_hosts.len())
    {
        true
    } else if distinct_hosts.len() <= 1 || map.find_by_generic_name(Field::Client)?.is_some() {
        false
    } else {
        return Err(table.error(
            "it is unclear whether `host` is the client or the server",
            "choose with --column client=host or --column host=host",
        ));
    };
    if is_client {
        map.swap(Field::Host, Field::Client);
        map.notices.push(
            "`host` is taken as the client; if it is the server, give --column host=host".into(),
        );
    }
    Ok(())
}

/// A table must have an object. It may lack a size only if no column with values is left unused.
fn require_object_and_size(map: &ColumnMap) -> Result<()> {
    let table = map.table;
    let how_to_name = |field| format!("name it with --column {field}=NAME, or in [trace.columns]");
    if map.get(Field::Object).is_none() {
        let remedy = how_to_name(Field::Object);
        return Err(table.error("no column is named like a URL or a key", &remedy));
    }
    let has_values = |column| !table.values(column).is_empty();
    if map.is_undecided(Field::Size) && map.unused().any(has_values) {
        let remedy =
            how_to_name(Field::Size) + "; --column size=absent counts each object as 1 byte";
        return Err(table.error("no column is named like a size in bytes", &remedy));
    }
    Ok(())
}

/// A `time` column of small numbers may be a duration if another column holds calendar times.
fn refuse_duration_as_time(map: &ColumnMap) -> Result<()> {
    if map.is_given(Field::Time) || map.is_given(Field::Date) {
        return Ok(());
    }
    let is_number = |value: &[u8]| parse_scaled(value, 1).is_some();
    let has_calendar_times = |column| clearly_is(Field::Time, &map.table.values(column));
    let mut others = map.unused().chain(map.get(Field::Date));
    if let Some(time) = map.get(Field::Time)
        && mostly(&map.table.values(time), is_number)
        && !has_calendar_times(time)
        && let Some(other) = others.find(|column| has_calendar_times(*column))
    {
        return Err(map.ambiguity_error(Field::Time, &[time, other]));
    }
    Ok(())
}

/// Looks among the unused columns for a field under an unknown name. Missing the time, the status
/// or the method would change the counts, and is an error. A client or a site gets a notice.
fn check_unused_columns(map: &mut ColumnMap) -> Result<()> {
    let (table, object) = (map.table, map.get(Field::Object));
    let object_has_method = object.is_some_and(|column| table.has_request_lines(column));
    for field in [Field::Time, Field::Status, Field::Method, Field::Client] {
        if !map.is_undecided(field) || (field == Field::Method && object_has_method) {
            continue;
        }
        let Some(column) = map
            .unused()
            .find(|&column| clearly_is(field, &table.values(column)))
        else {
            continue;
        };
        let name = &table.names[column];
        let cause = format!("no column is named like the {field}, and `{name}` looks like it");
        let remedy =
            format!("use it with --column \"{field}={name}\", or say --column {field}=absent");
        match field {
            Field::Client => map.notices.push(format!("{cause}: {remedy}")),
            _ => return Err(table.error(&cause, &remedy)),
        }
    }
    let has_bare_paths = |column| table.values(column).iter().any(|url| url.starts_with(b"/"));
    if let Some(site) = map.unused_named(vocabulary::POSSIBLE_SITE_NAMES)
        && map.is_undecided(Field::Host)
        && object.is_some_and(has_bare_paths)
    {
        let name = &table.names[site];
        map.notices.push(format!(
            "`{name}` is not taken as part of the URL; if it names the site, give --column \
             \"host={name}\""
        ));
    }
    Ok(())
}

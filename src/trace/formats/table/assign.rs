//! Assigning a column to each field, including the cases that a name alone does not settle.

use super::column_map::ColumnMap;
use super::evidence::{Evidence, FORWARDED_WORDS, are_times};
use super::preview::TablePreview;
use super::vocabulary;
use crate::Result;
use crate::trace::columns::Field;
use crate::trace::formats::shapes::{self, Shape, mostly};
use crate::trace::formats::words;
use crate::trace::numbers::parse_scaled;
use crate::trace::operation::Operation;
use crate::trace::record::NameKind;
use crate::trace::settings::Settings;
use crate::trace::url;

/// Assigns the fields that the user has left open: by specific names, then by generic names, and
/// then by the evidence of words and values. Afterwards `map` has a column for the object. It is an
/// error if a choice is ambiguous.
pub(super) fn assign_columns(map: &mut ColumnMap) -> Result<()> {
    for &field in Field::ALL {
        if map.is_undecided(field) {
            map.set(field, map.find_by_specific_name(field)?);
        }
    }
    resolve_competing_objects(map)?;
    for &field in Field::ALL {
        // Whether `host` is the client depends on the object, which comes earlier in this loop.
        if field == Field::Client {
            resolve_host_or_client(map)?;
        }
        if map.is_undecided(field) {
            map.set(field, map.find_by_generic_name(field)?);
        }
    }
    // Without a column of times, a column named like a date holds the whole time.
    let has_only_days = |date: usize| {
        let sample = &map.samples[date];
        sample.shape == Shape::Date
            && sample
                .values
                .iter()
                .all(|day| day.len() <= "2024-01-31".len())
    };
    if map.is_undecided(Field::Time)
        && !(map.get(Field::Date).is_some_and(has_only_days)
            && !map.is_given(Field::Date)
            && map.find_by_evidence(Field::Time)?.is_some())
    {
        map.swap(Field::Time, Field::Date);
    }
    for &field in Field::ALL {
        let is_in_request_line = field == Field::Method && map.object_has_request_lines();
        if map.is_undecided(field) && !is_in_request_line {
            map.set(field, map.find_by_evidence(field)?);
        }
    }
    // A host and a query are parts of a URL, so only the user can add them to a key.
    for field in [Field::Host, Field::Query] {
        if map.name_kind() == NameKind::Key && !map.is_given(field) {
            map.set(field, None);
        }
    }
    prefer_forwarded_client(map);
    assign_dependent_fields(map);
    require_object_and_size(map)?;
    refuse_duration_as_time(map)
}

/// The `--column` option that the values of a table suggest, if they show an object.
pub(in crate::trace::formats) fn suggest_columns(table: &TablePreview) -> Option<String> {
    let settings = Settings::default();
    let mut map = ColumnMap::new(table, &settings).ok()?;
    let mut assignments = Vec::new();
    for field in [
        Field::Object,
        Field::Time,
        Field::Client,
        Field::Status,
        Field::Size,
    ] {
        if let [column] = map.likely_columns(field)[..] {
            map.set(field, Some(column));
            assignments.push(format!("{field}={}", column + 1));
        }
    }
    map.get(Field::Object)
        .map(|_| format!("--column {}", assignments.join(",")))
}

/// Handles tables in which more than one column could name the object.
fn resolve_competing_objects(map: &mut ColumnMap) -> Result<()> {
    if map.is_given(Field::Object) {
        return Ok(());
    }
    let (table, id) = (map.table, map.unused_named("id"));
    let Some(object) = map.get(Field::Object) else {
        let other_names = vocabulary::generic_names(Field::Object)[0].trim_end_matches(" id");
        let has_urls =
            |column: usize| matches!(map.samples[column].shape, Shape::Url | Shape::RequestLine);
        let numbers_rows = id.is_none_or(|id| map.samples[id].has_unique_values());
        let other = map.unused_named(other_names);
        // `id` may number the rows or the objects. Another column is preferred to it only if the
        // ids are unique and that column holds URLs.
        match (other, id) {
            (Some(other), _) if numbers_rows && has_urls(other) => {}
            _ if numbers_rows && let Some(column) = map.find_by_evidence(Field::Object)? => {
                map.set(Field::Object, Some(column));
            }
            (Some(other), Some(id)) => return Err(map.ambiguity_error(Field::Object, &[other, id])),
            _ => {}
        }
        return Ok(());
    };
    if let Some(request) = more_exact_request_line(map, object) {
        map.set(Field::Object, Some(request));
    } else if let Some(id) = id
        && !map.samples[id].has_unique_values()
        && !table.are_equivalent(id, object)
    {
        return Err(map.ambiguity_error(Field::Object, &[object, id]));
    }
    Ok(())
}

/// The column of request lines, if `object` holds paths that differ from theirs. The request line
/// is what the client sent, while a path such as nginx's `$uri` is rewritten and lacks the query.
fn more_exact_request_line(map: &ColumnMap, object: usize) -> Option<usize> {
    let has_lines = |&column: &usize| map.samples[column].has_request_lines();
    let request = map
        .candidates(Field::Object, Evidence::Certain)
        .into_iter()
        .find(has_lines)?;
    let mut rows = map
        .table
        .cells(request)
        .into_iter()
        .zip(map.table.cells(object));
    let differs = rows.any(|(line, path)| words::split_request_line(line).1 != path);
    let has_paths = mostly(&map.samples[object].values, |path| path.starts_with(b"/"));
    // A path that is named as the request's own, such as `$request_uri`, is as exact as the line.
    let is_exact = map.table.canonical_name(object).ends_with("requesturi");
    let may_lack_query = map.samples[object].name.has_only("uri path");
    ((differs || may_lack_query) && has_paths && !is_exact && map.share_filled(request) > 0.5)
        .then_some(request)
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
        || (map.samples[host].shape != Shape::Address
            && map.find_by_evidence(Field::Client)?.is_some())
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

/// Behind a proxy, takes the client from the header in which the proxy forwards it.
fn prefer_forwarded_client(map: &mut ColumnMap) {
    let Some(client) = map
        .get(Field::Client)
        .filter(|_| !map.is_given(Field::Client))
    else {
        return;
    };
    let holds_real_clients = |&column: &usize| {
        let sample = &map.samples[column];
        sample.name.has(FORWARDED_WORDS)
            && map.share_filled(column) >= 0.9
            && shapes::are_proxies_of(&map.samples[client].values, &sample.values)
    };
    let candidates = map.candidates(Field::Client, Evidence::Certain);
    if let Some(forwarded) = candidates.into_iter().find(holds_real_clients) {
        map.notices.push(format!(
            "{} is taken as the client, since {} seems to hold a proxy; otherwise give {}",
            map.quoted(forwarded),
            map.quoted(client),
            map.option(Field::Client, Some(client))
        ));
        map.set(Field::Client, Some(forwarded));
    }
}

/// Assigns the fields that have a meaning only beside another: the operation of a key-value store,
/// the size of a key, and the full size of an object that is requested in ranges.
fn assign_dependent_fields(map: &mut ColumnMap) {
    if let Some(method) = map
        .get(Field::Method)
        .filter(|_| map.is_undecided(Field::Operation))
    {
        let sample = &map.samples[method];
        let is_only_an_operation = |value: &&[u8]| {
            Operation::parse(value).is_some()
                && Shape::of(&value.to_ascii_uppercase()) != Shape::Method
        };
        let are_operations = sample
            .values
            .iter()
            .all(|value| Operation::parse(value).is_some());
        if sample.values.iter().any(is_only_an_operation)
            || (sample.name.ends_in("op operation command")
                && (are_operations || map.name_kind() == NameKind::Key))
        {
            map.set(Field::Operation, Some(method));
        }
    }
    if let Some(key_size) = map
        .unused_named("keysize")
        .filter(|_| map.is_undecided(Field::KeySize))
        && let Some(size) = map.get(Field::Size).filter(|_| !map.is_given(Field::Size))
    {
        if map.samples[size].name.has("value") || map.table.canonical_name(size) == "valuesize" {
            map.set(Field::KeySize, Some(key_size));
        } else {
            map.notices.push(format!(
                "{} is taken as the whole size; to add the key's size to it, give {}",
                map.quoted(size),
                map.option(Field::KeySize, Some(key_size))
            ));
        }
    }
    if map.is_undecided(Field::FullSize) && map.has_ranges() {
        map.set(
            Field::FullSize,
            map.unused_named(vocabulary::FULL_SIZE_NAMES),
        );
    }
}

/// A table must have an object. It may lack a size only if no column with values is left unused.
fn require_object_and_size(map: &ColumnMap) -> Result<()> {
    let how_to_name = |field| match &map.likely_columns(field)[..] {
        [] => format!("name it with --column {field}=NAME, or in [trace.columns]"),
        columns => format!(
            "name it with {}",
            map.options(field, &columns[..columns.len().min(4)])
        ),
    };
    if map.get(Field::Object).is_none() {
        let remedy = how_to_name(Field::Object);
        return Err(map
            .table
            .error("no column is named like a URL or a key", &remedy));
    }
    let has_values = |column: usize| !map.samples[column].values.is_empty();
    if map.is_undecided(Field::Size) && map.unused().any(has_values) {
        let remedy =
            how_to_name(Field::Size) + "; --column size=absent counts each object as 1 byte";
        return Err(map
            .table
            .error("no column is named like a size in bytes", &remedy));
    }
    Ok(())
}

/// A `time` column of small numbers may be a duration if another column holds calendar times.
fn refuse_duration_as_time(map: &ColumnMap) -> Result<()> {
    if map.is_given(Field::Time) || map.is_given(Field::Date) {
        return Ok(());
    }
    let is_number = |value: &[u8]| parse_scaled(value, 1).is_some();
    let has_calendar_times = |column| are_times(&map.table.values(column));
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

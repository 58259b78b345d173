//! Checking an assignment of columns: that no unused column could change the counts, and that the
//! values of the used ones are plausible.
//!
//! Each finding is a [`Doubt`]. One that could change the objects, their sizes or the number of
//! requests stops the reading, and any other becomes a notice. A field that the user has assigned,
//! or declared absent, is never in doubt.

use std::collections::HashMap;

use super::column_map::ColumnMap;
use super::evidence::Evidence;
use crate::Result;
use crate::trace::account::FieldAccount;
use crate::trace::columns::Field;
use crate::trace::formats::shapes::{self, Shape, is_missing};
use crate::trace::numbers::parse_integer;
use crate::trace::record::{NameKind, Record, excerpt};

/// Two sizes of one response that differ by no more than this differ only by its headers.
const MAX_HEADER_BYTES: u64 = 1_024;

/// An unused column that may hold a field.
struct Doubt {
    field: Field,
    column: usize,
    stops_reading: bool,
}

/// Returns an error that names every serious doubt, with the options that settle them either way.
pub(super) fn check_assignment(map: &mut ColumnMap) -> Result<()> {
    check_sizes_are_not_statuses(map)?;
    check_addresses_are_not_ports(map);
    let objects = object_names(map);
    let objects: Vec<&[u8]> = objects.iter().map(Vec::as_slice).collect();
    let (mut causes, mut to_use, mut to_keep) = (Vec::new(), Vec::new(), Vec::new());
    let mut doubts: Vec<Doubt> = Vec::new();
    for &field in Field::ALL.iter().filter(|field| !map.is_given(**field)) {
        let candidates = map.candidates(field, Evidence::Possible).into_iter();
        let found = candidates.filter_map(|column| {
            let is_taken = doubts.iter().any(|doubt| doubt.column == column);
            let stops_reading = weigh(map, field, column, &objects).filter(|_| !is_taken)?;
            Some(Doubt {
                field,
                column,
                stops_reading,
            })
        });
        let gravest = found.min_by_key(|doubt| !doubt.stops_reading);
        doubts.extend(gravest);
    }
    for Doubt {
        field,
        column,
        stops_reading,
    } in doubts
    {
        let cause = describe(map, field, column);
        let (used, kept) = (
            map.option(field, Some(column)),
            map.option(field, map.get(field)),
        );
        if stops_reading {
            causes.push(cause);
            to_use.push(used);
            to_keep.push(kept);
        } else {
            let name = map.quoted(column);
            map.notices.push(format!(
                "{cause}; {name} is not used unless you give {used}"
            ));
        }
    }
    if causes.is_empty() {
        return Ok(());
    }
    let pronoun = if causes.len() == 1 { "it" } else { "them" };
    let (to_use, to_keep) = (to_use.join(" "), to_keep.join(" "));
    let remedy = format!("use {pronoun} with {to_use}, or leave {pronoun} out with {to_keep}");
    Err(map.table.error(&causes.join("; "), &remedy))
}

/// Whether it stops the reading that the unused `column` may hold `field`, or `None` if the column
/// makes no difference. `objects` are the names that the rows have without the column.
fn weigh(map: &ColumnMap, field: Field, column: usize, objects: &[&[u8]]) -> Option<bool> {
    let (sample, cells) = (&map.samples[column], map.table.cells(column));
    let (used, has_urls) = (map.get(field), map.name_kind() == NameKind::Url);
    // A query that is added to a name changes the counts, even if it tells no two objects apart.
    let adds_query = |has_query: fn(&[u8]) -> bool| {
        let mut rows = cells.iter().zip(objects);
        rows.any(|(cell, object)| has_query(cell) && !object.is_empty() && !object.contains(&b'?'))
    };
    match (field, used) {
        (Field::Object, _) if has_urls => {
            // An absolute URL under an unknown name is most often the referrer.
            let is_related = sample.evidence(field) == Evidence::Certain
                || shapes::mostly(&sample.values, |value| value.starts_with(b"/"))
                || extends_most_paths(map, &cells);
            let is_finer =
                splits(&cells, objects) && shapes::distinct(&cells) > shapes::distinct(objects);
            let has_query = |cell: &[u8]| cell.contains(&b'?') && !cell.ends_with(b"?");
            (is_related && (is_finer || adds_query(has_query))).then_some(true)
        }
        (Field::Object, Some(key)) => {
            let numbers_rows = map.samples[key].has_unique_values() && !sample.has_unique_values();
            let is_finer = sample.evidence(field) == Evidence::Certain && splits(&cells, objects);
            (numbers_rows || is_finer).then_some(true)
        }
        (Field::Host, None) if has_urls => {
            // If no object repeats, the first rows cannot show what the column does to later ones.
            let is_untested =
                !map.table.is_whole_file && shapes::depends_on(&cells, objects).is_none();
            let has_bare_paths = objects.iter().any(|object| object.starts_with(b"/"));
            has_bare_paths
                .then(|| splits(&cells, objects) || (is_untested && shapes::distinct(&cells) > 1))
        }
        (Field::Host, Some(_))
            if sample.shape != Shape::Host || sample.name.has_only("host server name") =>
        {
            None
        }
        (Field::Host, _) => splits(&cells, objects).then_some(false),
        (Field::Query, None) if has_urls => {
            // A label such as `env=prod` is the same in all rows.
            let is_label = sample.values.len() == cells.len() && shapes::distinct(&cells) == 1;
            let adds_query = adds_query(|cell| !is_missing(cell));
            (adds_query && !has_queries_in_urls(map)).then_some(!is_label)
        }
        (Field::Size, Some(size)) if !map.samples[size].is_of_response() => {
            let rows = cells.iter().zip(map.table.cells(size));
            let pairs =
                rows.filter_map(|(one, other)| parse_integer(one).zip(parse_integer(other)));
            let gaps: Vec<u64> = pairs.map(|(one, other)| one.abs_diff(other)).collect();
            let large_gaps = gaps.iter().filter(|gap| **gap > MAX_HEADER_BYTES).count();
            let differs_widely = large_gaps * 4 > gaps.len() && !sample.name.has("total");
            gaps.iter().any(|gap| *gap > 0).then_some(differs_widely)
        }
        (Field::Client, Some(client)) => {
            let clients = &map.samples[client].values;
            let is_implausible =
                shapes::are_ports(clients) || shapes::are_proxies_of(clients, &cells);
            is_implausible.then_some(sample.values.len() * 2 > cells.len())
        }
        (Field::Client, None) => Some(false),
        (Field::Operation, None) => map.get(Field::Method).is_none().then_some(false),
        (Field::Count, None) => sample
            .values
            .iter()
            .any(|count| !matches!(*count, b"1" | b"1.0"))
            .then_some(true),
        (Field::Method, None) => (!map.object_has_request_lines()).then_some(true),
        (Field::Time | Field::Status, None) => Some(true),
        _ => None,
    }
}

fn describe(map: &ColumnMap, field: Field, column: usize) -> String {
    let with_value = |column: usize| excerpt(map.first_value(column));
    let (name, value) = (map.quoted(column), with_value(column));
    let noun = match field {
        Field::Count => "repeat count".to_owned(),
        _ => field.to_string(),
    };
    match map.get(field) {
        None => format!(
            "no column is taken as the {noun}, and {name} looks like it, with values such as `{value}`"
        ),
        Some(used) => format!(
            "it is unclear whether {} or {name} holds the {noun}; they have values such as `{}` and `{value}`",
            map.quoted(used),
            with_value(used)
        ),
    }
}

/// The name of each row's object under the present assignment, with its host and query.
fn object_names(map: &ColumnMap) -> Vec<Vec<u8>> {
    let (hosts, queries) = (map.texts(Field::Host), map.texts(Field::Query));
    let name = |(row, object)| {
        let record = Record {
            host: hosts[row],
            object,
            query: queries[row],
            ..Record::EMPTY
        };
        record.full_name(&mut Vec::new()).to_vec()
    };
    map.paths().into_iter().enumerate().map(name).collect()
}

/// Whether two rows for the same object differ in `cells`.
fn splits(cells: &[&[u8]], objects: &[&[u8]]) -> bool {
    let mut first = HashMap::new();
    let mut rows = cells.iter().zip(objects);
    rows.any(|(cell, object)| {
        !object.is_empty() && !is_missing(cell) && *first.entry(object).or_insert(cell) != cell
    })
}

/// Whether most cells contain the path of their row's object.
fn extends_most_paths(map: &ColumnMap, cells: &[&[u8]]) -> bool {
    let contains = |(cell, path): &(&&[u8], &[u8])| memchr::memmem::find(cell, path).is_some();
    let rows = cells
        .iter()
        .zip(map.paths())
        .filter(|(_, path)| path.len() > 1);
    rows.filter(contains).count() * 2 > cells.len()
}

fn has_queries_in_urls(map: &ColumnMap) -> bool {
    map.object_has_request_lines() || map.paths().iter().any(|path| path.contains(&b'?'))
}

fn check_sizes_are_not_statuses(map: &mut ColumnMap) -> Result<()> {
    /// Fewer objects than this may all have a size of 200 by chance.
    const MIN_OBJECTS: usize = 3;
    let Some(size) = map.get(Field::Size).filter(|_| !map.is_given(Field::Size)) else {
        return Ok(());
    };
    let sizes = &map.samples[size].values;
    if !shapes::are_statuses(sizes) || shapes::distinct(&map.paths()) < MIN_OBJECTS {
        return Ok(());
    }
    let cause = format!("all sizes in {} look like HTTP statuses", map.quoted(size));
    let other = map.likely_columns(Field::Size).first().copied();
    let mut remedy = format!(
        "if they are sizes, give {}; otherwise give {}",
        map.option(Field::Size, Some(size)),
        map.option(Field::Size, other)
    );
    if map.is_undecided(Field::Status) {
        remedy += &format!(" {}", map.option(Field::Status, Some(size)));
    }
    // A generated trace may well have round sizes.
    if sizes.iter().all(|size| size.ends_with(b"00")) && other.is_none() {
        map.notices.push(format!("{cause}: {remedy}"));
        return Ok(());
    }
    Err(map.table.error(&cause, &remedy))
}

/// Numbers are valid names of clients, but not in a column that is named as an address.
fn check_addresses_are_not_ports(map: &mut ColumnMap) {
    if let Some(client) = map
        .get(Field::Client)
        .filter(|_| !map.is_given(Field::Client))
        && map.samples[client].name.ends_in("ip addr address")
        && shapes::are_ports(&map.samples[client].values)
    {
        map.notices.push(format!(
            "all clients in {} look like port numbers; if they are, give {}",
            map.quoted(client),
            map.option(Field::Client, None)
        ));
    }
}

/// Enters every column in `account`, as used, as known to be irrelevant, or as unused.
pub(super) fn give_account(map: &ColumnMap, account: &mut FieldAccount) {
    for (column, sample) in map.samples.iter().enumerate() {
        let (name, value) = (&map.table.names[column], map.first_value(column));
        let holds = |field: &Field| {
            let is_method_of_request = *field == Field::Method
                && map.get(Field::Method).is_none()
                && map.get(Field::Object) == Some(column)
                && map.object_has_request_lines();
            map.get(*field) == Some(column) || is_method_of_request
        };
        let fields: Vec<Field> = Field::ALL.iter().copied().filter(holds).collect();
        let is_irrelevant = sample.name.has_other_subject() || sample.shape == Shape::Protocol;
        match fields[..] {
            [] if is_irrelevant => account.irrelevant(name, value),
            [] => account.unused(name, value),
            _ => account.used(name, &fields, value),
        }
    }
}

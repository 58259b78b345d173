//! A property of detection: in a table whose columns are arranged and named at random, it reads the
//! requests exactly, or says what it is unsure of and offers the option that settles it.

use std::collections::BTreeSet;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;
use serde_json::{Map, Value, json};

use super::{counts, notices};
use crate::support::Sandbox;

const CASES: u64 = 120;
const ROWS: usize = 40;

/// For each field: usual names, names that only their words explain, and names that say nothing.
const NAMES: [(&str, &str); 8] = [
    ("time", "timestamp ts reqTimeSec event_ts received c1"),
    (
        "object",
        "url path reqPath http.target_path RESOURCE_URI c2",
    ),
    (
        "size",
        "size bytes_sent respBytes response.body_len payload_size c3",
    ),
    ("client", "client_ip remote_addr cliIP src_addr who c4"),
    ("host", "vhost domain reqHost site_name property c5"),
    ("query", "args cs-uri-query request_query queryStr extra c6"),
    ("method", "method verb reqMethod action c7"),
    ("status", "status http_code rspStatus outcome c8"),
];
const COUNT_NAMES: &str = "op_count repeats count num_requests n";
/// Columns that resemble a field, but describe something else.
const DECOYS: [(&str, [&str; 2]); 7] = [
    ("referer", ["https://r.example/?q=1", "https://s.example/a"]),
    ("upstream_addr", ["10.0.0.8:80", "10.0.0.9:80"]),
    ("cookie", ["id=1", "id=2"]),
    ("request_length", ["81", "7000"]),
    ("tls_server_name", ["a.example", "b.example"]),
    ("protocol", ["HTTP/1.1", "HTTP/2.0"]),
    ("country", ["DE", "JP"]),
];

/// A column, and the field that it holds, which is empty for a decoy.
struct Column {
    field: &'static str,
    name: &'static str,
    cells: Vec<String>,
}

fn random_cell(field: &str, row: usize, random: &mut Pcg64) -> String {
    let mut pick = |choices: &str| {
        (*choices
            .split(' ')
            .collect::<Vec<_>>()
            .choose(random)
            .unwrap())
        .to_owned()
    };
    match field {
        "time" => (1_700_000_000 + row).to_string(),
        "object" => pick("/a.png /b/c.html /d /e.js"),
        "size" => pick("1234 5 98765"),
        "client" => pick("192.0.2.1 192.0.2.2 198.51.100.7"),
        "host" => pick("a.example b.example"),
        "query" => pick("- - page=1 page=2&x=y"),
        "method" => pick("GET GET GET POST"),
        "status" => pick("200 200 200 404"),
        _ => pick("1 1 2 7"),
    }
}

fn random_columns(random: &mut Pcg64) -> Vec<Column> {
    let mut columns = Vec::new();
    for (field, names) in NAMES.into_iter().chain([("count", COUNT_NAMES)]) {
        if ["time", "object", "size", "client"].contains(&field) || random.random_bool(0.6) {
            let name = *names.split(' ').collect::<Vec<_>>().choose(random).unwrap();
            let cells = (0..ROWS)
                .map(|row| random_cell(field, row, random))
                .collect();
            columns.push(Column { field, name, cells });
        }
    }
    for (name, values) in DECOYS {
        if random.random_bool(0.4) {
            let cells = (0..ROWS)
                .map(|_| (*values.choose(random).unwrap()).into())
                .collect();
            columns.push(Column {
                field: "",
                name,
                cells,
            });
        }
    }
    columns.shuffle(random);
    columns
}

/// The figures of [`counts`] under `--keep-queries`, worked out from the columns.
fn expected_counts(columns: &[Column]) -> [u64; 5] {
    let cell = |field: &str, row: usize, default: &'static str| {
        let column = columns.iter().find(|column| column.field == field);
        column.map_or(default, |column| &column.cells[row])
    };
    let number = |field, row| cell(field, row, "1").parse::<u64>().unwrap();
    let is_kept =
        |row: &usize| cell("method", *row, "GET") == "GET" && cell("status", *row, "200") == "200";
    let rows = || (0..ROWS).filter(is_kept);
    let object = |row| ["host", "object", "query"].map(|field| cell(field, row, "-"));
    let size = |name| {
        let sizes = rows()
            .filter(|row| object(*row) == name)
            .map(|row| number("size", row));
        sizes.max().unwrap()
    };
    let objects: BTreeSet<_> = rows().map(object).collect();
    let clients: BTreeSet<_> = rows().map(|row| cell("client", row, "")).collect();
    [
        rows().map(|row| number("count", row)).sum(),
        clients.len() as u64,
        objects.len() as u64,
        rows()
            .map(|row| number("count", row) * size(object(row)))
            .sum(),
        objects.into_iter().map(size).sum(),
    ]
}

fn as_csv(columns: &[Column]) -> String {
    let line = |cells: Vec<&str>| cells.join(",") + "\n";
    let row = |row: usize| line(columns.iter().map(|column| &*column.cells[row]).collect());
    line(columns.iter().map(|column| column.name).collect())
        + &(0..ROWS).map(row).collect::<String>()
}

fn as_json(columns: &[Column]) -> String {
    let line = |row: usize| {
        let mut record = Value::Object(Map::new());
        for column in columns.iter().filter(|column| column.cells[row] != "-") {
            let keys = column.name.split('.');
            *keys.fold(&mut record, |value, key| &mut value[key]) = json!(column.cells[row]);
        }
        format!("{record}\n")
    };
    (0..ROWS).map(line).collect()
}

#[test]
fn random_columns_are_read_exactly_or_the_right_option_is_offered() {
    let (sandbox, mut read_unaided) = (Sandbox::new(), 0);
    for seed in 0..CASES {
        let columns = random_columns(&mut Pcg64::seed_from_u64(seed));
        let text = if seed % 2 == 0 {
            as_csv(&columns)
        } else {
            as_json(&columns)
        };
        sandbox.write("t", &text);
        let right_option = |column: &Column| format!("--column {}={}", column.field, column.name);
        let mut options: Vec<String> = Vec::new();
        loop {
            let output = sandbox.run(&format!(
                "trace stats t --format json --keep-queries {}",
                options.join(" ")
            ));
            let message = match serde_json::from_slice::<Value>(&output.stdout) {
                Ok(found) if counts(&found) == expected_counts(&columns) => break,
                Ok(found) => notices(&found),
                Err(_) => String::from_utf8(output.stderr).unwrap(),
            };
            let is_offered =
                |option: &String| message.contains(option) && !options.contains(option);
            let offered: Vec<_> = columns
                .iter()
                .map(right_option)
                .filter(is_offered)
                .collect();
            assert!(
                !offered.is_empty(),
                "seed {seed}, {options:?}: {message}\n{text}"
            );
            options.extend(offered);
        }
        read_unaided += u64::from(options.is_empty());
    }
    // About one table in ten has no name that says nothing. Refusing all would pass the loop above.
    assert!(read_unaided >= CASES / 20, "{read_unaided}");
}

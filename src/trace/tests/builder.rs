//! A trace built in memory, compared with the same rows read from a CSV file.

use proptest::prelude::*;

use super::support::load_files;
use crate::trace::{CacheStatus, Lifetime, Operation, Settings, TraceBuilder, TraceRow};
use crate::{Bytes, ClientId, ObjectId, Span, Time};

const OBJECTS: [&str; 6] = ["/a.gif", "/b/", "http://x/c.mp4", "/d?q", "007", "7"];
const CLIENTS: [&str; 4] = ["alice", "10.0.0.1", "10.0.0.1:8080", ""];
const MILLISECOND: u64 = 1_000_000;

proptest! {
    #![proptest_config(crate::trace::property_tests::seeded(128))]

    #[test]
    fn a_built_trace_equals_the_same_rows_read_from_csv(
        rows in prop::collection::vec(
            (
                0..20u64,
                prop::sample::select(&OBJECTS[..]),
                1..5_000u64,
                prop::sample::select(&CLIENTS[..]),
                prop::option::of(0..3_000u64),
            ),
            1..600,
        ),
        [has_urls, has_clients] in any::<[bool; 2]>(),
    ) {
        let (mut builder, object_column) = match has_urls {
            true => (TraceBuilder::with_urls(), "url"),
            false => (TraceBuilder::with_keys(), "key"),
        };
        let client_column = if has_clients { "client," } else { "" };
        let mut csv = format!("time_ms,{object_column},size,{client_column}retrieval_ms\n");
        for (time, object, size, client, retrieval) in rows {
            let mut row = TraceRow::new(Time(time * MILLISECOND), object, Bytes(size));
            csv += &format!("{time},{object},{size},");
            if has_clients {
                row = row.client(client);
                csv += &format!("{client},");
            }
            if let Some(retrieval) = retrieval {
                row = row.retrieval_time(Span(retrieval * MILLISECOND));
                csv += &retrieval.to_string();
            }
            csv += "\n";
            builder.push(row).unwrap();
        }
        let settings = Settings { keep_queries: true, ..Settings::default() };
        let read = load_files(&[csv], &settings).unwrap().trace;
        prop_assert_eq!(format!("{:?}", builder.build().unwrap()), format!("{read:?}"));
    }
}

#[test]
fn the_optional_fields_of_a_row_equal_those_of_a_csv_file() {
    let row = |second| TraceRow::new(Time(0) + Span::from_secs(second), "a", Bytes(5));
    let mut builder = TraceBuilder::with_keys();
    let hit = row(2)
        .cache_status(CacheStatus::Stale)
        .retrieval_time(Span::from_secs(9));
    builder
        .push(hit.peer("fra").range(5..=9).full_size(Bytes(10)))
        .unwrap();
    let write = row(1)
        .operation(Operation::Set)
        .lifetime(Lifetime::Seconds(60));
    builder.push(write.peer("ams")).unwrap();
    let outside = builder.push(row(3).range(5..=10).full_size(Bytes(10)));
    assert!(
        outside
            .unwrap_err()
            .to_string()
            .contains("outside its object")
    );

    let csv = "time_s,key,size,retrieval_s,cache_status,peer,range,ttl,op\n\
               2,a,5,9,STALE,fra,bytes 5-9/10,,get\n\
               1,a,5,,,ams,,60,set\n";
    let settings = Settings {
        methods: Vec::new(),
        ..Settings::default()
    };
    let read = load_files(&[csv], &settings).unwrap().trace;
    assert_eq!(read.details.column_descriptions().count(), 6);
    assert_eq!(
        format!("{:?}", builder.build().unwrap()),
        format!("{read:?}")
    );
}

#[test]
fn a_bad_row_is_refused_by_number_and_leaves_the_builder_usable() {
    let row = |object, size| TraceRow::new(Time(0), object, Bytes(size));
    let mut builder = TraceBuilder::with_keys();
    builder.push(row("a", 5).client("alice")).unwrap();
    for ((bad_row, cause), number) in [
        (row("", 5).client("bob"), "name is empty"),
        (row("b", 0).client("bob"), "the size is 0"),
        (row("b", (1 << 50) + 1).client("bob"), "above 1 PiB"),
        (row("b", 5), "has a client"),
    ]
    .into_iter()
    .zip(2..)
    {
        let message = builder.push(bad_row).unwrap_err().to_string();
        assert!(
            message.starts_with(&format!("row {number}: "))
                && message.contains(cause)
                && message.contains("help:"),
            "{message}"
        );
    }
    builder.push(row("c", 7).client("carol")).unwrap();
    let trace = builder.build().unwrap();
    assert_eq!(trace.sizes(), [Bytes(5), Bytes(7)]);
    assert_eq!(&*trace.object_name(ObjectId(1)), b"c");
    assert_eq!(trace.client_count(), 2);
    assert_eq!(trace.client_name(ClientId(1)), b"carol");
}

#[test]
fn no_rows_or_too_many_bytes_are_refused() {
    let error = TraceBuilder::with_urls().build().unwrap_err();
    assert!(error.to_string().contains("no rows"));

    let mut builder = TraceBuilder::with_keys();
    for _ in 0..1 << 13 {
        let row = TraceRow::new(Time(0), "a", Bytes(1 << 50));
        builder.push(row).unwrap();
    }
    assert!(builder.build().unwrap_err().to_string().contains("8 EiB"));
}

//! Damaged input gives an error or a valid trace, and never a panic.

use proptest::prelude::*;
use proptest::sample::Index;

use super::support::{EXTENSIONS, load_files, trace_with_details, written};
use crate::trace::{ExportFormat, Format, Profile, Settings};

/// A valid record or two in each text format.
const VALID_TEXTS: [&str; 10] = [
    "1700000000.100 12 10.0.0.1 TCP_MISS/200 50 GET http://a/b c - HIER_DIRECT/a image/png\n",
    "a.example:80 10.0.0.1 - - [14/Nov/2023:22:13:20 +0100] \"GET /a HTTP/1.1\" 200 50 \"-\"\n",
    "a.example [29:23:53:25] \"GET /a HTTP/1.0\" 200 1497\n",
    "#Fields: date time c-ip cs-uri-stem sc-bytes time-taken\n2023-11-14 22:13:20 ::1 /a 50 3\n",
    "{\"ts\":1.7e9,\"request\":{\"uri\":\"/\\x22\",\"host\":\"a\"},\"size\":[50],\"status\":200}\n",
    "cs19 785522146 306359 \"http://a/\nb\" 1935 1.332348\n",
    "Title\ndate;time;host;url;size\n14.11.2023;10:13:20,5 PM;10.0.0.1;\"/a;\"\"b\";1.234.567\n",
    "time,id,size,Time (ms)\n11/14/2023 22:13,7,1e+05,3\n",
    "1 7 50\n",
    "key7\n",
];

/// A position, the number of bytes to remove there, and the bytes to insert.
type Edit = (Index, usize, Vec<u8>);

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let punctuation = prop::sample::select(&b"\"\\[]{}:,;./-+# \t\r\n\0\xffE09"[..]);
    let bytes = prop_oneof![
        prop::collection::vec(punctuation, 0..3),
        prop::collection::vec(any::<u8>(), 0..3),
        (1..25usize).prop_map(|count| vec![b'9'; count]),
    ];
    prop::collection::vec((any::<Index>(), 0..4usize, bytes), 1..5)
}

fn edited(mut bytes: Vec<u8>, edits: Vec<Edit>) -> Vec<u8> {
    for (position, count, new) in edits {
        let start = position.index(bytes.len() + 1);
        bytes.splice(start..(start + count).min(bytes.len()), new);
    }
    bytes
}

/// Asserts that loading gives a consistent trace or an error with a remedy.
fn check(bytes: &[u8], settings: &Settings) {
    match load_files(&[bytes], settings) {
        Ok(loaded) => {
            let reading = &loaded.reading;
            assert_eq!(
                reading.records,
                reading.kept + reading.dropped.values().sum::<u64>()
            );
            assert!(loaded.trace.times.is_sorted());
            assert!(loaded.trace.sizes.iter().all(|size| size.0 > 0));
            assert_eq!(Profile::of(&loaded.trace).requests, reading.kept);
        }
        Err(error) => assert!(error.to_string().contains("help:"), "{error}"),
    }
}

proptest! {
    #![proptest_config(crate::trace::property_tests::seeded(400))]

    #[test]
    fn edited_text_is_read_or_refused(
        text in prop::sample::select(&VALID_TEXTS[..]),
        edits in edits(),
        format in prop::sample::select(Format::ALL),
    ) {
        let bytes = edited(text.repeat(3).into_bytes(), edits);
        for format in [None, Some(format)] {
            check(&bytes, &Settings { format, ..Settings::default() });
        }
    }

    #[test]
    fn an_edited_binary_or_compressed_trace_is_never_read_as_a_different_trace(
        trace in trace_with_details(),
        edits in edits(),
        extension in prop::sample::select(EXTENSIONS),
    ) {
        let format = if extension.is_empty() { ExportFormat::Binary } else { ExportFormat::Csv };
        let settings = Settings { keep_queries: true, methods: Vec::new(), ..Settings::default() };
        let intact = written(&trace, format, extension);
        let bytes = edited(intact.clone(), edits.clone());
        // A file whose magic number is damaged may be read as another format.
        if let Ok(loaded) = load_files(&[&bytes], &settings) && bytes.starts_with(&intact[..4]) {
            prop_assert_eq!(loaded.trace.fingerprint(), trace.fingerprint());
        }
        check(&edited(written(&trace, ExportFormat::OracleGeneral, ""), edits), &settings);
    }
}

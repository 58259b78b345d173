//! Reading several files, compressed files and archives.

use std::io::{Cursor, Write};
use std::process::Stdio;

use super::{common_line, notices, refuses, requests, stats};
use crate::support::Sandbox;

fn log(seconds: std::ops::Range<u32>) -> String {
    seconds
        .map(|second| common_line(second, &format!("/{}", second * 7_919 % 1_000)))
        .collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

type Compressor = fn(&[u8]) -> Vec<u8>;

const COMPRESSORS: [Compressor; 4] = [
    gzip,
    bzip2,
    |bytes| zstd::encode_all(bytes, 1).unwrap(),
    |bytes| liblzma::encode_all(bytes, 0).unwrap(),
];

fn tar(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, content) in members {
        let mut header = tar::Header::new_old();
        header.set_size(content.len() as u64);
        archive.append_data(&mut header, name, *content).unwrap();
    }
    archive.into_inner().unwrap()
}

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive
            .start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn every_compression_and_archive_gives_the_requests_of_the_plain_log() {
    let (early, late) = (log(0..40).into_bytes(), log(40..90).into_bytes());
    let members = [
        ("b/new.log", &late[..]),
        ("b/old.gz", &gzip(&early)),
        ("__MACOSX/._b", b"\0\x05"),
    ];
    let mut forms = vec![
        tar(&members),
        gzip(&tar(&members)),
        zip(&members),
        gzip(&zip(&members)),
    ];
    forms.push([tar(&members[..1]), tar(&members[1..])].concat());
    forms.extend(COMPRESSORS.map(|compress| [compress(&early), compress(&late)].concat()));
    let expected = requests(log(0..90), "");
    for (index, form) in forms.into_iter().enumerate() {
        assert_eq!(requests(form, ""), expected, "form {index}");
    }
}

#[test]
fn a_damaged_archive_is_an_error_and_never_a_shorter_trace() {
    let plain = log(0..300).into_bytes();
    let members = [("a.log", &plain[..]), ("b.log", &plain[..100])];
    let mut whole = vec![tar(&members), zip(&members), gzip(&tar(&members))];
    whole.extend(COMPRESSORS.map(|compress| compress(&plain)));
    for bytes in &whole {
        for length in [bytes.len() / 2, bytes.len() - 3] {
            refuses(&bytes[..length], "", &["damaged"]);
        }
    }
    let between_members = 512 + plain.len().next_multiple_of(512);
    refuses(&whole[0][..between_members], "", &["damaged", "end mark"]);
    for mut bytes in whole.drain(1..5) {
        let middle = bytes.len() / 2;
        bytes[middle] ^= 0x10;
        refuses(bytes, "", &["damaged"]);
    }
    let sandbox = Sandbox::new();
    sandbox
        .write("logs/a.log", &plain)
        .write("logs/b.log.gz", "");
    sandbox.refuses("trace stats logs", &["b.log.gz", "damaged"]);
}

#[test]
fn equal_times_in_two_rotated_logs_keep_their_logged_order() {
    let parts = [
        log(0..5) + &common_line(5, "/old"),
        common_line(5, "/new") + &log(6..9),
    ];
    let sandbox = Sandbox::new();
    sandbox.write("logs/access.log", &parts[1]);
    sandbox.write("logs/access.log.1.gz", gzip(parts[0].as_bytes()));
    let joined = sandbox
        .write("joined", parts.concat())
        .ok("trace convert joined --out -");
    for paths in [
        "logs",
        "'logs/access.log*'",
        "logs/access.log logs/access.log.1.gz",
    ] {
        assert_eq!(
            sandbox.ok(&format!("trace convert {paths} --out -")),
            joined,
            "{paths}"
        );
    }
    sandbox.refuses("trace stats 'logs/*.csv'", &["no files"]);
}

#[test]
fn skipped_and_duplicate_files_in_a_folder_get_a_notice() {
    let sandbox = Sandbox::new();
    sandbox
        .write("logs/access.log", log(0..9))
        .write("logs/empty.log", "");
    sandbox.write(
        "logs/error.log",
        "2024/03/02 [error] open() failed, client: ::1, request: x\n",
    );
    let found = sandbox.json("trace stats logs logs/access.log");
    assert_eq!(found["records"], 9);
    assert!(notices(&found).contains("(in no known format): logs/error.log"));
    assert!(notices(&found).contains("(read already): logs/access.log"));
    sandbox.write("logs/access.log.gz", gzip(log(0..9).as_bytes()));
    assert!(notices(&sandbox.json("trace stats logs")).contains("count twice"));
    sandbox.write("logs/keys", "a\nb\n").refuses(
        "trace stats logs/access.log logs/keys",
        &["logs/keys", "cannot be merged"],
    );
}

#[test]
fn files_without_times_are_read_in_natural_order_of_their_names() {
    let sandbox = Sandbox::new();
    sandbox
        .write("d/part10", "c\n")
        .write("d/part2", "b\n")
        .write("first", "a\n");
    assert_eq!(
        sandbox.ok("trace convert first d --out -"),
        "key,size\na,1\nb,1\nc,1\n"
    );
}

#[test]
fn a_table_for_learning_may_have_any_compression_but_may_not_be_an_archive() {
    let rows = (0..30).map(|size| format!("{size},{}\n", size >= 20));
    let table = ("size,class\n".to_owned() + &rows.collect::<String>()).into_bytes();
    let sandbox = Sandbox::new();
    let train = "learn train --train t --classifier nb";
    let expected = sandbox.write("t", &table).json(train);
    assert_eq!(expected["training_rows"], 30);
    for compress in COMPRESSORS {
        let compressed = compress(&table);
        assert_eq!(sandbox.write("t", &compressed).json(train), expected);
        sandbox.write("t", &compressed[..compressed.len() - 3]);
        sandbox.refuses(train, &["damaged"]);
    }
    sandbox.write("t", tar(&[("a.csv", &table)]));
    sandbox.refuses(train, &["an archive", "unpack"]);
}

#[test]
fn standard_input_may_be_compressed() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command("trace stats - --format json");
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(&gzip(log(0..9).as_bytes()))
        .unwrap();
    let found: serde_json::Value =
        serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!(found, stats(log(0..9), ""));
}

#[test]
fn a_workbook_is_refused_with_a_remedy() {
    refuses(
        zip(&[("[Content_Types].xml", b"<Types/>")]),
        "",
        &["workbook", "save it as CSV"],
    );
}

//! Parquet files. pyarrow wrote those in tests/data/parquet, with the same rows as `rows.csv`;
//! `tests/external/check_parquet.py --save` writes them again.

use super::refuses;

fn fixture(name: &str) -> Vec<u8> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/parquet");
    std::fs::read(format!("{folder}/{name}")).unwrap()
}

#[cfg(not(feature = "parquet"))]
#[test]
fn without_the_feature_a_file_is_refused_with_the_name_of_the_feature() {
    refuses(fixture("snappy.parquet"), "", &["Cargo feature `parquet`"]);
}

#[cfg(feature = "parquet")]
mod with_the_feature {
    use serde_json::json;

    use super::{fixture, refuses};
    use crate::support::Sandbox;
    use crate::traces::{counts, notices, requests, stats};

    #[test]
    fn every_codec_type_and_nesting_gives_the_trace_of_the_same_rows_in_csv() {
        let expected = requests(fixture("rows.csv"), "");
        assert_eq!(expected.len(), 19);
        for name in "snappy gzip zstd lz4 int96 date-and-time decimals nested".split(' ') {
            let file = fixture(&format!("{name}.parquet"));
            assert_eq!(requests(file, ""), expected, "{name}");
        }
    }

    #[test]
    fn a_null_is_a_missing_value_and_a_map_is_named_as_not_read() {
        let stats = stats(fixture("nested.parquet"), "");
        assert_eq!(stats["formats"], json!(["parquet"]));
        assert_eq!(stats["dropped"], json!({"status": 2, "size": 3}));
        assert_eq!(stats["columns"]["size"], "response.bytes");
        assert!(notices(&stats).contains("`labels` is a map"));
    }

    #[test]
    fn columns_are_mapped_as_in_csv() {
        let flags = "--column object=request.client_ip,client=request.url,status=absent";
        let as_csv = "--column object=client,client=url,status=absent";
        assert_eq!(
            counts(&stats(fixture("nested.parquet"), flags)),
            counts(&stats(fixture("rows.csv"), as_csv))
        );
        let words = ["no column `sise`", "did you mean `size`"];
        refuses(fixture("zstd.parquet"), "--column size=sise", &words);
    }

    #[test]
    fn the_parts_of_an_export_are_merged_from_a_folder_or_a_glob() {
        let sandbox = Sandbox::new();
        sandbox
            .write("out/day=1/part-0.parquet", fixture("snappy.parquet"))
            .write("out/day=2/part-0.parquet", fixture("int96.parquet"))
            .write("out/_SUCCESS", "");
        for path in ["out", "'out/*/*.parquet'"] {
            assert_eq!(sandbox.json(&format!("trace stats {path}"))["kept"], 38);
        }
    }

    #[cfg(feature = "compression")]
    #[test]
    fn a_file_is_read_from_an_archive() {
        let content = fixture("snappy.parquet");
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        let mut archive = tar::Builder::new(Vec::new());
        archive.append_data(&mut header, "a", &content[..]).unwrap();
        let packed = zstd::encode_all(&archive.into_inner().unwrap()[..], 1).unwrap();
        assert_eq!(requests(packed, ""), requests(content, ""));
    }

    #[test]
    fn a_cut_file_and_a_failed_checksum_are_errors() {
        let mut file = fixture("snappy.parquet");
        refuses(&file[..file.len() - 20], "", &["t: ", "damaged or cut"]);
        file[60] ^= 1;
        refuses(file, "", &["damaged or cut", "checksum"]);
    }

    #[test]
    fn an_encrypted_file_and_a_file_of_another_format_are_refused() {
        refuses(b"PARE\x20\0\0\0", "", &["encrypted"]);
        let words = ["not in the format `parquet`"];
        refuses(fixture("rows.csv"), "--trace-format parquet", &words);
    }
}

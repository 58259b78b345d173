//! The published research traces. The lines are made up, in the layouts of the real ones.

use serde_json::json;

use super::{counts, notices, refuses, requests, stats};

const TWITTER: &str = "\
0,ns:a,20,100,7,get,0
1,ns:b,30,0,8,get,0
1,ns:b,30,200,8,set,3600
2,ns:b,30,200,7,gets,0
3,ns:c,with,commas,40,300,9,get,0
4,ns:a,20,0,7,delete,0
";

const META_CDN_HEADER: &str = "timestamp,cacheKey,OpType,objectSize,responseSize,\
responseHeaderSize,rangeStart,rangeEnd,TTL,SamplingRate,cache_hit,item_value,RequestHandler,\
cdn_content_type_id,vip_type\n";

const MSR: &str = "\
128166372000000000,web,0,Read,4096,512,900
128166372005000000,web,1,Read,4096,1024,900
128166372010000000,prn,0,Read,4096,2048,900
128166372015000000,web,0,Write,4096,512,900
128166372020000001,web,0,Read,4096,512,900
";

/// Asserts that `content` is detected as `format`, is read the same when that is named, and has the
/// counts `expected`.
#[track_caller]
fn assert_read_as(format: &str, content: &str, expected: [u64; 5]) -> serde_json::Value {
    let detected = stats(content, "");
    assert_eq!(detected["formats"], json!([format]));
    assert_eq!(counts(&detected), expected);
    assert_eq!(
        stats(content, &format!("--trace-format {format}")),
        detected
    );
    detected
}

/// The time, the object and the size of each request.
#[track_caller]
fn times_objects_and_sizes(content: &str, flags: &str) -> Vec<String> {
    let first_three = |row: &String| row.split(',').take(3).collect::<Vec<_>>().join(",");
    requests(content, flags).iter().map(first_three).collect()
}

#[test]
fn twitter_sizes_are_key_plus_value() {
    let stats = assert_read_as("twitter", TWITTER, [3, 2, 3, 120 + 230 + 340, 690]);
    assert_eq!(stats["dropped"], json!({"method": 2, "size": 1}));
}

#[test]
fn a_get_that_missed_never_counts_at_the_size_of_its_key_alone() {
    let trace = format!("{TWITTER}5,ns:never,25,0,7,get,0\n");
    let default = stats(&trace, "");
    assert_eq!(default["dropped"]["size"], 2);
    assert!(notices(&default).contains("raises hit ratios; --keep-zero-size"));
    let with_misses = stats(&trace, "--keep-zero-size");
    assert_eq!(counts(&with_misses), [4, 3, 3, 120 + 2 * 230 + 340, 690]);
    assert_eq!(with_misses["dropped"]["unknown_size"], 1);
}

#[test]
fn a_table_with_its_own_header_is_not_taken_for_a_published_trace() {
    let table = "time,key,size,pid,client,method,ttl\n0,x,20,1,7,get,0\n1,y,30,1,8,get,0\n";
    let stats = stats(table, "");
    assert_eq!(stats["formats"], json!(["csv"]));
    assert_eq!(stats["bytes"], 50);
}

#[test]
fn every_release_of_metas_key_value_trace_gives_the_same_counts() {
    // The key, its size, the operation, the repeat count, the size of the value, and the hits.
    let rows = [
        ("a1", 20, "GET", 5, 100, 5),
        ("b2", 30, "GET", 1, 0, 0),
        ("b2", 30, "SET", 1, 200, 0),
        ("b2", 30, "GET_LEASE", 2, 200, 2),
        ("a1", 20, "DELETE", 1, 0, 0),
    ];
    for header in [
        "key,op,size,op_count,key_size",
        "key,op,size,op_count,key_size,ttl",
        "op_time,key,key_size,op,op_count,size,cache_hits,ttl",
        "op_time,key,key_size,op,op_count,size,cache_hits,ttl,usecase,sub_usecase",
    ] {
        let mut body = String::new();
        for (key, key_size, operation, count, size, hits) in rows {
            let cell = |name| match name {
                "op_time" => "604000000".to_owned(),
                "key" => key.to_owned(),
                "key_size" => key_size.to_string(),
                "op" => operation.to_owned(),
                "op_count" => count.to_string(),
                "size" => size.to_string(),
                "cache_hits" => hits.to_string(),
                _ => "0".to_owned(),
            };
            body += &(header.split(',').map(cell).collect::<Vec<_>>().join(",") + "\n");
        }
        let expected = [7, 0, 2, 5 * 120 + 2 * 230, 350];
        assert_read_as("meta-kv", &format!("{header}\n{body}"), expected);
        assert_eq!(counts(&stats(body, "--trace-format meta-kv")), expected);
    }
}

#[test]
fn a_repeated_header_is_skipped_and_an_unknown_column_is_named() {
    let part = "key,op,size,op_count,key_size,region\nk,GET,10,2,5,eu\n";
    let stats = assert_read_as("meta-kv", &part.repeat(2), [4, 0, 1, 60, 15]);
    assert!(notices(&stats).contains("`region` is not part of the format `meta-kv`"));
}

#[test]
fn metas_cdn_trace_has_object_sizes_and_its_partial_responses_are_ranges() {
    let trace = META_CDN_HEADER.to_owned()
        + "1678800000000,aa,1,1000,1500,500,-1,-1,86400,0.1,0,1,1000,2,2000\n\
           1678800000500,aa,1,1000,1500,500,0,-1,86400,0.1,1,1,1000,2,2000\n\
           1678800001000,aa,1,1000,600,500,100,199,86400,0.1,1,1,1000,2,2000\n\
           1678800001500,aa,1,1000,1500,500,0,999,86400,0.1,1,1,1000,2,2000\n\
           1678800002000,bb,1,-1,800,500,-1,-1,0,0.1,0,1,1000,-,2000\n";
    let default = assert_read_as("meta-cdn", &trace, [4, 0, 2, 3300, 1300]);
    assert_eq!(default["dropped"], json!({"status": 1}));
    assert_eq!(default["span_seconds"], 2.0);
    assert_eq!(default["logged_hit_ratio"], 0.5);
    assert_eq!(stats(&trace, "--known-size-statuses 206")["kept"], 5);
}

#[test]
fn wikimedias_2019_traces_keep_the_sign_of_a_hash() {
    let upload = "relative_unix\thashed_path_query\timage_type\tresponse_size\ttime_firstbyte\n\
                  0\t-12\tjpeg\t500\t1.5E-4\n0\t12\tsvg+xml\t70\t0.2\n3\t-12\tjpeg\t500\t2.0E-4\n";
    assert_read_as("wikimedia", upload, [3, 0, 2, 1070, 570]);
    assert_eq!(stats(upload, "--media-only")["kept"], 3);
    let text = "relative_unix\thashed_host_path_query\tresponse_size\ttime_firstbyte\n\
                86400\t-12\t500\t1.5E-4\n86402\t-12\t500\t0.3\n";
    let stats = assert_read_as("wikimedia", text, [2, 0, 1, 1000, 500]);
    assert_eq!(stats["span_seconds"], 2.0);
}

#[test]
fn in_wikimedias_2016_trace_the_query_is_part_of_the_object_and_the_last_cache_logged() {
    let rows = "-5\t\timage/png\t300\t0.1\tcp1063 hit(4), cp4005 hit(2), cp4006 frontend miss(0)\n\
                -5\t\timage/png\t300\t1.0E-4\tcp1063 miss, cp4005 miss, cp4006 hit/1\n\
                -5\t?w=2\timage/png\t40\t0.1\tcp1063 hit/1, cp4005 miss, cp4006 miss\n\
                -5\t\timage/png\t300\t1.0E-4\tcp1063 miss(0), cp4006 frontend hit(2)\n";
    let header =
        "hashed_host_path\turi_query\tcontent_type\tresponse_size\ttime_firstbyte\tx_cache\n";
    for trace in [rows, &format!("{header}{rows}")] {
        let stats = assert_read_as("wikimedia", trace, [4, 0, 2, 940, 340]);
        assert_eq!(stats["logged_hit_ratio"], 0.5);
    }
}

#[test]
fn an_msr_object_is_a_host_a_disk_and_an_offset_and_times_are_ticks_since_1601() {
    assert_read_as("msr", MSR, [4, 0, 3, 4096, 3584]);
    // 1,172,163,600 is 17:00 UTC on 22 February 2007, when the real traces begin.
    assert_eq!(
        times_objects_and_sizes(MSR, "--methods all"),
        [
            "1172163600.000000000,web/0/4096,512",
            "1172163600.500000000,web/1/4096,1024",
            "1172163601.000000000,prn/0/4096,2048",
            "1172163601.500000000,web/0/4096,512",
            "1172163602.000000100,web/0/4096,512",
        ]
    );
}

#[test]
fn a_mapping_of_columns_reads_a_published_trace_as_an_ordinary_table() {
    let text = "relative_unix\thashed_host_path_query\tresponse_size\ttime_firstbyte\n\
                1\t-12\t500\t0.1\n2\t-12\t500\t0.3\n";
    let stats = stats(text, "--column time=1,object=2");
    assert_eq!(stats["formats"], json!(["csv"]));
    assert_eq!(counts(&stats), [2, 0, 1, 1000, 500]);
}

#[test]
fn an_arc_line_is_a_request_for_each_of_its_pages() {
    let pages = "7\n8\n9\n2\n8\n9\n";
    for trace in [
        "7 3 0 0\r\n2 1 0 1\r\n8 2 0 2\r\n",
        "7 3 0 0\n2 1 0 0\n8 2 0 0",
    ] {
        assert_read_as("arc", trace, [6, 0, 4, 6, 4]);
        assert_eq!(requests(trace, ""), requests(pages, ""));
    }
}

#[test]
fn a_description_of_a_file_that_looks_like_arc_applies_once_the_format_is_named() {
    let (trace, columns) = ("7 3 0 0\n2 1 0 1\n", "--column object=2,size=1,time=absent");
    assert!(notices(&stats(trace, columns)).contains("add --trace-format csv"));
    let as_table = stats(trace, &format!("{columns} --trace-format csv"));
    assert_eq!(counts(&as_table), [2, 0, 2, 9, 9]);
    let format = "--log-format '$body_bytes_sent $request_uri $a $b' --trace-format declared";
    assert_eq!(counts(&stats(trace, format)), [2, 0, 2, 9, 9]);
}

#[test]
fn webcachesim_with_a_fourth_column_is_not_taken_for_arc() {
    let stats = stats("1 7 300 0\n2 8 400 1\n3 7 300 2\n", "");
    assert_eq!(stats["formats"], json!(["webcachesim"]));
}

#[test]
fn lirs_is_a_name_for_a_list_of_keys() {
    let stats = stats("5\n6\n*\n5\n", "--trace-format lirs");
    assert_eq!(counts(&stats), [3, 0, 2, 3, 2]);
}

#[test]
fn a_damaged_line_is_reported_with_its_place() {
    for (trace, flags, place) in [
        (format!("{TWITTER}5,ns:a,20\n"), "", "t:7: it does not have"),
        (format!("{TWITTER}5,k,2,x,7,get,0\n"), "", "t:7: the size"),
        (format!("{MSR}5,web,0,Read,0,512,9\n"), "", "t:6: the time"),
        (
            "1 1 0 0\n2 99999999999 0 1\n".to_owned(),
            "--trace-format arc",
            "t:2: it is not a first page",
        ),
    ] {
        let stats = stats(&trace, flags);
        assert_eq!(stats["dropped"]["malformed"], 1, "{trace}");
        assert!(notices(&stats).contains(place), "{}", notices(&stats));
    }
}

#[test]
fn a_file_in_another_format_than_the_named_one_is_refused() {
    refuses(TWITTER, "--trace-format msr", &["not in the format `msr`"]);
    refuses(MSR, "--trace-format arc", &["malformed", "first page"]);
}

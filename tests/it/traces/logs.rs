//! The line formats, and the peculiarities of the servers that write them.

use serde_json::json;

use super::{common_line, counts, notices, refuses, requests, stats};
use crate::support::Sandbox;

const SQUID: &str = "\
1710000000.250     80 10.1.0.1 TCP_MISS/200 400 GET http://x.test/a.png - HIER_DIRECT/10.9.0.1 image/png
1710000001.000      1 fd00::2 TCP_HIT/200 410 GET http://x.test/a.png bob HIER_NONE/- image/png
1710000002.000     30 10.1.0.1 TCP_MISS/200 900 GET http://x.test/AC/DC live.ogg - DIRECT/x.test audio/ogg
";

#[test]
fn squid_lines_give_every_field() {
    let expected = [
        "1710000000.250,http://x.test/a.png,410,10.1.0.1,image,0.08,miss",
        "1710000001.000,http://x.test/a.png,410,fd00::2,image,0.08,hit",
        "1710000002.000,\"http://x.test/AC/DC live.ogg\",900,10.1.0.1,audio,0.03,miss",
    ];
    assert_eq!(requests(SQUID, ""), expected);
    for prefix in [
        "Mar  9 16:00:00 gw squid[7]: ",
        "<14>1 2024-03-09T16:00:00Z gw squid 7 - - ",
    ] {
        let relayed: String = SQUID
            .lines()
            .map(|line| format!("{prefix}{line}\n"))
            .collect();
        assert_eq!(requests(relayed, ""), expected);
    }
    let dated = SQUID.replace("1710000001.000", "09/Mar/2024:17:00:01 +0100");
    assert_eq!(requests(dated, ""), expected);
}

#[test]
fn other_squid_entries_are_dropped_by_rule_and_only_truncated_lines_are_malformed() {
    let log = SQUID.to_owned()
        + "1710000003.000 900 10.1.0.3 TCP_TUNNEL/200 70 CONNECT y.test:443 - HIER_DIRECT/10.9.0.2 -
1710000003.100 0 10.1.0.3 NONE_NONE/400 30 - error:invalid-request - HIER_NONE/- text/html
1710000003.200 0 10.1.0.4 UDP_HIT/000 60 ICP_QUERY http://x.test/a.png - HIER_NONE/- -
1710000003.300 5 10.1.0.1 TCP_IMS_HIT/304 200 GET http://x.test/a.png - HIER_NONE/- image/png
1710000003.400 5 10.1.0.1 TCP_MISS/200 200 GET http://x.test/s? - HIER_DIRECT/10.9.0.1 text/html; a=b

1710000003.5 5 10.1.0.1 TCP_MISS/200 9 GET http://x.te1710000004.0 5 10.1.0.1 TCP_MISS/200 9 GET http://x.test/ - HIER_DIRECT/x -
1710000005.000 5 10.1.0.1 TCP_MISS/200 200 GET http://x.te";
    let found = stats(&log, "");
    assert_eq!(counts(&found), [3, 2, 2, 1720, 1310]);
    let dropped = json!({"malformed": 2, "method": 3, "query": 1, "status": 1});
    assert_eq!(found["dropped"], dropped);
    assert!(notices(&found).contains("t:11: the URL is not followed"));
    assert!(notices(&found).contains("3 for their method (see --methods)"));
    assert!(notices(&stats(&log, "--keep-queries")).contains("strip_query_terms"));
    assert_eq!(
        counts(&stats(&log, "--known-size-statuses 304")),
        [4, 2, 2, 2130, 1310]
    );
    assert_eq!(counts(&stats(&log, "--methods all --statuses all"))[0], 7);
}

#[test]
fn the_fields_before_the_time_give_the_host_and_the_client() {
    for (start, host, client) in [
        ("10.0.0.1 - -", "", "10.0.0.1"),
        ("pc.test", "", "pc.test"),
        ("fd00:: - Ann Lee", "", "fd00::"),
        ("10.0.0.1:51234 id ann", "", "10.0.0.1"),
        ("10.0.0.1, 10.8.8.8 - -", "", "10.0.0.1"),
        ("x.test:443 10.0.0.1 - -", "x.test:443", "10.0.0.1"),
        ("x.test pc.test - Ann Lee", "x.test", "pc.test"),
        (
            "Mar  2 00:00:00 web nginx: x.test 10.0.0.1 - -",
            "x.test",
            "10.0.0.1",
        ),
        ("web-1  | 10.0.0.1 - -", "", "10.0.0.1"),
        (
            "2024-03-02T00:00:00.5Z stdout F 10.0.0.1 - -",
            "",
            "10.0.0.1",
        ),
        ("2024-03-02T00:00:00.5Z 10.0.0.1 - -", "", "10.0.0.1"),
    ] {
        let line = format!("{start} [02/Mar/2024:01:00:00 +0100] \"GET /a HTTP/1.1\" 200 7\n");
        let expected = format!("1709337600,{host}/a,7,{client},other");
        assert_eq!(requests(line, ""), [expected], "{start}");
    }
}

#[test]
fn a_forwarded_address_or_a_request_id_is_not_taken_for_a_host() {
    for (first, clients) in [("10.7.0.", 12), ("f3a", 1)] {
        let log: String = (0..12)
            .map(|n| format!("{first}{n} {}", common_line(n, "/a")))
            .collect();
        assert_eq!(
            counts(&stats(log, "")),
            [12, clients, 1, 120, 10],
            "{first}"
        );
    }
}

#[test]
fn a_request_ends_where_the_status_and_the_size_begin() {
    for (rest, url) in [
        (r#""GET /a" 200 7"#, "/a"),
        (r#""GET /a   HTTP/1.0" 200 7"#, "/a"),
        (r#""GET /a b HTTP/2.0" 200 7 "-" "cut sh"#, "\"/a b\""),
        (r#""GET /a"b HTTP/1.0" 200 7"#, r#""/a""b""#),
        (r#""GET /a\" 404 1 b HTTP/1.1" 200 7"#, r#""/a\"" 404 1 b""#),
        (
            r#""GET /a HTTP/1.1" 200 7 "-" "x\" 404 1 y" 0.2 TCP_MISS:HIER_DIRECT"#,
            "/a",
        ),
    ] {
        let line = format!("c - - [01/Jan/1970:00:00:05 +0000] {rest}\n");
        let status = if rest.contains("MISS") { ",miss" } else { "" };
        let expected = format!("5,{url},7,c,other{status}");
        assert_eq!(requests(line, ""), [expected], "{rest}");
    }
}

#[test]
fn a_bad_request_is_dropped_by_rule_and_is_not_malformed() {
    let rests = [
        r#""-" 408 -"#,
        r#""" 400 0"#,
        r#""\x16\x03" 400 9"#,
        r#""GET /a" 304 -"#,
        r#""GET /a" 200 -"#,
    ];
    let bad = rests.map(|rest| format!("c - - [02/Mar/2024:00:00:00 +0000] {rest}\n"));
    let found = stats(common_line(0, "/a") + &bad.concat(), "");
    assert_eq!(
        found["dropped"],
        json!({"method": 3, "size": 1, "status": 1})
    );
}

#[test]
fn timestamps_without_a_month_continue_into_the_next_month() {
    let log = "a [31:23:59:58] \"GET /1\" 200 1\na [01:00:00:01] \"GET /3\" 200 1\n\
               a [31:23:59:59] \"GET /2\" 200 1\na [01:00:00:02] \"GET /4\" 200 1\n";
    let order: Vec<_> = requests(log, "")
        .iter()
        .map(|row| row[..10].to_owned())
        .collect();
    assert_eq!(
        order,
        ["2678398,/1", "2678399,/2", "2678401,/3", "2678402,/4"]
    );
}

#[test]
fn iis_fields_may_change_within_a_file() {
    let log = "#Software: IIS\n#Fields: date time c-ip cs-method cs-uri-stem cs-uri-query sc-status sc-bytes time-taken\n\
        2024-03-02 00:00:01 10.0.0.1 GET /a.gif - 200 50 15\n\
        2024-03-02 00:00:02 10.0.0.1 GET /s q=1 200 60 1\n\
        #Fields: date time cs-bytes sc-bytes sc-status cs(User-Agent) cs-uri-stem c-ip\n\
        2024-03-02 00:00:03 999 70 200 \"odd+agent /b 10.0.0.2\n";
    let expected = [
        "1709337601,/a.gif,50,10.0.0.1,image,0.015",
        "1709337602,/s?q=1,60,10.0.0.1,other,0.001",
        "1709337603,/b,70,10.0.0.2,other,",
    ];
    assert_eq!(requests(log, "--keep-queries"), expected);
    assert_eq!(stats(log, "")["dropped"], json!({"query": 1}));
}

#[test]
fn an_iis_log_without_sizes_is_refused_with_a_remedy() {
    let log = "#Fields: date time cs-uri-stem c-ip time-taken sc-substatus\n2024-03-02 00:00:01 /a ::1 15 0\n";
    refuses(
        log,
        "",
        &[
            "t:2",
            "size in bytes",
            "cs-uri-stem",
            "--column size=absent",
        ],
    );
    assert_eq!(counts(&stats(log, "--column size=absent")), [1, 1, 1, 1, 1]);
}

#[test]
fn cloudfront_urls_get_their_host_and_only_misses_give_retrieval_times() {
    let log = "#Version: 1.0\n#Fields: date time x-edge-location sc-bytes c-ip cs-method cs(Host) \
        cs-uri-stem sc-status cs-uri-query x-edge-result-type time-taken sc-content-type\n\
        2024-03-02\t00:00:01\tAMS1\t50\t10.0.0.1\tGET\td1.test\t/a\t200\t-\tMiss\t0.250\tvideo/mp4\n\
        2024-03-02\t00:00:02\tAMS1\t50\t10.0.0.2\tGET\td1.test\t/a\t200\t-\tHit\t0.001\tvideo/mp4\n\
        2024-03-02\t00:00:03\tAMS1\t0\t10.0.0.2\tGET\td1.test\t/a\t000\t-\tError\t0.001\t-\n";
    let expected = [
        "1709337601,d1.test/a,50,10.0.0.1,video,0.25,miss,AMS1",
        "1709337602,d1.test/a,50,10.0.0.2,video,0.25,hit,AMS1",
    ];
    assert_eq!(requests(log, ""), expected);
}

#[test]
fn bu_files_are_merged_and_can_count_users_and_browser_hits() {
    let sandbox = Sandbox::new();
    let first = "m1 800000000 5 \"http://x/a\" 100 0.5\nm1 800000009 0 \"http://x/b\nc\" 30 0.1\n";
    let second = "m1 800000001 0 \"http://x/a\" 0 0.0\nm1 800000002 0 \"http://x/z\" 0 0.0\n\
                  m1 800000003 0 \"http://x/cu\nm1 800000004 0 \"http://x/a\" 90 0.2\n";
    sandbox
        .write("bu/con1.m1.800000000", first)
        .write("bu/con2.m1.800000001", second);
    assert_eq!(counts(&sandbox.json("trace stats bu")), [3, 1, 2, 230, 130]);
    let found = sandbox.json("trace stats bu --bu-client user --keep-zero-size");
    assert_eq!(counts(&found), [4, 2, 2, 330, 130]);
    assert_eq!(found["dropped"], json!({"malformed": 1, "unknown_size": 1}));
    refuses(first, "--bu-client user", &["con<user>"]);
}

#[test]
fn keys_are_opaque_text() {
    assert_eq!(counts(&stats("7\n007\nwhat?\n7\n", "")), [4, 0, 3, 4, 3]);
    assert_eq!(
        counts(&stats("1 7 50\n2 007 60\n3 q? 5 0\n4 7 50\n", "")),
        [4, 0, 3, 165, 115]
    );
    refuses(
        "90 8 1\n40 8 2\n10 8 3\n5 8 4\n",
        "",
        &["no known trace format"],
    );
}

#[test]
fn encodings_line_ends_and_line_order_do_not_change_the_requests() {
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let marked = format!("\u{feff}{SQUID}");
    let forms: [Vec<u8>; 9] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(SQUID, u16::to_le_bytes),
        SQUID.replace('\n', "\r\n\r\n").into(),
        SQUID.replace('\n', "\r").into(),
        SQUID.trim_end().into(),
        [&[0; 300_000], SQUID.as_bytes()].concat(),
        SQUID
            .lines()
            .rev()
            .flat_map(|line| [line, "\n"])
            .collect::<String>()
            .into(),
    ];
    for (index, form) in forms.into_iter().enumerate() {
        assert_eq!(requests(form, ""), requests(SQUID, ""), "form {index}");
    }
}

#[test]
fn urls_that_differ_only_in_invalid_utf8_are_different_objects() {
    let line = |byte: u8| {
        [
            b"c - - [02/Mar/2024:00:00:00 +0000] \"GET /",
            &[byte][..],
            b"\" 200 7\n",
        ]
        .concat()
    };
    assert_eq!(
        counts(&stats([0xe8, 0xe9, 0xe8].map(line).concat(), "")),
        [3, 1, 2, 21, 14]
    );
}

#[test]
fn a_last_line_whose_size_may_be_truncated_gets_a_notice() {
    assert!(notices(&stats(common_line(0, "/a").trim_end(), "")).contains("no line end"));
}

#[test]
fn malformed_lines_are_an_error_above_both_five_lines_and_one_percent() {
    let log = |good, bad| {
        (0..good).map(|n| common_line(n, "/a")).collect::<String>() + &"junk\n".repeat(bad)
    };
    assert_eq!(stats(log(1, 5), "")["dropped"]["malformed"], 5);
    assert_eq!(stats(log(594, 6), "")["dropped"]["malformed"], 6);
    refuses(
        log(593, 6),
        "",
        &["6 of 599 records", "t:594:", "`junk`", "--allow-malformed"],
    );
    assert_eq!(stats(log(593, 6), "--allow-malformed")["kept"], 593);
}

#[test]
fn a_trace_that_gives_no_requests_is_refused_with_the_cause() {
    refuses("\n\n", "", &["t:", "empty"]);
    refuses("time,url,size\n", "", &["empty"]);
    refuses(
        common_line(0, "/a?b"),
        "",
        &["no request is left", "--keep-queries"],
    );
    refuses(
        "Dear reader\nthis is a letter\n",
        "",
        &["no known trace format", "Dear reader"],
    );
    refuses(
        common_line(0, "/a"),
        "--trace-format squid",
        &["read as squid"],
    );
    refuses(
        common_line(0, "/a") + &"x".repeat(3 << 20),
        "",
        &["t:2", "longer than"],
    );
    Sandbox::new().refuses("trace stats absent.log", &["absent.log", "check the path"]);
}

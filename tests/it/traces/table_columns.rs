//! How detection accounts for the columns of CSV, JSON, W3C and Zeek logs: the ones that it finds by
//! their words and values, the ones that stop it, and the options that its messages offer.

use serde_json::{Value, json};

use super::{counts, notices, requests, stats};
use crate::support::Sandbox;

/// The figures `kept`, `clients`, `objects` and `bytes`.
fn figures(stats: &Value) -> [u64; 4] {
    let [kept, clients, objects, bytes, _] = counts(stats);
    [kept, clients, objects, bytes]
}

/// The figures under each `--column` option that `message` offers for `log`, in the message's order.
#[track_caller]
fn figures_by_remedy(log: &str, message: &str) -> Vec<[u64; 4]> {
    let apply = |rest: &str| {
        let option = match rest.strip_prefix('\'') {
            Some(quoted) => quoted.split('\'').next().unwrap(),
            None => rest.split([' ', ',', ';', '"', '\n']).next().unwrap(),
        };
        figures(&stats(log, &format!("--column '{option}'")))
    };
    message.split("--column ").skip(1).map(apply).collect()
}

#[track_caller]
fn refusal(log: &str) -> String {
    Sandbox::new().write("t", log).exits(2, "trace stats t").1
}

/// The rows of `trace convert`, cut down to their last cell, which is the retrieval time.
#[track_caller]
fn retrieval_times(log: &str) -> Vec<String> {
    let last_cell = |row: &String| row.rsplit(',').next().unwrap().to_owned();
    requests(log, "").iter().map(last_cell).collect()
}

/// More JSON records than detection looks at, all for one object, and then a record with `members`.
fn with_late_record(early_members: &str, members: &str) -> String {
    let line = |members| format!("{{\"ts\":1700000000,\"path\":\"/a\",\"size\":1{members}}}\n");
    line(early_members).repeat(2_100) + &line(members)
}

#[test]
fn a_column_is_used_where_its_words_and_its_values_agree() {
    for (log, expected) in [
        ("path,size,req_query\n/a,5,x=1\n/a,5,\n", [1, 0, 1, 5]),
        (
            "path,size,httpVhost\n/a,5,p.example\n/a,5,q.example\n",
            [2, 0, 2, 10],
        ),
        ("reqpath,rspbytes,reqbytes\n/a,5,90\n", [1, 0, 1, 5]),
        ("url,size,action\n/a,5,GET\n/b,7,POST\n", [1, 0, 1, 5]),
        (
            "key,size,op,op_count\nk,5,GET,3\nk,5,GET_LEASE,2\n",
            [5, 0, 1, 25],
        ),
        ("key,size,op_count\nk,5,3.0\n", [3, 0, 1, 15]),
        ("url;resp_bytes\n/a;1 500\n", [1, 0, 1, 1500]),
        ("key,key_size,value_size\nk,2,5\n", [1, 0, 1, 7]),
        ("id,req_url,size\n1,/a,5\n2,/a,5\n", [2, 0, 1, 10]),
        (
            "url,size,line\n/x.php,5,GET /a HTTP/1.1\n/x.php,7,GET /b HTTP/1.1\n/x.php,9,PUT /c HTTP/1.1\n",
            [2, 0, 2, 12],
        ),
        (
            "url,size,line\n/a,5,GET /a HTTP/1.1\n/b,7,PUT /b HTTP/1.1\n",
            [1, 0, 1, 5],
        ),
        (
            "url,size,local_address,remote_endpoint\n/a,5,10.0.0.1:80,192.0.2.1:5000\n/a,5,10.0.0.1:80,192.0.2.2:5000\n",
            [2, 2, 1, 10],
        ),
    ] {
        assert_eq!(figures(&stats(log, "")), expected, "{log}");
    }
}

#[test]
fn a_column_that_could_change_the_counts_stops_the_reading_and_both_remedies_work() {
    for (log, expected) in [
        (
            "url,size,x\n/a,5,p.example\n/a,5,q.example\n",
            [[2, 0, 2, 10], [2, 0, 1, 10]],
        ),
        (
            "url,size,Site Name\n/a,5,shop\n/a,5,blog\n",
            [[2, 0, 2, 10], [2, 0, 1, 10]],
        ),
        (
            "url,size,\"it's, odd\"\n/a,5,x=1\n/a,5,\n",
            [[1, 0, 1, 5], [2, 0, 1, 10]],
        ),
        (
            "url,size,asked\n/x.php,5,/a\n/x.php,5,/b\n",
            [[2, 0, 2, 10], [2, 0, 1, 10]],
        ),
        (
            "url,size,payload_len\n/a,5,9000\n",
            [[1, 0, 1, 9000], [1, 0, 1, 5]],
        ),
        (
            "url,content_length,body_sent\n/a,12,7000\n",
            [[1, 0, 1, 7000], [1, 0, 1, 12]],
        ),
        (
            "{\"path\":\"/a\",\"size\":5,\"query\":{\"page\":2}}\n{\"path\":\"/a\",\"size\":5}\n",
            [[1, 0, 1, 5], [2, 0, 1, 10]],
        ),
        ("key,size,count\nk,5,3\n", [[3, 0, 1, 15], [1, 0, 1, 5]]),
        (
            "url,size,rc\n/a,5,200\n/b,5,404\n",
            [[1, 0, 1, 5], [2, 0, 2, 10]],
        ),
        ("url,size,bytes\n/a,5,6\n", [[1, 0, 1, 5], [1, 0, 1, 6]]),
        (
            "url,size,client,x\n/a,5,50001,192.0.2.1\n/a,5,50002,192.0.2.1\n",
            [[2, 1, 1, 10], [2, 2, 1, 10]],
        ),
        (
            "url,size,client,x\n/a,5,10.0.0.1,192.0.2.1\n/a,5,10.0.0.1,192.0.2.2\n",
            [[2, 2, 1, 10], [2, 1, 1, 10]],
        ),
    ] {
        assert_eq!(figures_by_remedy(log, &refusal(log)), expected, "{log}");
    }
}

#[test]
fn sizes_that_are_all_statuses_stop_the_reading_and_both_remedies_work() {
    let log = "url,size,x\n/a,200,4\n/b,304,7\n/c,200,9\n";
    let message = refusal(log);
    let options = message.split("give ").skip(1);
    let apply = |rest: &str| figures(&stats(log, rest.split(';').next().unwrap()));
    assert_eq!(
        options.map(apply).collect::<Vec<_>>(),
        [[3, 0, 3, 704], [2, 0, 2, 13]]
    );
}

#[test]
fn a_lesser_doubt_gets_a_notice_whose_remedy_works() {
    for (log, unaided, with_remedy) in [
        (
            "url,size,cs(Host),x-host-header\n/a,5,d.example,p.example\n/a,5,d.example,q.example\n",
            [2, 0, 1, 10],
            [2, 0, 2, 10],
        ),
        ("url,size,x\n/a,5,192.0.2.1\n", [1, 0, 1, 5], [1, 1, 1, 5]),
        (
            "url,size,wire_bytes\n/a,5,305\n",
            [1, 0, 1, 5],
            [1, 0, 1, 305],
        ),
        (
            "url,size,client_ip\n/a,5,50001\n",
            [1, 1, 1, 5],
            [1, 0, 1, 5],
        ),
        ("key,key_size,size\nk,2,5\n", [1, 0, 1, 5], [1, 0, 1, 7]),
        (
            "key,size,x\nk,5,Read\nk,5,Write\n",
            [2, 0, 1, 10],
            [1, 0, 1, 5],
        ),
        (
            "url,size,remote_addr,x_forwarded_for\n/a,5,10.0.0.1,\"192.0.2.1, 10.0.0.7\"\n/a,5,10.0.0.1,192.0.2.1\n/a,5,10.0.0.1,192.0.2.2\n",
            [3, 2, 1, 15],
            [3, 1, 1, 15],
        ),
    ] {
        let found = stats(log, "");
        assert_eq!(figures(&found), unaided, "{log}");
        assert_eq!(
            figures_by_remedy(log, &notices(&found)),
            [with_remedy],
            "{log}"
        );
    }
}

#[test]
fn the_mapping_that_is_suggested_for_a_table_without_names_works() {
    let log = "1700000000,192.0.2.1,200,700,/a\n1700000001,192.0.2.2,404,9,/b\n";
    let message = refusal(log);
    let option = message.split("suggest ").nth(1).unwrap().trim();
    assert_eq!(figures(&stats(log, option)), [1, 1, 1, 700]);
}

#[test]
fn columns_about_other_things_raise_no_doubt() {
    let line = |n: u32| {
        json!({
            "ts": 1_700_000_000 + n, "client_ip": "192.0.2.1", "request_uri": "/a", "size": 5,
            "uri": "/index.php", "referer": format!("https://r.example/{n}?q=1"),
            "upstream_host": format!("u{n}.example"), "cookie": format!("id={n}"),
            "request_size": 9000 * n, "connection_requests": n, "RequestCount": n,
            "host": {"name": format!("w{n}.example")}, "edge_name": format!("e{n}.example"),
        })
    };
    let message = json!({"level": "info", "msg": "renewed", "identifier": "a.example", "count": 3});
    let found = stats(format!("{}\n{message}\n{}\n", line(1), line(2)), "");
    assert_eq!(
        (figures(&found), &found["notices"]),
        ([2, 1, 1, 10], &json!([]))
    );
}

#[test]
fn a_key_that_first_has_a_value_after_the_sample_is_judged_like_any_other() {
    for early in ["", ",\"request_query\":null"] {
        let found = stats(with_late_record(early, ",\"request_query\":\"a=1\""), "");
        assert_eq!(found["dropped"], json!({"query": 1}));
    }
    for (early, late, expected) in [
        (
            "",
            ",\"x\":{\"y\":\"a=1\"}",
            [[2100, 0, 1, 2100], [2101, 0, 1, 2101]],
        ),
        (
            "",
            ",\"host\":\"p.example\"",
            [[2101, 0, 2, 2101], [2101, 0, 1, 2101]],
        ),
        (
            ",\"x\":\"p.example\"",
            ",\"x\":\"q.example\"",
            [[2101, 0, 2, 2101], [2101, 0, 1, 2101]],
        ),
        (
            ",\"count\":1",
            ",\"count\":9",
            [[2109, 0, 1, 2109], [2101, 0, 1, 2101]],
        ),
    ] {
        let log = with_late_record(early, late);
        let message = refusal(&log);
        assert!(message.contains("t:2101"), "{message}");
        assert_eq!(figures_by_remedy(&log, &message), expected, "{late}");
    }
    let log = with_late_record("", ",\"status\":404");
    assert!(notices(&stats(&log, "")).contains("`status` looks like the status"));
    assert!(
        notices(&stats(&log, "--column query=never")).contains("no record has the key `never`")
    );
}

#[test]
fn durations_are_read_in_the_unit_of_their_producer() {
    let caddy = |duration: &str| {
        format!(
            "{{\"logger\":\"l\",\"request\":{{\"uri\":\"/a\"}},\"size\":5,\"duration\":{duration}}}\n"
        )
    };
    for log in [
        &caddy("0.25"),
        &caddy("250000000"),
        &caddy("\"250ms\""),
        "#Fields: cs-uri-stem bytes time-taken\n/a 5 0.250\n",
        "#Fields: cs-uri-stem sc-bytes time-taken\n/a 5 250\n",
        "{\"httpRequest\":{\"requestUrl\":\"/a\",\"responseSize\":\"5\",\"latency\":\"0.250s\"}}\n",
        "{\"properties\":{\"requestUri\":\"/a\",\"sentBytes\":5,\"timeTaken\":250}}\n",
        "{\"path\":\"/a\",\"bytes_sent\":5,\"response_flags\":\"-\",\"duration\":250}\n",
    ] {
        assert_eq!(retrieval_times(log), ["0.25"], "{log}");
    }
    let years = "key,size,duration_s\nk,5,250000000\n";
    assert!(notices(&stats(years, "")).contains("over an hour; give --retrieval-unit"));
    assert_eq!(requests(years, "--retrieval-unit ns"), ["k,5,0.25"]);
}

#[test]
fn the_cache_status_of_each_cdn_keeps_hits_from_giving_retrieval_times() {
    for (key, miss, hit) in [
        ("x-edge-result-type", json!("Miss"), json!("Hit")),
        ("CacheCacheStatus", json!("expired"), json!("stale")),
        (
            "response_state",
            json!("MISS-CLUSTER"),
            json!("HIT-CLUSTER"),
        ),
        ("cacheStatus", json!("0"), json!("1")),
        ("cacheHit", Value::Null, json!(true)),
        ("upstream_cache_status", json!("MISS"), json!("UPDATING")),
    ] {
        let line = |status, time| json!({"url": "/a", "size": 5, key: status, "latency_ms": time});
        let log = format!("{}\n{}\n", line(miss, 800), line(hit, 1));
        let found = stats(&log, "");
        assert_eq!(found["columns"]["cache_status"], key);
        assert_eq!(found["logged_hit_ratio"], 0.5, "{key}");
        assert!(requests(&log, "")[1].contains(",0.8"), "{key}");
    }
}

#[test]
fn ranges_lifetimes_and_peers_are_found() {
    let akamai = json!({
        "reqTimeSec": "1700000000.5", "cliIP": "192.0.2.1", "reqHost": "a.example", "reqPath": "v/a.mp4",
        "reqMethod": "GET", "statusCode": "200", "bytes": "500", "objSize": "90000", "range": "0-499",
        "maxAgeSec": "60", "edgeIP": "198.51.100.1",
    });
    let nginx = json!({
        "url": "/a", "size": 5, "http_range": "bytes=0-4", "sent_http_content_range": "bytes 0-4/9",
        "http_cache_control": "no-cache", "sent_http_cache_control": "max-age=60",
    });
    let cloudfront = json!({"url": "/a", "size": 5, "sc-range-start": 0, "sc-range-end": 4, "x-edge-location": "AMS1"});
    for (record, expected) in [
        (
            akamai,
            "size=bytes full_size=objSize range=range ttl=maxAgeSec peer=edgeIP host=reqHost time=reqTimeSec",
        ),
        (
            nginx,
            "range=sent_http_content_range cache_control=sent_http_cache_control",
        ),
        (
            cloudfront,
            "range_start=sc-range-start range_end=sc-range-end peer=x-edge-location",
        ),
    ] {
        let found = stats(format!("{record}\n"), "");
        for (field, column) in expected.split(' ').filter_map(|pair| pair.split_once('=')) {
            assert_eq!(found["columns"][field], column, "{record}");
        }
        assert_eq!(
            found["notices"].to_string().matches("not").count(),
            0,
            "{found}"
        );
    }
}

#[test]
fn every_extra_field_survives_a_round_trip_through_csv() {
    let rows = [
        "1,/a,5,other,parent-hit,'=edge,bytes=0-4,9,max-age=60,get",
        "2,/b,7,other,miss,e2,,,no-store,set",
    ];
    let header =
        "time_s,url,size,content_type,cache_status,peer,range,full_size,cache_control,operation";
    assert_eq!(
        requests(format!("{header}\n{}\n", rows.join("\n")), "--methods all"),
        rows
    );
}

#[test]
fn a_w3c_log_without_dates_takes_them_from_its_directive_and_passes_midnight() {
    let log = "#Date: 01-Jan-1970 23:00:00\n#Fields: time cs-uri bytes\n23:59:59 /a 5\n00:00:01 /a 5\n\
               #Date: 1970-01-11 00:00:00\n00:00:02 /a 5\n";
    let time = |row: &String| row.split(',').next().unwrap().to_owned();
    let times: Vec<_> = requests(log, "").iter().map(time).collect();
    assert_eq!(times, ["86399", "86401", "864002"]);
}

#[test]
fn zeeks_http_log_is_read_and_its_other_logs_are_left_out() {
    let http = "#separator \\x09\n#fields\tts\tid.orig_h\tid.resp_h\thost\turi\trequest_body_len\tresponse_body_len\tusername\n\
                #types\ttime\taddr\taddr\tstring\tstring\tcount\tcount\tstring\n\
                1700000000.1\t192.0.2.1\t10.0.0.1\ta.example\t/a b\t0\t5\tann\n\
                1700000001.1\t192.0.2.2\t10.0.0.1\ta.example\t/a b\t0\t5\t-\n\
                1700000002.1\t192.0.2.3\t10.0.0.2\tb.example\t/a b\t0\t7\t(empty)\n#close\t2023\n";
    let sandbox = Sandbox::new();
    sandbox.write("zeek/http.log", http).write(
        "zeek/dns.log",
        "#fields\tts\tquery\n1700000000.1\ta.example\n",
    );
    let found = sandbox.json("trace stats zeek");
    assert_eq!(figures(&found), [3, 3, 2, 17]);
    assert!(notices(&found).contains("dns.log"));
}

#[test]
fn scripts_prose_and_other_tables_in_a_folder_are_left_out() {
    let sandbox = Sandbox::new();
    sandbox
        .write("logs/day", "time,url,size\n1700000000,/a,5\n")
        .write("logs/script", "import sys\nfor line in sys.stdin:\n    time, url, size = line.split()\n    print(time, url)\n")
        .write("logs/notes", "Columns:\ntime, url, size\nThe first is in seconds, as usual.\nAsk before you delete them.\n")
        .write("logs/totals", "date,bytes\n2023-11-14,900\n")
        .write("logs/state", "{\"offset\":9}\n");
    let found = sandbox.json("trace stats logs");
    assert_eq!(figures(&found), [1, 0, 1, 5]);
    assert!(notices(&found).contains("left out 4 files"), "{found}");
}

#[test]
fn any_delimiter_can_be_given() {
    assert_eq!(
        requests("time_s~key~size\n1~a,b~5\n", "--delimiter '~'"),
        ["1,\"a,b\",5"]
    );
    let flags = "--delimiter : --column object=1,size=2";
    assert_eq!(requests("a;b:5\nc;d:7\n", flags), ["a;b,5", "c;d,7"]);
}

#[test]
fn a_column_of_whole_times_is_preferred_to_one_of_days() {
    let log = "date,req_time,key,size\n2023-11-14,2023-11-14T22:13:20Z,k,5\n";
    assert_eq!(requests(log, ""), ["1700000000,k,5"]);
}

#[test]
fn windows_and_dotnet_ticks_become_calendar_times() {
    let table = |ticks: u64| format!("time,key,size\n{ticks},k,5\n");
    assert_eq!(
        requests(table(133_444_736_000_000_000), ""),
        ["1700000000,k,5"]
    );
    assert_eq!(
        requests(table(638_355_968_000_000_000), "--time-unit 100ns"),
        ["1700000000,k,5"]
    );
}

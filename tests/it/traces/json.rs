//! JSON Lines, as nginx, Caddy, Cloudflare and others write it.

use serde_json::json;

use super::{refuses, requests, stats};

#[test]
fn the_keys_of_each_server_are_recognised() {
    let nginx = json!({
        "time_local": "14/Nov/2023:22:13:20 +0000", "msec": "1700000000.250", "remote_addr": "10.0.0.1",
        "host": "x.test", "request": "GET /a HTTP/1.1", "uri": "/index.php", "status": "200",
        "bytes_sent": "350", "body_bytes_sent": "50", "request_length": "80", "request_time": "0.6",
        "upstream_response_time": "0.500, 0.1", "sent_http_content_type": "image/png",
    });
    let caddy = json!({
        "level": "info", "ts": 1_700_000_000.25, "logger": "http.log.access",
        "request": {
            "remote_ip": "10.8.8.8", "client_ip": "10.0.0.1", "method": "GET", "host": "x.test", "uri": "/a",
            "headers": {"Content-Type": ["text/html"]}, "tls": {"server_name": "y.test"},
        },
        "bytes_read": 0, "duration": 0.5, "size": 50, "status": 200,
        "resp_headers": {"Content-Type": ["image/png"], "Content-Length": ["9"]},
    });
    let cloudflare = json!({
        "ClientIP": "10.0.0.1", "ClientRequestHost": "x.test", "ClientRequestMethod": "GET",
        "ClientRequestURI": "/a", "ClientRequestBytes": 80, "EdgeEndTimestamp": 1_700_000_009_000_000_000u64,
        "EdgeStartTimestamp": 1_700_000_000_250_000_000u64, "EdgeResponseBytes": 50,
        "EdgeResponseStatus": 200, "OriginResponseStatus": 304, "OriginResponseDurationMs": 500,
        "EdgeResponseContentType": "image/png", "CacheCacheStatus": "miss",
    });
    let nested = json!({"event": {
        "@timestamp": "2023-11-14T22:13:20.25Z", "client": {"ip": "10.0.0.1"}, "latency_ms": 500,
        "request": {"url": "/a", "host": "x.test", "size": 80}, "upstream": {"status": 502},
        "response": {"size": 50, "status": 200, "mime": "image/png"},
    }});
    for (record, cache_status) in [
        (nginx, ""),
        (caddy, ""),
        (cloudflare, ",miss"),
        (nested, ""),
    ] {
        let expected = [format!(
            "1700000000.250,x.test/a,50,10.0.0.1,image,0.5{cache_status}"
        )];
        assert_eq!(requests(format!("{record}\n"), ""), expected, "{record}");
    }
}

#[test]
fn a_nested_key_can_be_mapped() {
    let line = "{\"a\":{\"b\":\"k\",\"c\":[9]}}\n";
    refuses(line, "", &["keys are: a.b, a.c"]);
    assert_eq!(requests(line, "--column object=a.b,size=a.c"), ["k,9"]);
}

#[test]
fn server_messages_bad_requests_and_truncated_lines_are_counted_separately() {
    let log = [
        &br#"{"ts":1700000000,"level":"info","msg":"started"}"#[..],
        br#"{"ts":1700000001,"method":"GET","uri":"/\x22a","status":200,"size":5}"#,
        b"{\"size\":5,\"status\":200,\"uri\":\"/\xe9\",\"method\":\"GET\",\"ts\":1700000002}",
        b"{\"ts\":1700000002,\"method\":\"GET\",\"uri\":\"/\xe8\",\"status\":200,\"size\":5}",
        br#"{"ts":1700000003,"method":"","uri":"","status":400,"size":0}"#,
        br#"{"ts":1700000004,"method":"GET","uri":"/a","status":200,"size":5"#,
    ];
    let found = stats(log.join(&b'\n'), "");
    assert_eq!(found["objects"], 3);
    assert_eq!(
        found["dropped"],
        json!({"malformed": 1, "method": 1, "no_request": 1})
    );
}

#[test]
fn ids_keep_all_of_their_digits_or_are_refused() {
    let log =
        "{\"id\":18446744073709551614,\"size\":1}\n{\"id\":18446744073709551615,\"size\":1}\n";
    assert_eq!(stats(log, "")["objects"], 2);
    refuses(
        "{\"id\":28446744073709551615,\"size\":1}\n",
        "",
        &["first digits"],
    );
}

#[test]
fn a_json_document_is_refused_with_the_command_that_converts_it() {
    let array = json!([{"url": "/a", "size": 1}, {"url": "/b", "size": 1}]);
    refuses(array.to_string(), "", &["jq -c"]);
    refuses(format!("{array:#}"), "", &["jq -c"]);
}

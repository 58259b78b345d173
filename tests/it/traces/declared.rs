//! Logs that are read by `--log-format`, and the built-in formats that are format strings.

use super::{counts, notices, refuses, requests, stats};
use crate::support::Sandbox;

const DATE: &str = "14/Nov/2023:22:13:20 +0000";

/// The option that declares `format`, quoted for the shell.
pub(super) fn option(format: &str) -> String {
    format!("--log-format={}", shlex::try_quote(format).unwrap())
}

/// The one request that `line` gives, as a row of CSV.
#[track_caller]
fn request(format: &str, line: &str) -> String {
    let flags = format!("--keep-queries --statuses all {}", option(format));
    requests(format!("{line}\n"), &flags).join("\n")
}

/// The options in a message that start with `name` and have their value in single quotes.
fn suggested(message: &str, name: &str) -> Vec<String> {
    let start = format!("{name} '");
    let values = message.split(&start).skip(1);
    let option = |rest: &str| format!("{start}{}'", rest.split('\'').next().unwrap());
    values.map(option).collect()
}

#[test]
fn a_directive_may_be_pasted_whole_or_in_part() {
    let line = format!("10.0.0.1 [{DATE}] \"GET /a.png HTTP/1.1\" 200\t50");
    for format in [
        "$remote_addr [$time_local] \"$request\" $status\t$body_bytes_sent",
        "  # ours\n  log_format main '$remote_addr [$time_local] ' # who\r\n \"\\\"${request}\\\" \"\n '$status\\t$bytes_sent';\n",
        "'$remote_addr [$time_local] '\n  '\"$request\" $status\\t$bytes_sent';",
        r#"LogFormat "%h %t \"%r\" %>s\t%b" mine"#,
        "LogFormat \"%h %t \\\n\\\"%r\\\" %>s\\t%b\"",
        r#"CustomLog logs/access_log "%h %t \"%r\" %>s\t%b""#,
        r#""%h %t \"%r\" %>s\t%b""#,
        r#"%h %t \"%r\" %>s\t%b"#,
        r#"accesslog.format = "%h %t \"%r\" %s\t%b""#,
        r#"/usr/bin/varnishncsa -a -F '%h %t "%r" %s\t%b'"#,
        "logformat mine %>a [%tl] \"%rm %ru HTTP/%rv\" %>Hs\t%<st",
        r#"log-format %ci\ [%trg]\ %{+Q}r\ %ST\t%B"#,
        "%ci [%trg] %{+Q}r %ST\t%B",
        "%<chi> [%<cqtn>] \"%<cqtx>\" %<pssc>\t%<pscl>",
    ] {
        let expected = "1700000000,/a.png,50,10.0.0.1,image";
        assert_eq!(request(format, &line), expected, "{format}");
    }
}

#[test]
fn durations_have_the_unit_that_their_server_documents() {
    for (format, value) in [
        ("$request_uri $request_time", "0.250"),
        ("$request_uri $upstream_response_time", "0.100, - : 0.150"),
        (
            "$request_uri $request_time $upstream_response_time",
            "9.000 0.250",
        ),
        ("%U %D", "250000"),
        ("%U %T %{ms}T", "0 250"),
        ("%U %{us}T", "250000"),
        ("%U %{Varnish:time_firstbyte}x", "0.250000"),
        ("%ru %6tr", "   250"),
        ("%ru %tr %<tt", "900 250"),
        ("%HU %TR/%Tw/%Tr/%Ta", "-1/0/9/250"),
    ] {
        let row = request(format, &format!("/a.png {value}"));
        assert_eq!(row, "/a.png,1,image,0.25", "{format}");
    }
    assert_eq!(request("%U %T", "/a.png 3"), "/a.png,1,image");
}

#[test]
fn a_time_may_be_spread_over_several_variables() {
    for (format, value) in [
        ("$msec $uri", "1700000000.025"),
        ("%{msec}t %U", "1700000000025"),
        ("%{sec}t%{msec_frac}t %U", "1700000000025"),
        (
            "%{%d.%m.%Y %T}t,%{usec_frac}t %{%z}t %U",
            "14.11.2023 23:13:20,025000 +0100",
        ),
        (
            "%{end:%F %X %Z}t %{msec_frac}t %U",
            "2023-11-14 22:13:20 UTC 025",
        ),
        ("%ts.%tu %ru", "1700000000.25"),
        ("%tr %HU", "14/Nov/2023:22:13:20.025"),
    ] {
        let row = request(format, &format!("{value} /a.png"));
        assert_eq!(row, "1700000000.025,/a.png,1,image", "{format}");
    }
    let (line, format) = ("22:13 /a.png\n", option("%{%H:%M}t %U"));
    refuses(line, &format, &["not a whole date", "--column time=absent"]);
    assert_eq!(
        stats(line, &format!("{format} --column time=absent"))["kept"],
        1
    );
}

#[test]
fn the_fields_of_a_cache_are_read_in_every_dialect() {
    let haproxy = "capture response header X-Cache len 9\ncapture response header Content-Range \
                   len 50\ncapture response header Cache-Control len 50\nlog-format \"%HU %H %hr %hs\"";
    for (format, line) in [
        (
            "$request_uri $hostname $upstream_cache_status $sent_http_content_range $sent_http_cache_control",
            "/a.png e1 HIT bytes 0-9/100 public, max-age=60",
        ),
        (
            haproxy,
            "/a.png e1 {HIT|bytes 0-9/100|public,#20max-age=60}",
        ),
    ] {
        let expected = "/a.png,1,image,hit,e1,bytes=0-9,100,max-age=60";
        assert_eq!(request(format, line), expected, "{format}");
    }
    let squid = "%ru %Ss %{Content-Range}<h %{Cache-Control}<h";
    let row = request(
        squid,
        "/a.png TCP_MEM_HIT bytes%200-9/100 public,%20max-age=60",
    );
    assert_eq!(row, "/a.png,1,image,hit,bytes=0-9,100,max-age=60");
}

#[test]
fn variables_without_a_separator_make_one_url() {
    let nginx = "$scheme://$host$uri$is_args$args $status";
    assert_eq!(
        request(nginx, "http://a.test/b.png- 200"),
        "a.test/b.png,1,image"
    );
    assert_eq!(
        request(nginx, "http://a.test/b.png?c=- 200"),
        "a.test/b.png?c=-,1,image"
    );
    assert_eq!(
        request("%V %U%q %>s", "a.test /b c.png?d 200"),
        "\"a.test/b c.png?d\",1,image"
    );
    assert_eq!(
        request("%HP %HQ %ST", "/b.png 200\n/b.png ?c 200"),
        "/b.png,1,image\n/b.png?c,1,image"
    );
    refuses(
        "/a 2005\n",
        &option("$uri $status$bytes_sent"),
        &["nothing separates `$status`", "`$_`"],
    );
    assert_eq!(request("$uri $_", "/a.png 2005"), "/a.png,1,image");
}

#[test]
fn a_line_that_diverges_is_shown_with_the_place() {
    let format = option("$remote_addr \"$request\" $status $body_bytes_sent");
    for (line, place) in [
        (
            "::1 \"GET /a\" HIT 200 5",
            "at column 14, the format has `$status` (a status) and a space, but the line has `HIT 200 5`",
        ),
        (
            "::1 \"GET /a\" 200 200 5",
            "at column 18, the format has `$body_bytes_sent` (a number) and the end of the line",
        ),
        ("::1 \"GET /a\" \"a.test\" 200 5", "at column 14"),
        (
            "::1 443 \"GET /a\" 200 5",
            "at column 1, the format has `$remote_addr` and ` \"`",
        ),
    ] {
        refuses(format!("{line}\n"), &format, &["t:1", place]);
    }
}

#[test]
fn a_line_with_two_readings_is_not_guessed_at() {
    let format = option("$http_user_agent,$uri,$http_cookie");
    refuses(
        "Agent,/a,/b,c\n",
        &format,
        &["unclear which part is `$uri`"],
    );
    let format = "$http_user_agent,$status,$request_uri";
    assert_eq!(
        request(format, "A (B, like C),200,/a.png"),
        "/a.png,1,image"
    );
}

#[test]
fn a_format_that_two_servers_could_mean_is_refused_with_both_directives() {
    let (line, sandbox) = ("GET /a HTTP/1.1 200 50\n", Sandbox::new());
    let command = format!("trace stats t {}", option("%r %s %b"));
    let (_, error) = sandbox.write("t", line).exits(2, &command);
    assert!(error.contains("Apache's or HAProxy's"), "{error}");
    let remedies = suggested(&error, "--log-format");
    let bytes = remedies
        .iter()
        .map(|remedy| stats(line, remedy)["bytes"].clone());
    assert_eq!(Vec::from_iter(bytes), [50, 1]);
    // Only Apache puts its time in brackets.
    let row = request(
        "%t %r %s %b",
        &format!("[{DATE}] GET /a.png HTTP/1.1 200 50"),
    );
    assert_eq!(row, "1700000000,/a.png,50,image");
}

#[test]
fn an_unusable_format_is_refused_with_the_reason() {
    for (format, cause) in [
        ("$remote_addr $status", "no variable that names the object"),
        (" - [] \"\"", "single quotes"),
        (
            "%ts.%03tu %ru %zz",
            "`%zz`, which is no known code of Squid",
        ),
        ("log_format a '$uri;", "a quote is not closed"),
        ("log_format a escape=xml '$uri';", "escape=xml"),
        (
            "log_format a '$uri';\nlog_format b '$uri';",
            "2 log formats",
        ),
        ("$uri\n$status", "line break"),
    ] {
        refuses("/a 200\n", &option(format), &[cause, "help:"]);
    }
}

#[test]
fn an_unused_variable_that_could_change_the_counts_comes_with_the_option_that_uses_it() {
    let log =
        "10.0.0.1 /a 5 a.example \"192.0.2.1, 10.0.0.9\"\n10.0.0.1 /a 7 b.example \"192.0.2.2\"\n";
    let format = option("$remote_addr $request_uri $bytes_sent $site \"$http_x_forwarded_for\"");
    let first = stats(log, &format);
    assert_eq!(counts(&first), [2, 1, 1, 14, 7]);
    let remedies = suggested(&notices(&first), "--column").join(" ");
    assert_eq!(
        counts(&stats(log, &format!("{format} {remedies}"))),
        [2, 2, 2, 12, 12]
    );
    refuses(
        log,
        &format!("{format} --column host=sight"),
        &["no variable `sight`", "$site"],
    );
}

#[test]
fn sizes_that_are_all_statuses_get_a_notice() {
    let stats = stats(
        "/a 200 5\n/b 200 7\n/c 404 9\n",
        &option("$request_uri $bytes_sent $_"),
    );
    assert!(notices(&stats).contains("look like status codes"));
}

#[test]
fn a_folder_may_hold_an_error_log_but_no_access_log_in_another_format() {
    let error = "2023/11/14 22:13:20 [error] 7#7: no file, request: \"GET /c HTTP/1.1\"\n";
    let sandbox = Sandbox::new();
    sandbox.write("logs/access.log", "Nov 14 22:13:20 e1 nginx[7]: /a 50\n");
    sandbox.write("logs/error.log", error);
    let command = format!("trace stats logs {}", option("$request_uri $bytes_sent"));
    let stats = sandbox.json(&command);
    assert_eq!(counts(&stats), [1, 0, 1, 50, 50]);
    assert!(notices(&stats).contains("error.log") && stats["records"] == 1);
    sandbox.write("logs/old.log", super::common_line(0, "/b").repeat(6));
    sandbox.refuses(&command, &["old.log:1: at column 10"]);
}

#[test]
fn built_in_formats_are_detected() {
    let balancer = "2023-11-14T22:13:20.000000Z lb 192.0.2.1:5000 10.0.0.1:80 0.001 0.250 0.000 200 \
                    200 90 50 \"GET http://a.test:80/a.png HTTP/1.1\" \"A (B, like C)\" - -";
    let s3 = format!("79a5 media [{DATE}] 192.0.2.1 - 3E57");
    let haproxy = "192.0.2.1:5000 [14/Nov/2023:22:13:20.000] web~ files/f1 0/0/1/9/250 200 50 - - ---- 1/1/0/0/0 0/0";
    let ats =
        format!("192.0.2.1 - - [{DATE}] \"GET /a.png HTTP/1.1\" 200 50 200 50 0 0 90 80 90 80 0");
    let request = "\"GET /a.png HTTP/1.1\"";
    let rest = "50,192.0.2.1,image";
    for (format, log, expected) in [
        (
            "alb",
            format!("h2 {balancer}"),
            format!("http://a.test:80/a.png,{rest},0.25"),
        ),
        (
            "alb",
            balancer.into(),
            format!("http://a.test:80/a.png,{rest},0.25"),
        ),
        (
            "s3",
            format!(
                "{s3} REST.GET.OBJECT a.png {request} 200 - 50 50 250 9 \"-\" \"A \"B\"\" -\n\
                     {s3} S3.EXPIRE.OBJECT b.png - - - - 7 - - - - -"
            ),
            format!("media/a.png,{rest},0.25,50"),
        ),
        (
            "haproxy",
            format!("Proxy web started.\n{haproxy} {request}"),
            format!("/a.png,{rest},0.25"),
        ),
        (
            "haproxy",
            format!("Nov 14 22:13:20 lb haproxy[7]: {haproxy} {{A (B)|a.example}} {{}} {request}"),
            format!("a.example/a.png,{rest},0.25"),
        ),
        (
            "lighttpd",
            format!("192.0.2.1 a.example - [{DATE}] {request} 200 50 \"-\" \"A\""),
            format!("a.example/a.png,{rest}"),
        ),
        ("traffic-server", ats.clone(), format!("/a.png,{rest}")),
        (
            "traffic-server",
            format!("{ats} DIRECT FIN FIN TCP_MISS"),
            format!("/a.png,{rest},miss"),
        ),
    ] {
        let log = log + "\n";
        let stats = stats(&log, "");
        assert_eq!(stats["formats"][0], format, "{log}");
        assert!(stats["dropped"]["malformed"].is_null(), "{log}");
        assert_eq!(requests(&log, ""), [format!("1700000000,{expected}")]);
    }
}

//! Seeded random formats: intact ones are read exactly, and damaged ones never cause a panic.
//!
//! `COOPCACHE_MUTATIONS` sets the number of damaged cases, for a longer run.

use coopcache::trace::{Settings, load};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::declared::option;
use super::requests;

/// The ways to log one thing: each is a part of a format, and the text that the server writes for
/// it, in which names between angle brackets stand for the values of a record.
type Choices = &'static [(&'static str, &'static str)];

struct Dialect {
    /// The directive, with `FORMAT` for the format.
    directive: &'static str,
    /// The time, client, host, request, status, size and duration.
    fields: [Choices; 7],
    /// Variables that must not change the result.
    others: Choices,
    /// Variables for text without quotes, of which a format may have one.
    bare_text: Choices,
}

#[rustfmt::skip]
const DIALECTS: [Dialect; 4] = [
    Dialect {
        directive: "log_format custom 'FORMAT';",
        fields: [
            &[("[$time_local]", "[14/Nov/2023:23:13:<ss> +0100]"), ("$time_local", "14/Nov/2023:22:13:<ss> +0000"), ("$time_iso8601", "2023-11-14T17:13:<ss>-05:00"), ("$msec", "<epoch>.000")],
            &[("$remote_addr", "<client>"), ("$remote_addr:$remote_port", "<client>:50123"), ("\"$http_x_forwarded_for\"", "\"<client>, 10.0.0.9\"")],
            &[("$host", "<host>"), ("\"$http_host\"", "\"<host>\""), ("host=$server_name", "host=<host>")],
            &[("\"$request\"", "\"<method> <path><query> HTTP/1.1\""), ("$request", "<method> <path><query> HTTP/2.0"), ("$request_method $request_uri", "<method> <path><query>")],
            &[("$status", "<status>"), ("\"$status\"", "\"<status>\"")],
            &[("$body_bytes_sent", "<size>"), ("$bytes_sent", "<size>"), ("$bytes_sent/$body_bytes_sent", "77/<size>")],
            &[("$request_time", "0.<ms>"), ("$upstream_response_time", "0.000, 0.<ms>"), ("urt=\"$upstream_response_time\"", "urt=\"0.<ms>\"")],
        ],
        others: &[("$remote_user", "-"), ("$upstream_status", "502, 200"), ("$request_length", "404"), ("\"$http_user_agent\"", "\"A \\x22B\\x22 200 | (C, D)\""), ("$upstream_addr", "10.0.0.1:80 : 10.0.0.2:80"), ("\"$http_referer\"", "\"http://c.test/?d\""), ("$own", "17")],
        bare_text: &[("$http_user_agent", "Agent/5.0 (X11; Linux, like Other)")],
    },
    Dialect {
        directive: "LogFormat 'FORMAT' custom",
        fields: [
            &[("%t", "[14/Nov/2023:22:13:<ss> +0000]"), ("%{%Y-%m-%d %H:%M:%S}t", "2023-11-14 22:13:<ss>"), ("%{usec}t", "<epoch>000000"), ("%{sec}t.%{msec_frac}t", "<epoch>.000")],
            &[("%h", "<client>"), ("%a:%{remote}p", "<client>:50123")],
            &[("%V", "<host>"), ("%v:%p", "<host>:443"), ("\"%{Host}i\"", "\"<host>\"")],
            &[("\"%r\"", "\"<method> <path><query> HTTP/1.1\""), ("\"%m %U%q %H\"", "\"<method> <path><query> HTTP/1.1\""), ("%m %U \"%q\"", "<method> <path> \"<query>\"")],
            &[("%>s", "<status>"), ("%s", "<status>"), ("%s/%>s", "302/<status>")],
            &[("%b", "<size>"), ("%O", "<size>"), ("%O/%B", "77/<size>")],
            &[("%D", "<ms>000"), ("%{ms}T", "<ms>"), ("%T/%{us}T", "0/<ms>000")],
        ],
        others: &[("%l", "-"), ("%u", "ann"), ("%I", "404"), ("\"%{User-Agent}i\"", "\"A \\\"B\\\" 200 | \\\\\""), ("\"%!200{Referer}i\"", "\"-\""), ("%{UNIQUE_ID}e", "ZVPw"), ("100%%", "100%")],
        bare_text: &[("%{User-Agent}i", "Agent/5.0 (X11; Linux, like Other)")],
    },
    Dialect {
        directive: "logformat custom FORMAT",
        fields: [
            &[("%ts.%03tu", "<epoch>.000"), ("[%tl]", "[14/Nov/2023:22:13:<ss> +0000]"), ("%{%Y/%m/%d %T}tg", "2023/11/14 22:13:<ss>"), ("%tS", "<epoch>.000")],
            &[("%>a", "<client>"), ("%-20>a", "<client>    "), ("%>a:%>p", "<client>:50123")],
            &[("%>rd", "<host>"), ("%{Host}>h", "<host>"), ("%http::>h{Host}", "<host>")],
            &[("%rm %ru", "<method> <path><query>"), ("\"%>rm %>ru HTTP/%rv\"", "\"<method> <path><query> HTTP/1.1\""), ("%rm %rp", "<method> <path><query>")],
            &[("%03>Hs", "<status>"), ("%<Hs/%>Hs", "304/<status>")],
            &[("%<st", "<size>"), ("%9<st", "     <size>"), ("%>st/%<st", "77/<size>")],
            &[("%6tr", "   <ms>"), ("%<tt", "<ms>")],
        ],
        others: &[("%[un", "-"), ("%Sh/%<a", "HIER_DIRECT/10.0.0.1"), ("%sn", "404"), ("%#{User-Agent}>h", "A%20B"), ("\"%\"{Referer}>h\"", "\"a \\\"b\\\"\""), ("%ssl::>sni", "-")],
        bare_text: &[("%'{User-Agent}>h", "Agent/5.0 (X11; Linux, like Other)")],
    },
    Dialect {
        directive: "log-format 'FORMAT'",
        fields: [
            &[("[%tr]", "[14/Nov/2023:22:13:<ss>.000]"), ("%Ts.%ms", "<epoch>.000"), ("%T", "14/Nov/2023:22:13:<ss> +0000")],
            &[("%ci:%cp", "<client>:50123"), ("%{+Q}ci", "\"<client>\""), ("%[src]", "<client>")],
            &[("%[req.hdr(host),lower]", "<host>"), ("%{+Q}[req.hdr(Host)]", "\"<host>\"")],
            &[("%{+Q}r", "\"<method> <path><query> HTTP/1.1\""), ("%HM %HU %HV", "<method> <path><query> HTTP/1.1"), ("%HM %HP%HQ", "<method> <path><query>")],
            &[("%ST", "<status>")],
            &[("%B", "<size>"), ("%U/%B", "77/+<size>")],
            &[("%TR/%Tw/%Tc/%Tr/%Ta", "0/-1/1/2/<ms>"), ("%Tr", "<ms>")],
        ],
        others: &[("%b/%s", "files/f1"), ("%tsc", "----"), ("%ac/%fc", "200/404"), ("%{+Q}CC", "\"\""), ("%si:%sp", "-:-")],
        bare_text: &[("%[req.fhdr(User-Agent)]", "Agent/5.0 (X11; Linux, like Other)")],
    },
];

/// A log in a random format, and the CSV rows of the requests in it.
struct Case {
    directive: String,
    format: String,
    log: String,
    rows: Vec<String>,
}

fn random_case(rng: &mut Pcg64) -> Case {
    let dialect = DIALECTS.choose(rng).unwrap();
    let mut parts = Vec::from(dialect.fields.map(|all| *all.choose(rng).unwrap()));
    let optional = dialect.others.iter().chain(dialect.bare_text);
    parts.extend(optional.filter(|_| rng.random_bool(0.4)));
    parts.shuffle(rng);
    let separator = [" ", " ", "\t", "|", " | "].choose(rng).unwrap();
    let (formats, texts): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
    let (format, pattern) = (formats.join(separator), texts.join(separator));
    let (mut log, mut rows) = (String::new(), Vec::new());
    for second in 0..12 {
        let mut pick = |all: &[&'static str]| *all.choose(rng).unwrap();
        let (client, host) = (
            pick(&["192.0.2.1", "2001:db8::7"]),
            pick(&["a.test", "b.test"]),
        );
        let (mut method, mut status) =
            (pick(&["GET", "GET", "POST"]), pick(&["200", "200", "404"]));
        if second == 0 {
            (method, status) = ("GET", "200");
        }
        let (path, query) = (format!("/{second}%20b.png"), pick(&["", "?c=1&d"]));
        let (size, milliseconds) = (rng.random_range(1..9_000), rng.random_range(100..1_000));
        let epoch = 1_700_000_000 + second;
        let values: [(&str, &dyn std::fmt::Display); 10] = [
            ("<ss>", &(20 + second)),
            ("<epoch>", &epoch),
            ("<client>", &client),
            ("<host>", &host),
            ("<method>", &method),
            ("<path>", &path),
            ("<query>", &query),
            ("<status>", &status),
            ("<size>", &size),
            ("<ms>", &milliseconds),
        ];
        let fill = |line: String, (name, value): &(&str, &dyn std::fmt::Display)| {
            line.replace(name, &value.to_string())
        };
        log += &(values.iter().fold(pattern.clone(), fill) + "\n");
        if (method, status) == ("GET", "200") {
            let seconds = f64::from(milliseconds) / 1e3;
            rows.push(format!(
                "{epoch},{host}{path}{query},{size},{client},image,{seconds}"
            ));
        }
    }
    Case {
        directive: dialect.directive.replace("FORMAT", &format),
        format,
        log,
        rows,
    }
}

#[test]
fn records_in_a_random_format_are_read_exactly() {
    let mut rng = Pcg64::seed_from_u64(1995);
    for _ in 0..300 {
        let case = random_case(&mut rng);
        let text = if rng.random() {
            &case.directive
        } else {
            &case.format
        };
        let rows = requests(&case.log, &format!("--keep-queries {}", option(text)));
        assert_eq!(rows, case.rows, "{text}\n{}", case.log);
    }
}

/// Replaces a few short stretches of `text` by punctuation, or by other stretches of it.
fn damaged(text: &str, rng: &mut Pcg64) -> Vec<u8> {
    #[rustfmt::skip]
    const INSERTS: [&str; 30] = [
        "", "", " ", "  ", "\t", "\n", "\"", "'", "\\", "$", "%", "{", "}", "[", "]", "(", "|", ",", ":",
        "-", "#", ";", "é", "\0", "99999999999999999999", "%Z", "%*", " $_text", "%hr", "%{+Q}o",
    ];
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..rng.random_range(0..4) {
        let mut stretch = |longest: usize| {
            let start = rng.random_range(0..=bytes.len());
            start..(start + rng.random_range(0..longest)).min(bytes.len())
        };
        let (removed, copied) = (stretch(5), stretch(20));
        let new = match rng.random_range(0..4) {
            0 => bytes[copied].to_vec(),
            _ => INSERTS.choose(rng).unwrap().as_bytes().to_vec(),
        };
        bytes.splice(removed, new);
    }
    bytes
}

#[test]
fn a_damaged_format_or_line_is_read_or_refused_with_a_remedy() {
    let cases = std::env::var("COOPCACHE_MUTATIONS").map_or(500, |count| count.parse().unwrap());
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut rng = Pcg64::seed_from_u64(1995);
    let mut read = 0;
    for _ in 0..cases {
        let case = random_case(&mut rng);
        let text = if rng.random() {
            &case.directive
        } else {
            &case.format
        };
        let format = String::from_utf8_lossy(&damaged(text, &mut rng)).into_owned();
        let lines = case.log.split_inclusive('\n').take(4);
        let log: Vec<u8> = lines.flat_map(|line| damaged(line, &mut rng)).collect();
        std::fs::write(&file, &log).unwrap();
        let settings =
            serde_json::json!({"path": [file.path()], "log_format": format, "keep_queries": true});
        let settings: Settings = serde_json::from_value(settings).unwrap();
        let context = format!("{format}\n{}", log.escape_ascii());
        match std::panic::catch_unwind(|| load(&settings)).expect(&context) {
            Ok(loaded) => {
                let reading = loaded.reading;
                let dropped: u64 = reading.dropped.values().sum();
                assert_eq!(reading.records, reading.kept + dropped, "{context}");
                read += 1;
            }
            Err(error) => assert!(error.to_string().contains("help:"), "{error}\n{context}"),
        }
    }
    assert!(
        read > cases / 10 && read < cases,
        "{read} of {cases} were read"
    );
}

//! Detection in space-separated logs whose words are added, moved or prefixed, and its remedies.

use serde_json::Value;

use super::{counts, notices, refuses, requests, stats};
use crate::support::Sandbox;

/// A log in which `{t}` is a bracketed time, `{c}` one of three clients, `{r}` a quoted request,
/// `{s}` a size and `{x}` the row's own text. A row is a path, a size and that text.
fn log(template: &str, rows: &[(&str, u64, &str)]) -> String {
    let line = |(n, (path, size, text)): (usize, &(&str, u64, &str))| {
        let time = format!("[02/Mar/2024:00:{:02}:{:02} +0000]", n / 60, n % 60);
        (template.replace("{t}", &time))
            .replace("{c}", &format!("192.0.2.{}", n % 3))
            .replace("{r}", &format!("\"GET {path} HTTP/1.1\""))
            .replace("{s}", &size.to_string())
            .replace("{x}", text)
            + "\n"
    };
    rows.iter().enumerate().map(line).collect()
}

/// Four requests for one object of 70 bytes, in which `{x}` alternates between two texts.
fn one_object(template: &str, texts: [&str; 2]) -> String {
    log(template, &[0, 1, 0, 1].map(|n| ("/a", 70, texts[n])))
}
const ONE_OBJECT: [u64; 5] = [4, 3, 1, 280, 70];

/// Like [`one_object`], but the size is 5,000 bytes with the second text.
fn two_objects(template: &str, texts: [&str; 2]) -> String {
    log(
        template,
        &[0, 1, 0, 1].map(|n| ("/a", [70, 5_000][n], texts[n])),
    )
}
const TWO_OBJECTS: [u64; 5] = [4, 3, 2, 10_140, 5_070];
const MERGED: [u64; 5] = [4, 3, 1, 20_000, 5_000];

/// The options that an error offers, each on a line of its own.
pub(super) fn offered_options(error: &str) -> Vec<&str> {
    let lines = error.lines().map(str::trim);
    lines.filter(|line| line.starts_with("--")).collect()
}

/// Asserts that the log is refused for `cause`, and returns the counts that each remedy gives.
#[track_caller]
fn counts_by_remedy(log: &str, flags: &str, cause: &str) -> Vec<[u64; 5]> {
    let sandbox = Sandbox::new();
    let (_, error) = (sandbox.write("t", log)).exits(2, &format!("trace stats t {flags}"));
    assert!(error.contains(cause), "{error}");
    let apply = |options: &&str| counts(&stats(log, &format!("{flags} {options}")));
    offered_options(&error).iter().map(apply).collect()
}

/// The options in the notice that contains `cause`.
#[track_caller]
fn options_in_notice(found: &Value, cause: &str) -> String {
    let mut all = found["notices"].as_array().unwrap().iter();
    let notice = all.find(|notice| notice.as_str().unwrap().contains(cause));
    let notice = notice.unwrap_or_else(|| panic!("no `{cause}` in {}", notices(found)));
    let (_, options) = notice.as_str().unwrap().split_once(", give ").unwrap();
    options.into()
}

#[test]
fn words_that_cannot_change_the_counts_are_passed_over() {
    for (template, texts) in [
        ("{c} {x} - - {t} {r} 200 {s}", ["50001", "50002"]),
        ("{x} {c} - - {t} {r} 200 {s}", ["10.0.0.1", "10.0.0.2"]),
        ("{x} {c} - - {t} {r} 200 {s}", ["HIT", "MISS"]),
        ("{c} - {x} {t} {r} 200 {s}", ["-", "ann.lee"]),
        ("{c} - {x} {t} {r} 200 {s}", ["-", "Ann Lee"]),
        ("{c} {x} {t} a.test {r} 200 {s}", ["0.5 MISS", "- HIT"]),
        ("{c} - - {t} {r} 200 {x} {s} \"-\"", ["200", "-"]),
        ("{c} - - {t} {r} {x} 200 {s}", ["200", "-"]),
        ("{c} - - {t} {r} 200 {s} rt={x}", ["0.25", "0.5"]),
        ("{c} - - {t} {r} 200 {s} \"{x}\"", ["http://a.test/", "-"]),
        ("{t}\t{c}\t200\t{s}\t{r}\t{x}", ["0.25", "0.5"]),
        ("{t} {c} GET /a 200 {s} {x}", ["0.25", "0.5"]),
    ] {
        let found = stats(one_object(template, texts), "");
        assert_eq!(counts(&found), ONE_OBJECT, "{template} {texts:?}");
    }
}

#[test]
fn a_relays_prefix_does_not_split_objects() {
    for prefix in [
        "[pod/web-{x}/nginx]",
        "[pod/web-{x}/nginx] 2024-03-02T09:00:00.5Z",
        "web-{x}  |",
        "<134>Mar  2 00:00:00 edge{x} nginx[7]:",
        "<134>1 2024-03-02T09:00:00Z edge{x}.test nginx 7 - -",
        r#"<134>1 2024-03-02T09:00:00Z edge{x} nginx - - [a@1 b="c \] d"][e@1 f="g"]"#,
    ] {
        let log = one_object(
            &format!("{prefix} {{c}} - - {{t}} {{r}} 200 {{s}}"),
            ["1", "2"],
        );
        let found = stats(log, "");
        assert_eq!(counts(&found), ONE_OBJECT, "{prefix}");
        assert_eq!(found["span_seconds"], 3.0, "{prefix}");
    }
}

#[test]
fn lines_that_syslog_has_folded_count_as_often_as_they_came() {
    let line = "Mar  2 00:00:00 web nginx: message repeated {x} times: [ {c} - - {t} {r} 200 {s}]";
    let found = stats(one_object(line, ["2", "3"]), "");
    assert_eq!(counts(&found), [10, 3, 1, 700, 70]);
}

#[test]
fn a_host_is_used_wherever_it_stands_if_it_separates_sizes() {
    for template in [
        "{c} {x} - {t} {r} 200 {s}",
        "{c} - - {t} {x} {r} 200 {s}",
        "{c} - - {t} {r} 200 {s} \"-\" \"curl/8\" edge.test \"{x}\"",
        "{c} - - {t} {r} 200 {s} host={x}",
        "1709337600.000 5 {c} TCP_MISS/200 {s} GET /a - HIER_NONE/- text/html {x}",
    ] {
        let found = stats(two_objects(template, ["a.test", "b.test"]), "");
        assert_eq!(counts(&found), TWO_OBJECTS, "{template}");
    }
}

#[test]
fn a_word_that_may_be_part_of_the_name_stops_the_reading_and_each_remedy_works() {
    let template = "{c} - - {t} {r} 200 {s} \"-\" \"curl/8\" {x}";
    for (texts, cause) in [
        (["alpha", "beta"], "word 10 (`alpha`) may be a host"),
        (["a=1&b=2", "c=3"], "looks like a query"),
        (["page=1", "page=2"], "may be a query"),
        (["/a?1", "/a?2"], "second URL"),
        (["\"GET /b HTTP/1.1\"", "\"GET /c HTTP/1.1\""], "second URL"),
    ] {
        let found = counts_by_remedy(&two_objects(template, texts), "--keep-queries", cause);
        assert_eq!(found, [TWO_OBJECTS, MERGED], "{texts:?}");
    }
    let split = [4, 3, 2, 280, 140];
    let machines = one_object(template, ["e1.test", "e2.test"]);
    let found = counts_by_remedy(&machines, "", "may name a machine");
    assert_eq!(found, [split, ONE_OBJECT]);
    let pods = one_object("{x} {c} - - {t} {r} 200 {s}", ["web-0", "web-1"]);
    assert_eq!(counts_by_remedy(&pods, "", "word 1"), [ONE_OBJECT, split]);
    let methods = one_object(template, ["GET", "PURGE"]);
    let found = counts_by_remedy(&methods, "", "looks like a method");
    assert_eq!(found, [[2, 2, 1, 140, 70], ONE_OBJECT]);
}

#[test]
fn a_host_that_first_changes_after_the_preview_stops_the_reading() {
    let mut rows = vec![("/a", 70, "a.test"); 2_500];
    rows.push(("/a", 30, "b.test"));
    let log = log("{c} - - {t} {r} 200 {s} {x}", &rows);
    let found = counts_by_remedy(&log, "", "t:2501");
    assert_eq!([found[0][2], found[1][2]], [2, 1]);
}

#[test]
fn files_with_one_site_each_keep_their_objects_apart() {
    let sandbox = Sandbox::new();
    for host in ["a.test", "b.test"] {
        let log = one_object("{c} - - {t} {r} 200 {s} {x}", [host; 2]);
        sandbox.write(&format!("logs/{host}.log"), log);
    }
    let found = sandbox.json("trace stats logs");
    assert_eq!(found["objects"], 2);
    let options = options_in_notice(&found, "taken as the host");
    assert_eq!(
        sandbox.json(&format!("trace stats logs {options}"))["objects"],
        1
    );
}

#[test]
fn an_implausible_size_client_or_count_stops_the_reading_and_each_remedy_works() {
    let timed = log(
        "{c} - - {t} {r} 200 {x} {s}",
        &[("/a", 70, "11"), ("/a", 70, "25"), ("/b", 9, "13")],
    );
    let found = counts_by_remedy(&timed, "", "may both be the size");
    assert_eq!(found, [[3, 3, 2, 149, 79], [3, 3, 2, 63, 38]]);

    let statuses = log(
        "{c} - - {t} {r} {x} {x}",
        &[("/a", 0, "200"), ("/b", 0, "404")],
    );
    let found = counts_by_remedy(&statuses, "", "repeats the status");
    assert_eq!(found, [[1, 1, 1, 1, 1], [1, 1, 1, 200, 200]]);

    let ports = one_object("{x} - - {t} {r} 200 {s} {c}", ["50001", "50002"]);
    let found = counts_by_remedy(&ports, "", "looks like a port");
    assert_eq!(found, [ONE_OBJECT, [4, 2, 1, 280, 70]]);

    let counted = one_object("      {x} {c} - - {t} {r} 200 {s}", ["1", "3"]);
    let found = counts_by_remedy(&counted, "", "repeat count");
    assert_eq!(found, [[8, 3, 1, 560, 70], ONE_OBJECT]);

    let swapped = "1709337600.000 {c} {x} TCP_MISS/200 {s} GET http://a.test/ - HIER_NONE/- -";
    let found = counts_by_remedy(&one_object(swapped, ["5", "6"]), "", "word 3");
    assert_eq!(found, [ONE_OBJECT; 2]);
}

#[test]
fn a_likely_reading_gets_a_notice_whose_remedy_gives_the_other() {
    for (template, cause, other) in [
        (
            "{c} - - {t} {r} 200 {s} 300",
            "taken as the size",
            [4, 3, 1, 1_200, 300],
        ),
        (
            "10.0.0.1 - - {t} {r} 200 {s} \"{c}\"",
            "taken as the client",
            ONE_OBJECT,
        ),
        (
            "10.0.0.{x} {c} - - {t} {r} 200 {s}",
            "proxy",
            [4, 3, 2, 280, 140],
        ),
        (
            "{c} - - {t} {r} 200 {s} {x}",
            "repeat count",
            [6, 3, 1, 420, 70],
        ),
    ] {
        let log = one_object(template, ["1", "2"]);
        let found = stats(&log, "");
        assert_ne!(counts(&found), other, "{template}");
        let options = options_in_notice(&found, cause);
        assert_eq!(counts(&stats(&log, &options)), other, "{options}");
    }
}

#[test]
fn joined_files_may_differ_in_having_a_virtual_host() {
    let plain = one_object("{c} - - {t} {r} 200 {s}", [""; 2]);
    let hosted = one_object("{x} {c} - - {t} {r} 200 {s}", ["a.test"; 2]);
    for copies in [1, 600] {
        for log in [
            plain.repeat(copies) + &hosted,
            hosted.repeat(copies) + &plain,
        ] {
            assert_eq!(counts(&stats(log, ""))[..3], [4 * copies as u64 + 4, 3, 2]);
        }
    }
}

#[test]
fn any_hierarchy_code_is_accepted_and_is_told_from_a_part_of_a_url() {
    let template = "1709337600.000 5 {c} TCP_MISS/200 {s} GET http://a.test/a b LIVE/x - {x} -";
    let log = one_object(template, ["EMPTY/10.0.0.1", "SOURCE_FASTEST/parent"]);
    assert_eq!(counts(&stats(log, "")), ONE_OBJECT);
}

#[test]
fn a_star_is_skipped_among_numbers_and_is_a_key_among_names() {
    let found = stats("5\n*\n6\n5\n", "");
    assert_eq!(counts(&found), [3, 0, 2, 3, 2]);
    assert!(notices(&found).contains("`*`"));
    assert_eq!(counts(&stats("a\n*\na\n", "")), [3, 0, 2, 3, 2]);
}

#[test]
fn rows_of_numbers_are_webcachesim_only_if_the_third_is_the_size() {
    let statuses = "1 7 200 5000\n2 8 200 30\n3 7 200 5000\n";
    let found = counts_by_remedy(statuses, "", "word 4 (`5000`) looks more like the size");
    assert_eq!(found, [[3, 0, 2, 10_030, 5_030], [3, 0, 2, 600, 400]]);
    let found = counts_by_remedy("1 7 50 1\n2 7 50 4\n", "", "repeat count");
    assert_eq!(found, [[5, 0, 1, 250, 50], [2, 0, 1, 100, 50]]);
    let swapped: String = (0..24).map(|n| format!("{n} 10 {}\n", n % 4 + 1)).collect();
    let found = counts_by_remedy(&swapped, "", "like the id");
    assert_eq!(found, [[24, 0, 4, 240, 40], [24, 0, 1, 96, 4]]);
    refuses("1 7 0\n2 8 0\n", "", &["no known trace format"]);
}

#[test]
fn cache_statuses_ranges_and_lifetimes_are_read_where_their_values_show_them() {
    let template = r#"{c} - - {t} {r} 200 {s} "-" "curl/8" 0.1 {x} "bytes 0-69/900" "max-age=60""#;
    for texts in [
        ["MISS", "HIT"],
        ["TCP_MISS:HIER_DIRECT", "TCP_MEM_HIT:HIER_NONE"],
    ] {
        let rows = requests(one_object(template, texts), "");
        assert!(
            rows[0].contains(",miss,") && rows[1].contains(",hit,"),
            "{rows:?}"
        );
        assert!(
            rows[0].contains(",900,") && rows[0].ends_with(",max-age=60"),
            "{rows:?}"
        );
    }
    // A browser's own Cache-Control says nothing about the response.
    let rows = requests(
        one_object("{c} - - {t} {r} 200 {s} {x}", ["no-cache", "max-age=0"]),
        "",
    );
    assert!(rows[0].ends_with(",other"), "{rows:?}");
}

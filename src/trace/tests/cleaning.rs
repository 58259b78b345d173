//! The cleaning rules, compared with a naive model that applies them one by one to a list.

use std::collections::BTreeMap;

use proptest::prelude::*;

use super::support::load_files;
use crate::trace::{Settings, SizeRule, TimeBound};
use crate::{Share, Span};

const URLS: [&str; 6] = [
    "/a.gif",
    "/b.html",
    "/c.mp4",
    "/d?q",
    "/cgi-bin/e.gif",
    "/f",
];

#[derive(Clone, Debug)]
struct Line {
    second: u64,
    client: u8,
    method: &'static str,
    url: String,
    status: u16,
    size: u64,
}

fn line() -> impl Strategy<Value = Line> {
    let method = prop::sample::select(&["GET", "GET", "GET", "POST"][..]);
    let status = prop::sample::select(&[200, 200, 200, 304, 206, 404][..]);
    let size = prop::sample::select(&[0, 100, 104, 106, 300][..]);
    let fields = (
        0..30u64,
        0..4u8,
        method,
        prop::sample::select(&URLS[..]),
        status,
        size,
    );
    fields.prop_map(|(second, client, method, url, status, size)| Line {
        second,
        client,
        method,
        url: url.into(),
        status,
        size,
    })
}

fn settings() -> impl Strategy<Value = Settings> {
    any::<[bool; 6]>().prop_map(|enabled| Settings {
        keep_queries: enabled[0],
        keep_zero_size: enabled[1],
        known_size_statuses: if enabled[2] { vec![304, 206] } else { vec![] },
        size_rule: if enabled[3] {
            SizeRule::Versioned
        } else {
            SizeRule::Largest
        },
        from: enabled[4].then_some(TimeBound::After(Span::from_secs(5))),
        until: enabled[5].then_some(TimeBound::After(Span::from_secs(20))),
        ..Settings::default()
    })
}

/// The lines that cleaning should keep, and the number that each rule should drop.
fn model(mut lines: Vec<Line>, settings: &Settings) -> (Vec<Line>, BTreeMap<String, u64>) {
    let mut dropped = BTreeMap::new();
    let mut rule = |lines: &mut Vec<Line>, reason: &str, keeps: &dyn Fn(&Line) -> bool| {
        for _ in lines.extract_if(.., |line| !keeps(line)) {
            *dropped.entry(reason.to_owned()).or_insert(0) += 1;
        }
    };
    let uses_known_size = |line: &Line| settings.known_size_statuses.contains(&line.status);
    rule(&mut lines, "method", &|line| line.method == "GET");
    rule(&mut lines, "status", &|line| {
        line.status == 200 || uses_known_size(line)
    });
    rule(&mut lines, "size", &|line| {
        line.size > 0 || uses_known_size(line) || settings.keep_zero_size
    });
    rule(&mut lines, "query", &|line| {
        settings.keep_queries || !(line.url.contains('?') || line.url.contains("cgi-bin"))
    });
    lines.sort_by_key(|line| line.second);
    let first = lines.first().map_or(0, |line| line.second);
    let range = settings.from.map_or(0, |_| 5)..settings.until.map_or(99, |_| 20);
    rule(&mut lines, "time_range", &|line| {
        range.contains(&(line.second - first))
    });
    lines
        .iter_mut()
        .filter(|line| uses_known_size(line))
        .for_each(|line| line.size = 0);
    let largest = |lines: &[Line], url: &str| {
        let same = lines.iter().filter(|line| line.url == url);
        same.map(|line| line.size).max().unwrap()
    };
    let all = lines.clone();
    rule(&mut lines, "unknown_size", &|line| {
        largest(&all, &line.url) > 0
    });
    for url in URLS
        .iter()
        .filter(|_| settings.size_rule == SizeRule::Versioned)
    {
        let (mut version, mut size) = (1, None);
        for line in lines.iter_mut().filter(|line| line.url == *url) {
            if line.size > 0
                && line.size.abs_diff(*size.get_or_insert(line.size)) * 20 > size.unwrap()
            {
                (version, size) = (version + 1, Some(line.size));
            }
            if version > 1 {
                line.url += &format!("#v{version}");
            }
        }
    }
    let all = lines.clone();
    lines
        .iter_mut()
        .for_each(|line| line.size = largest(&all, &line.url));
    (lines, dropped)
}

fn is_numbered_by_first_appearance(mut ids: impl Iterator<Item = u32>) -> bool {
    let mut next = 0;
    ids.all(|id| {
        next += u32::from(id == next);
        id < next
    })
}

proptest! {
    #![proptest_config(crate::trace::property_tests::seeded(300))]

    #[test]
    fn any_combination_of_rules_equals_the_model(
        lines in prop::collection::vec(line(), 1..60),
        settings in settings(),
    ) {
        let text = |line: &Line| {
            let Line { second, client, method, url, status, size } = line;
            format!("c{client} - - [01/Jan/1970:00:00:{second:02} +0000] \"{method} {url} HTTP/1.1\" {status} {size}\n")
        };
        let loaded = load_files(&[lines.iter().map(text).collect::<String>()], &settings);
        let (expected, dropped) = model(lines, &settings);
        if expected.is_empty() {
            prop_assert!(loaded.unwrap_err().to_string().contains("no request is left"));
            return Ok(());
        }
        let (reading, trace) = loaded.map(|loaded| (loaded.reading, loaded.trace)).unwrap();
        prop_assert_eq!(reading.dropped, dropped);
        prop_assert_eq!(trace.len(), expected.len());
        let clients = trace.clients().unwrap();
        for (position, line) in expected.iter().enumerate() {
            let object = trace.objects[position];
            let (name, client) = (trace.object_name(object), format!("c{}", line.client));
            prop_assert_eq!(name.as_ref(), line.url.as_bytes());
            prop_assert_eq!(trace.client_name(clients[position]), client.as_bytes());
            prop_assert_eq!(trace.sizes[object.index()].0, line.size);
            prop_assert_eq!(trace.times[position].0, Span::from_secs(line.second).0);
        }
        prop_assert!(is_numbered_by_first_appearance(trace.objects.iter().map(|object| object.0)));
        prop_assert!(is_numbered_by_first_appearance(clients.iter().map(|client| client.0)));
    }
}

#[test]
fn a_sample_keeps_whole_objects_and_contains_every_smaller_sample() {
    let keys: String = (0..6_000)
        .map(|step| format!("k{}\n", step % 2_000))
        .collect();
    let sample = |percent| {
        let settings = Settings {
            sample: Share::from_percent(percent),
            ..Settings::default()
        };
        let trace = load_files(&[&keys], &settings).unwrap().trace;
        assert_eq!(trace.len(), trace.sizes.len() * 3);
        let names = (0..trace.sizes.len()).map(|id| trace.object_names.get(id).into_owned());
        names.collect::<std::collections::HashSet<_>>()
    };
    let (half, tenth) = (sample(50), sample(10));
    assert!((920..1_080).contains(&half.len()) && (150..250).contains(&tenth.len()));
    assert!(tenth.is_subset(&half));
}

#[test]
fn a_hit_in_squid_takes_the_retrieval_time_of_the_last_miss_before_it() {
    let log = "\
        1700000001.000 1 c TCP_HIT/200 9 GET http://a/ - HIER_NONE/- -\n\
        1700000002.000 250 c TCP_MISS/200 9 GET http://a/ - HIER_DIRECT/a -\n\
        1700000003.000 2 c TCP_MEM_HIT/200 9 GET http://a/ - HIER_NONE/- -\n\
        1700000004.000 30 c TCP_REFRESH_UNMODIFIED/200 9 GET http://a/ - HIER_DIRECT/a -\n\
        1700000005.000 500 c TCP_REFRESH_MODIFIED/200 9 GET http://a/ - HIER_DIRECT/a -\n";
    let trace = load_files(&[log], &Settings::default()).unwrap().trace;
    let retrievals = trace.retrieval_times().unwrap();
    assert!(retrievals[0].is_nan());
    assert_eq!(retrievals[1..], [0.25, 0.25, 0.25, 0.5]);
}

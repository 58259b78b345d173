//! Logs whose words are arranged at random are read exactly, or detection says what it is unsure of.

use std::collections::BTreeSet;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::counts;
use super::layouts::offered_options;
use crate::support::Sandbox;

const REQUIRED: [&str; 5] = ["client", "time", "request", "status", "size"];
const OPTIONAL: [&str; 16] = [
    "host",
    "machine",
    "port",
    "dash",
    "upstream status",
    "upstream",
    "seconds",
    "microseconds",
    "request length",
    "referrer",
    "agent",
    "cache status",
    "id",
    "scheme",
    "type",
    "cache control",
];

struct Request {
    client: u64,
    site: u64,
    path: u64,
    method: &'static str,
    status: u16,
}

impl Request {
    fn size(&self) -> u64 {
        match (self.method, self.status) {
            ("HEAD", _) | (_, 304) => 0,
            (_, 404) => 153,
            _ => 900 + self.path * self.path * 731 + self.site * 40_007,
        }
    }

    /// The word `name` of the line with this `number`. `style` chooses among a word's spellings.
    fn word(&self, name: &str, number: usize, style: u32, random: &mut Pcg64) -> String {
        let (minute, second) = (number / 60, number % 60);
        let (method, path) = (self.method, self.path);
        let is_hit = number % 3 == 1;
        match (name, style % 3) {
            ("client", _) => format!("198.51.100.{}", self.client),
            ("time", 0) => format!("2024-03-02T00:{minute:02}:{second:02}+00:00"),
            ("time", _) => format!("[02/Mar/2024:00:{minute:02}:{second:02} +0000]"),
            ("request", 0) if style > 3 => format!("{method} /p/{path}"),
            ("request", _) => format!("\"{method} /p/{path} HTTP/1.1\""),
            ("status", _) => self.status.to_string(),
            ("size", _) => self.size().to_string(),
            ("host", 0) => format!("host={}.test", ["www", "shop"][self.site as usize]),
            ("host", _) => format!("{}.test", ["www", "shop"][self.site as usize]),
            ("machine", _) => format!("edge{}.dc.test", random.random_range(1..3)),
            ("port", _) => random.random_range(32_768..61_000).to_string(),
            ("upstream status" | "upstream", _) if is_hit => "-".into(),
            ("upstream status", _) => self.status.to_string(),
            ("upstream", _) => format!("10.0.0.{}:80", random.random_range(1..3)),
            ("seconds", 0) => format!("rt=0.{:03}", random.random_range(0..999)),
            ("seconds", _) => format!("0.{:03}", random.random_range(0..999)),
            ("microseconds", _) => random.random_range(50..900_000).to_string(),
            ("request length", _) => (300 + self.client * 17).to_string(),
            ("referrer", _) if is_hit => "\"-\"".into(),
            ("referrer", _) => format!("\"https://www.test/p/{}\"", random.random_range(0..9)),
            ("agent", _) => format!("\"Browser/{}.0 (a, b)\"", self.client),
            ("cache status", _) => if is_hit { "HIT" } else { "MISS" }.into(),
            ("id", _) => format!("f{:031x}", random.random::<u64>()),
            ("scheme", _) => "https".into(),
            ("type", _) => "\"text/html; charset=utf-8\"".into(),
            ("cache control", _) => "\"public, max-age=60\"".into(),
            _ => "-".into(),
        }
    }
}

/// A log, its words' names, and its true `kept`, `clients`, `objects`, `bytes` and `distinct_bytes`.
fn random_log(seed: u64) -> (String, Vec<&'static str>, [u64; 5]) {
    let random = &mut Pcg64::seed_from_u64(seed);
    let mut names = REQUIRED.to_vec();
    if random.random_bool(0.4) {
        names.shuffle(random);
    }
    for name in OPTIONAL {
        if random.random_bool(0.25) {
            names.insert(random.random_range(0..=names.len()), name);
        }
    }
    let styles: Vec<u32> = names.iter().map(|_| random.random_range(0..9)).collect();
    let sites = if names.contains(&"host") { 2 } else { 1 };
    let (mut log, mut kept, mut bytes) = (String::new(), 0, 0);
    let (mut clients, mut objects) = (BTreeSet::new(), BTreeSet::new());
    for number in 0..random.random_range(30..120) {
        let request = Request {
            client: random.random_range(0..12),
            site: random.random_range(0..sites),
            path: random.random_range(0..8),
            method: if random.random_bool(0.05) {
                "HEAD"
            } else {
                "GET"
            },
            status: [200, 200, 200, 200, 200, 200, 304, 404][random.random_range(0..8)],
        };
        let words = names.iter().zip(&styles);
        let words = words.map(|(name, style)| request.word(name, number, *style, random));
        log += &(words.collect::<Vec<_>>().join(" ") + "\n");
        if (request.method, request.status) == ("GET", 200) {
            (kept, bytes) = (kept + 1, bytes + request.size());
            clients.insert(request.client);
            objects.insert((request.site, request.path, request.size()));
        }
    }
    let distinct_bytes = objects.iter().map(|(_, _, size)| size).sum();
    let (clients, objects) = (clients.len() as u64, objects.len() as u64);
    (log, names, [kept, clients, objects, bytes, distinct_bytes])
}

#[test]
fn a_random_layout_is_read_exactly_or_a_message_offers_the_format_that_does() {
    const LOGS: u64 = 150;
    let (sandbox, mut exact, mut warned, mut failures) = (Sandbox::new(), 0, 0, Vec::new());
    for seed in 0..LOGS {
        let (log, names, expected) = random_log(seed);
        let output = sandbox.write("t", &log).run("trace stats t --format json");
        let said = String::from_utf8(output.stderr).unwrap();
        let gives_expected =
            |options: &str| counts(&sandbox.json(&format!("trace stats t {options}"))) == expected;
        let is_right = if !output.status.success() {
            offered_options(&said).into_iter().any(gives_expected)
        } else if counts(&serde_json::from_slice(&output.stdout).unwrap()) == expected {
            exact += 1;
            true
        } else {
            warned += 1;
            let mut notices = said.lines().filter_map(|line| line.split_once(", give "));
            notices.any(|(_, options)| gives_expected(options))
        };
        if !is_right {
            let first = log.lines().next().unwrap();
            failures.push(format!("seed {seed}: {names:?}\n{first}\n{said}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
    assert!(exact > LOGS / 2, "only {exact} logs needed no option");
    assert!(
        warned <= LOGS / 50,
        "{warned} logs were misread with a notice"
    );
    println!("{exact} of {LOGS} logs were read exactly, and {warned} misread with a notice");
}

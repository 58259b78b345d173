//! Checks the statistics of the real traces against counts from an independent model.

use super::counts;
use crate::support::{Sandbox, bu_folder_path, quoted, real_trace_path};

#[test]
#[ignore = "needs the real traces: set COOPCACHE_TRACES"]
fn the_bu_archive_and_its_folder_give_the_known_counts_and_the_same_trace() {
    let (archive, folder) = (real_trace_path("bu-1995.tar.xz"), bu_folder_path());
    let sandbox = Sandbox::new();
    let (_, stderr) = sandbox.exits(
        0,
        &format!("trace convert {} --out a.cct", quoted(&archive)),
    );
    assert!(stderr.contains("kept 278,442 of 1,143,839 records") && !stderr.contains("malformed"));
    sandbox.ok(&format!("trace convert {} --out b.cct", quoted(&folder)));
    let [a, b] = ["a.cct", "b.cct"].map(|name| std::fs::read(sandbox.path(name)).unwrap());
    assert!(a == b);
    let stats = sandbox.json("trace stats a.cct");
    assert_eq!(
        counts(&stats),
        [278_442, 39, 93_900, 4_494_476_961, 2_325_539_180]
    );
}

#[test]
#[ignore = "needs the real traces: set COOPCACHE_TRACES"]
fn room_272_has_as_many_records_as_sulaiman_et_al_report() {
    let folder = bu_folder_path();
    let stats = Sandbox::new().json(&format!(
        "trace stats {}",
        quoted(&folder.join("condensed/272"))
    ));
    assert_eq!(stats["records"], 109_759);
}

#[test]
#[ignore = "needs the real traces: set COOPCACHE_TRACES"]
fn the_nasa_log_gives_the_known_counts() {
    let log = real_trace_path("nasa-1995-08-01.log.gz");
    let stats = Sandbox::new().json(&format!("trace stats {}", quoted(&log)));
    assert_eq!(stats["records"], 20_000);
    assert_eq!(
        counts(&stats),
        [17_936, 1_593, 1_457, 366_110_217, 94_535_027]
    );
}

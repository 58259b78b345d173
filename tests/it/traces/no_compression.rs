//! A build without the feature `compression`.

use crate::support::Sandbox;

#[test]
fn compressed_input_and_output_are_refused_with_the_name_of_the_feature() {
    const FEATURE: &str = "feature `compression`";
    let sandbox = Sandbox::new();
    sandbox.write("a.gz", b"\x1f\x8b\x08\0\0\0\0\0\0\x03");
    sandbox.write("a.zip", b"PK\x03\x04");
    sandbox.refuses("trace stats a.gz", &["a.gz", FEATURE]);
    sandbox.refuses("trace stats a.zip", &["a.zip", FEATURE]);
    sandbox.refuses("learn train --train a.gz", &["a.gz", FEATURE]);

    sandbox.ok("trace generate --requests 3000 --out b.csv");
    sandbox.refuses("trace convert b.csv --out c.csv.xz", &["c.csv.xz", FEATURE]);
    sandbox.refuses(
        "learn dataset b.csv --out c.arff.gz",
        &["c.arff.gz", FEATURE],
    );
    assert!(!sandbox.path("c.csv.xz").exists() && !sandbox.path("c.arff.gz").exists());
}

//! Checks the links in the manual.

use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The path and the text of every Markdown page.
fn pages() -> Vec<(PathBuf, String)> {
    let files =
        ["README.md", "docs", "results"].map(|name| walkdir::WalkDir::new(root().join(name)));
    let paths = files
        .into_iter()
        .flatten()
        .flatten()
        .map(walkdir::DirEntry::into_path);
    let pages = paths.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
        .collect()
}

#[test]
fn every_link_leads_to_a_file() {
    let mut links = 0;
    for (path, text) in pages() {
        let targets = text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.is_empty() && !target.contains("://")) {
            assert!(
                path.with_file_name(target).exists(),
                "{target} in {}",
                path.display()
            );
            links += 1;
        }
    }
    assert!(links > 10);
}

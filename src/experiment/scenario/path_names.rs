//! Short names for the files that a sweep compares, such as its traces.

use std::collections::HashSet;
use std::path::PathBuf;

use serde_json::Value;

use super::values::value_text;

/// A name for each value, which is a path or a list of paths.
///
/// A name has only as many trailing components of a path as are needed to tell the values apart,
/// so that results do not depend on the folder in which the files are kept.
pub(super) fn short_names(values: &[&Value]) -> Vec<String> {
    let path_lists: Vec<Vec<PathBuf>> = values.iter().map(|value| absolute_paths(value)).collect();
    let distinct_lists = path_lists.iter().collect::<HashSet<_>>().len();
    let depths = path_lists.iter().flatten().map(|path| path.iter().count());
    let max_depth = depths.max().unwrap_or(1);
    let names = |depth, abbreviate| -> Vec<String> {
        path_lists
            .iter()
            .map(|paths| name(paths, depth, abbreviate))
            .collect()
    };
    (1..=max_depth)
        .flat_map(|depth| [names(depth, true), names(depth, false)])
        .find(|names| names.iter().collect::<HashSet<_>>().len() == distinct_lists)
        .unwrap_or_else(|| names(max_depth, false))
}

fn absolute_paths(value: &Value) -> Vec<PathBuf> {
    let absolute = |value: &Value| match value_text(value).as_str() {
        "-" => "standard input".into(),
        // `absolute` keeps a final `..`, which would be a useless name.
        path if path.ends_with("..") => std::fs::canonicalize(path).unwrap_or(path.into()),
        path => std::path::absolute(path).unwrap_or(path.into()),
    };
    match value {
        Value::Array(paths) => paths.iter().map(absolute).collect(),
        Value::Null => Vec::new(),
        path => vec![absolute(path)],
    }
}

/// Names `paths` by their last `depth` components. With `abbreviate`, a list of three or more
/// paths is named by its first path alone.
fn name(paths: &[PathBuf], depth: usize, abbreviate: bool) -> String {
    let tail = |path: &PathBuf| {
        let components = path.iter().skip(path.iter().count().saturating_sub(depth));
        components.collect::<PathBuf>().display().to_string()
    };
    match paths {
        [] => "none".into(),
        [first, rest @ ..] if abbreviate && rest.len() > 1 => {
            format!("{} and {} more", tail(first), rest.len())
        }
        _ => paths.iter().map(tail).collect::<Vec<_>>().join(" + "),
    }
}

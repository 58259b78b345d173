//! Expanding files, folders and globs into one list of files.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::input_file::{FileVisitor, InputFile, is_hidden};
use crate::{Error, Result};

/// Lists each file that `paths` lead to once, and reports the files that are left out to `visitor`.
/// The path `-`, which means standard input, is kept as it is.
pub(in crate::trace) fn expand_paths(
    paths: &[PathBuf],
    visitor: &mut dyn FileVisitor,
) -> Result<Vec<(PathBuf, InputFile)>> {
    if paths.is_empty() {
        return Err(Error::input("no trace is given")
            .for_setting("trace.path")
            .remedy("name a log file, a folder or a glob"));
    }
    let mut files = Vec::new();
    let mut seen = HashSet::new();
    for (path_index, path) in paths.iter().enumerate() {
        for file in expand(path, visitor)? {
            let name = match file.to_str() {
                Some("-") => "standard input".to_owned(),
                _ => file.display().to_string(),
            };
            if !seen.insert(fs::canonicalize(&file).unwrap_or_else(|_| file.clone())) {
                visitor.skip(&name, "read already");
                continue;
            }
            let input_file = InputFile {
                name,
                path_index,
                is_discovered: file != *path,
            };
            files.push((file, input_file));
        }
    }
    Ok(files)
}

/// The files that one path leads to. A path is taken as a glob only if no such file exists.
fn expand(path: &Path, visitor: &mut dyn FileVisitor) -> Result<Vec<PathBuf>> {
    if path.as_os_str() == "-" {
        return Ok(vec![path.to_owned()]);
    }
    let pattern = path.to_str().filter(|text| text.contains(['*', '?', '[']));
    let roots = match (fs::metadata(path), pattern) {
        (Ok(_), _) => vec![path.to_owned()],
        (Err(_), Some(pattern)) => glob_matches(pattern)?,
        (Err(error), None) => return Err(Error::cannot_read(path, &error)),
    };
    let mut files = Vec::new();
    for root in roots {
        if root.is_dir() {
            walk(&root, &mut files, visitor)?;
        } else {
            files.push(root);
        }
    }
    if files.is_empty() {
        return Err(Error::input("there are no files here")
            .at(path.display())
            .remedy("check the path"));
    }
    Ok(files)
}

fn glob_matches(pattern: &str) -> Result<Vec<PathBuf>> {
    let options = glob::MatchOptions {
        require_literal_leading_dot: true,
        ..glob::MatchOptions::new()
    };
    let found = glob::glob_with(pattern, options).map_err(|error| {
        Error::input(format!("this is neither a file nor a glob: {}", error.msg))
            .at(pattern)
            .remedy("check the path")
    })?;
    found
        .map(|path| path.map_err(|error| Error::cannot_read(error.path(), error.error())))
        .collect()
}

/// Appends the regular files in the folder `root`, at any depth, in order of name.
fn walk(root: &Path, files: &mut Vec<PathBuf>, visitor: &mut dyn FileVisitor) -> Result<()> {
    let tree = walkdir::WalkDir::new(root).follow_links(true);
    let mut entries = tree.sort_by_file_name().into_iter();
    while let Some(entry) = entries.next() {
        let entry = entry.map_err(|error| {
            Error::input(format!("cannot be read: {error}"))
                .at(error.path().unwrap_or(root).display())
                .remedy("repair the link or the permissions, or name the files with a glob")
        })?;
        let kind = entry.file_type();
        if entry.depth() > 0 && is_hidden(&entry.file_name().to_string_lossy()) {
            visitor.skip(&entry.path().to_string_lossy(), "hidden");
            if kind.is_dir() {
                entries.skip_current_dir();
            }
        } else if kind.is_file() {
            files.push(entry.into_path());
        } else if !kind.is_dir() {
            visitor.skip(&entry.path().to_string_lossy(), "not a plain file");
        }
    }
    Ok(())
}

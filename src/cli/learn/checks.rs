//! Checks on flags that clap cannot make.

use std::path::{Path, PathBuf};

use crate::base::names::normalize_name;
use crate::learn::Settings;
use crate::{Error, Result};

/// Refuses a `flag` that the user gave where it has no effect. `situation` completes the sentence
/// "the flag has no effect ...".
pub(super) fn refuse_ineffective(is_ineffective: bool, flag: &str, situation: &str) -> Result<()> {
    if is_ineffective {
        return Err(Error::input(format!("has no effect {situation}"))
            .at(flag)
            .remedy("leave it out"));
    }
    Ok(())
}

/// Checks `settings`. An error names the flag that sets the wrong value, not the scenario key.
pub(super) fn check_settings(settings: &Settings) -> Result<()> {
    settings.check().map_err(|error| {
        let key = error
            .setting_key()
            .unwrap_or_default()
            .trim_start_matches("learn.");
        let flag = if key.contains('.') {
            format!("--set {key}")
        } else {
            format!("--{}", normalize_name(key))
        };
        error.at(flag)
    })
}

/// Refuses an output path that cannot be written as a file, or that is one of the `inputs`.
pub(super) fn check_output_path<'a>(
    out: &Path,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<()> {
    let refuse =
        |cause: &str, remedy: &str| Err(Error::input(cause).at(out.display()).remedy(remedy));
    let folder = out.parent().filter(|folder| !folder.as_os_str().is_empty());
    if folder.is_some_and(|folder| !folder.is_dir()) {
        return refuse("its folder does not exist", "create the folder first");
    }
    if out.is_dir() {
        return refuse("is a folder", "name a file");
    }
    if let Ok(existing) = out.canonicalize() {
        let is_same_file =
            |input: &PathBuf| input.canonicalize().is_ok_and(|path| path == existing);
        if inputs.into_iter().any(is_same_file) {
            return refuse("is an input, and would be overwritten", "name another file");
        }
    }
    Ok(())
}

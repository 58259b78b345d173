//! The check of the `format_version` that every stored file has.

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::{Error, Result};

/// Accepts the versions from 1 to `newest`. The caller adds the place to the error.
pub(crate) fn check(version: u64, newest: u32) -> Result<()> {
    if version == 0 {
        return Err(Error::input("there is no format version 0")
            .remedy("use a `format_version` of 1 or more"));
    }
    if version > u64::from(newest) {
        return Err(Error::input(format!(
            "the file has format version {version}, and this coopcache reads up to version {newest}"
        ))
        .remedy("open it with a newer coopcache"));
    }
    Ok(())
}

/// Parses a JSON object whose `format_version` is at most `newest`. `damaged` makes the error for
/// JSON that is malformed or does not fit `T`.
///
/// The version is read first, so that a newer file is reported as newer and not as damaged.
pub(crate) fn from_json<T: DeserializeOwned>(
    json: &[u8],
    newest: u32,
    damaged: impl Fn(serde_json::Error) -> Error,
) -> Result<T> {
    #[derive(Deserialize)]
    struct Versioned {
        format_version: u64,
    }
    let Versioned { format_version } = serde_json::from_slice(json).map_err(&damaged)?;
    check(format_version, newest)?;
    serde_json::from_slice(json).map_err(damaged)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, PartialEq, Deserialize)]
    struct SampleFile {
        hits: u32,
    }

    fn read(json: &str) -> Result<SampleFile, String> {
        from_json(json.as_bytes(), 2, |_| Error::input("damaged")).map_err(|e| e.to_string())
    }

    #[test]
    fn the_newest_version_and_earlier_ones_open() {
        for version in [1, 2] {
            let json = format!(r#"{{"format_version": {version}, "hits": 7}}"#);
            assert_eq!(read(&json), Ok(SampleFile { hits: 7 }));
        }
    }

    #[test]
    fn a_newer_file_is_reported_as_newer_even_if_its_keys_have_changed() {
        let message = read(r#"{"format_version": 3, "hits": [7]}"#).unwrap_err();
        assert!(message.contains("version 3") && message.contains("newer coopcache"));
    }

    #[test]
    fn a_file_without_a_valid_version_is_refused() {
        assert_eq!(read(r#"{"hits": 7}"#).unwrap_err(), "damaged");
        let message = read(r#"{"format_version": 0, "hits": 7}"#).unwrap_err();
        assert!(message.contains("no format version 0"));
    }
}

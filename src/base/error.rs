//! The crate's error type. An error has a cause, and usually a place and a remedy.

use std::{fmt, io, path::Path};

/// The result of an operation that can fail because of the user's input or machine.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The category of an [`Error`], which decides the command's exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, setting or argument is wrong (exit code 2).
    Input,
    /// The input was valid but the work failed, for example on a full disk (exit code 1).
    Failed,
    /// The work was cancelled, for example by Ctrl-C (exit code 130).
    Interrupted,
}

/// An error that says what went wrong, where, and what to do about it.
///
/// Start with [`Error::input`] or [`Error::failed`], and add the place and the remedy if they are
/// known. The displayed text is meant for the user.
///
/// ```
/// use coopcache::{Error, ErrorKind};
///
/// let error = Error::input("there are no peers").at("a.toml:3").remedy("use 1 or more");
/// assert_eq!(error.kind(), ErrorKind::Input);
/// assert_eq!(error.to_string(), "a.toml:3: there are no peers\n  help: use 1 or more");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    place: Option<String>,
    key: Option<Box<str>>,
    cause: String,
    remedy: Option<String>,
}

impl Error {
    fn new(kind: ErrorKind, cause: String) -> Self {
        Self {
            kind,
            place: None,
            key: None,
            cause,
            remedy: None,
        }
    }

    /// Creates an error for a wrong file, setting or argument.
    pub fn input(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, cause.into())
    }

    /// Creates an error for work that failed although the input was valid.
    pub fn failed(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Failed, cause.into())
    }

    pub(crate) fn interrupted() -> Self {
        Self::new(ErrorKind::Interrupted, "interrupted".into())
    }

    /// Creates the error for an input file that could not be read.
    pub(crate) fn cannot_read(path: &Path, error: &io::Error) -> Self {
        let remedy = match error.kind() {
            io::ErrorKind::NotFound => "check the path",
            io::ErrorKind::PermissionDenied => "check the file's permissions",
            _ => "check that the path names a whole, readable file",
        };
        Self::input(format!("cannot be read: {error}"))
            .at(path.display())
            .remedy(remedy)
    }

    /// Creates the error for an output file that could not be written.
    pub(crate) fn cannot_write(path: &Path, error: &io::Error) -> Self {
        Self::failed(format!("cannot be written: {error}"))
            .at(path.display())
            .remedy("check that the folder exists, is writable and has free space")
    }

    /// Sets the place, such as a file and line. A place that is already set is kept, because the
    /// code closest to the error knows the place most exactly.
    #[must_use]
    pub fn at(mut self, place: impl fmt::Display) -> Self {
        self.place.get_or_insert_with(|| place.to_string());
        self
    }

    /// Records the setting that is at fault, such as `learn.window`, unless one is recorded
    /// already. A caller that knows which line or flag set that key turns the key into a place.
    #[must_use]
    pub(crate) fn for_setting(mut self, key: &str) -> Self {
        self.key.get_or_insert_with(|| key.into());
        self
    }

    /// Sets the advice that is displayed after `help:`.
    #[must_use]
    pub fn remedy(mut self, remedy: impl Into<String>) -> Self {
        self.remedy = Some(remedy.into());
        self
    }

    /// Returns the category of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Returns what went wrong, without the place and the remedy.
    pub(crate) fn cause(&self) -> &str {
        &self.cause
    }

    /// Returns the key of the setting that is at fault, if one was recorded.
    pub(crate) fn setting_key(&self) -> Option<&str> {
        self.key.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = self.place.as_deref().or(self.setting_key()) {
            write!(f, "{place}: ")?;
        }
        f.write_str(&self.cause)?;
        if let Some(remedy) = &self.remedy {
            write!(f, "\n  help: {remedy}")?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}

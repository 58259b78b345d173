//! Helpers that run the `coopcache` binary and find the real traces.

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::OnceLock;

/// A scratch folder in which `coopcache` runs.
pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// A `coopcache` command. `arguments` is split into words as a shell would split it.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_coopcache"));
        command
            .args(shlex::split(arguments).unwrap())
            .current_dir(self.0.path())
            .stdin(Stdio::null());
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap()
    }

    /// Standard output and standard error of a command that must exit with `code`.
    #[track_caller]
    pub fn exits(&self, code: i32, arguments: &str) -> (String, String) {
        let output = self.run(arguments);
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert_eq!(
            output.status.code(),
            Some(code),
            "coopcache {arguments}\n{stderr}"
        );
        (String::from_utf8(output.stdout).unwrap(), stderr)
    }

    /// Standard output of a command that must succeed.
    #[track_caller]
    pub fn ok(&self, arguments: &str) -> String {
        self.exits(0, arguments).0
    }

    /// The parsed output of a command that must succeed, run with `--format json`.
    #[track_caller]
    pub fn json(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(&format!("{arguments} --format json"))).unwrap()
    }

    /// Checks that the command exits with code 2, prints no results, and gives an error message
    /// that contains each of `words`.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, words: &[&str]) {
        let (stdout, stderr) = self.exits(2, arguments);
        assert_eq!(stdout, "");
        for word in words {
            assert!(
                stderr.contains(word),
                "coopcache {arguments}: no `{word}` in:\n{stderr}"
            );
        }
    }
}

/// Quotes a path so that it is one argument of a command.
pub fn quoted(path: &Path) -> String {
    shlex::try_quote(path.to_str().unwrap())
        .unwrap()
        .into_owned()
}

/// The path of a file in the folder that `COOPCACHE_TRACES` names.
///
/// Panics if the variable is unset or the file is missing. A test that calls this function must
/// therefore be marked `#[ignore = "needs the real traces: set COOPCACHE_TRACES"]`.
#[track_caller]
pub fn real_trace_path(name: &str) -> PathBuf {
    let Some(folder) = std::env::var_os("COOPCACHE_TRACES") else {
        panic!("this test needs {name}: set COOPCACHE_TRACES to the folder that holds it");
    };
    let path = std::path::absolute(Path::new(&folder).join(name)).unwrap();
    assert!(
        path.exists(),
        "COOPCACHE_TRACES is set, but {} is missing",
        path.display()
    );
    path
}

/// The folder that holds the unpacked BU trace, whose top folder is `condensed`. The archive is
/// unpacked once for all tests. Panics as [`real_trace_path`] does.
#[track_caller]
pub fn bu_folder_path() -> PathBuf {
    static UNPACKED: OnceLock<PathBuf> = OnceLock::new();
    let archive = real_trace_path("bu-1995.tar.xz");
    let unpack = || {
        let scratch = Path::new(env!("CARGO_TARGET_TMPDIR"));
        let folder = scratch.join("bu-1995");
        if !folder.exists() {
            let partial = tempfile::tempdir_in(scratch).unwrap();
            let file = liblzma::read::XzDecoder::new(std::fs::File::open(archive).unwrap());
            tar::Archive::new(file).unpack(partial.path()).unwrap();
            // The rename fails if another test process has finished unpacking first.
            assert!(std::fs::rename(partial.path(), &folder).is_ok() || folder.exists());
        }
        folder
    };
    UNPACKED.get_or_init(unpack).clone()
}

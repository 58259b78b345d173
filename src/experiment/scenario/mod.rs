//! Scenario files and the flags that override them.
//!
//! Text becomes a tree of [`node`]s, which the [`schema`] sorts into [`entries`]: a list of
//! [`values`] for each key. Those are read as the main [`axes`] of the sweep and as typed
//! [`variant`]s of all other settings.

mod assignment;
mod axes;
mod entries;
mod node;
mod range;
mod resolved;
mod schema;
mod source;
mod values;
mod variant;

use std::io::Read;
use std::path::Path;

use serde_json::Value;

pub(crate) use self::assignment::{learn_settings, split_assignment};
pub(super) use self::axes::{Axes, Placed, peer_count};
use self::entries::{Entries, numbered};
use self::node::{Content, Node, Place};
use self::schema::{SHAPE, unknown_key};
pub(super) use self::source::{Input, Source};
pub(crate) use self::values::path_text;
pub(super) use self::variant::{Members, Settings, Variant};
use crate::{Bytes, Error, Result};

/// The newest version of the scenario format. A file that names none is of version 1.
const FORMAT_VERSION: u64 = 1;
const LARGEST_FILE: Bytes = Bytes(16 << 20);

/// What to simulate: traces, and settings whose lists multiply into a sweep.
///
/// ```
/// use coopcache::experiment::Scenario;
///
/// let mut scenario = Scenario::parse("policy = ['lru', 'gds']\n[generate]\nrequests = 5000")?;
/// scenario.set("capacity", "1MiB to 8MiB")?;
/// assert!(scenario.set("capacty", "1MiB").is_err());
/// # Ok::<(), coopcache::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Scenario {
    entries: Entries,
    /// A `trace` or a `generate` table each.
    sources: Vec<Entries>,
}

/// A scenario read as typed values.
pub(super) struct Resolved {
    pub(super) axes: Axes,
    pub(super) variants: Vec<Variant<Settings>>,
    pub(super) sources: Vec<Source>,
}

impl Scenario {
    /// The text of the built-in example, which `coopcache init` writes.
    pub(crate) const EXAMPLE: &str = include_str!("../../../scenarios/quick-start.toml");

    /// The built-in example, on a generated workload.
    pub fn example() -> Self {
        let root = Node::of_file(Self::EXAMPLE, "the built-in example");
        root.and_then(|root| Self::of_node(root, Path::new("")))
            .expect("the example is valid")
    }

    /// Reads a scenario file. The paths in it are relative to the file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(LARGEST_FILE.0 + 1).read_to_end(&mut bytes))
            .map_err(|error| Error::reading(path, &error))?;
        let if_a_log = "if it is a trace, give it with --trace";
        if bytes.len() as u64 > LARGEST_FILE.0 {
            let cause = format!("is larger than the {LARGEST_FILE} that a scenario may have");
            return Err(Error::input(cause).at(path.display()).remedy(if_a_log));
        }
        let is_toml = path
            .extension()
            .is_some_and(|it| it.eq_ignore_ascii_case("toml"));
        let root = Node::of_file(&node::decode(&bytes), &path.display().to_string());
        let root = root.map_err(|error| {
            if is_toml {
                error
            } else {
                error.remedy(if_a_log)
            }
        })?;
        Self::of_node(root, path.parent().unwrap_or(Path::new("")))
    }

    /// Reads a scenario's text. The paths in it are relative to the current folder.
    pub fn parse(text: &str) -> Result<Self> {
        Self::of_node(Node::of_file(text, "scenario")?, Path::new(""))
    }

    /// Overrides the setting with a dotted `key`, as `--set key=value` does.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        self.set_by(key, key, value)
    }

    /// Overrides a setting with the text that was given for `flag`.
    pub(crate) fn set_by(&mut self, flag: &str, key: &str, value: &str) -> Result<()> {
        self.take_in(Node::of_flag(value, flag)?.under(key), None)
    }

    /// Overrides a setting with the value that was read from `flag`.
    pub(crate) fn set_value(&mut self, flag: &str, key: &str, value: Value) -> Result<()> {
        self.take_in(
            Node::of_json(value, &Place::Flag(flag.into())).under(key),
            None,
        )
    }

    fn of_node(root: Node, folder: &Path) -> Result<Self> {
        let mut scenario = Self::default();
        scenario.take_in(root, Some(folder))?;
        Ok(scenario)
    }

    /// Takes in a file that lies in `folder`, or else an override.
    fn take_in(&mut self, root: Node, folder: Option<&Path>) -> Result<()> {
        let Content::Table(mut children) = root.content else {
            unreachable!("a file and a key are both tables");
        };
        // The version first: a newer file should be told so, not that a key is unknown.
        children.sort_by_key(|(name, _)| name != "format_version");
        for (name, node) in children {
            let Some(shape) = SHAPE.get(&name) else {
                return Err(unknown_key("", &name, &SHAPE).at(node.place.of(&name)));
            };
            match (name.as_str(), folder) {
                ("trace" | "generate", Some(folder)) => self.add_sources(&name, node, folder)?,
                ("trace" | "generate", None) => self.override_sources(&name, node)?,
                _ => {
                    if let ("capacity" | "total_capacity", None) = (name.as_str(), folder) {
                        self.entries.remove("capacity");
                        self.entries.remove("total_capacity");
                    }
                    self.entries
                        .add(&name, shape, node, folder.unwrap_or(Path::new("")))?;
                    self.check_version()?;
                }
            }
        }
        Ok(())
    }

    fn check_version(&self) -> Result<()> {
        let mut versions = self.entries.get("format_version").iter();
        match versions.find(|version| version.value != FORMAT_VERSION) {
            None => Ok(()),
            Some(version) => Err(Error::input(format!(
                "the scenario is of version {}, and this coopcache reads version {FORMAT_VERSION}",
                version.value
            ))
            .at(version.place.of("format_version"))
            .remedy("use a newer coopcache")),
        }
    }

    fn add_sources(&mut self, kind: &str, node: Node, folder: &Path) -> Result<()> {
        let tables = node.items(false);
        let paths = tables
            .iter()
            .filter(|table| kind == "trace" && !table.is_table());
        if let Some(second) = paths.clone().nth(1) {
            return Err(Error::input("these files could be one trace or several")
                .at(second.place.of(kind))
                .remedy(
                    "to merge them, write trace.path = [...]; to compare them, \
                     give each a [[trace]] table with its path",
                ));
        }
        for table in tables {
            let mut source = Entries::default();
            source.add(kind, &SHAPE[kind], as_table(kind, table), folder)?;
            self.sources.push(source);
        }
        Ok(())
    }

    /// An override holds for every source of its kind, or for the one that it numbers.
    fn override_sources(&mut self, kind: &str, node: Node) -> Result<()> {
        let node = as_table(kind, node);
        let is_kind = |source: &Entries| !source.get(kind).is_empty();
        let count = self.sources.iter().filter(|source| is_kind(source)).count();
        let (chosen, node) = match numbered(kind, &node, count)? {
            Some((number, table)) => (number - 1..number, as_table(kind, table)),
            None => (0..usize::MAX, node),
        };
        let sets_path = matches!(&node.content, Content::Table(keys)
            if kind == "trace" && keys.iter().any(|(key, _)| key == "path"));
        if sets_path && chosen.len() > 1 {
            self.sources.retain(is_kind);
            self.sources = vec![common_rules(&self.sources)];
        } else if self.sources.is_empty() {
            self.sources.push(Entries::default());
        } else if count == 0 {
            return Err(Error::input(format!(
                "the scenario has no [{kind}] table to apply this to"
            ))
            .at(node.place.of(kind))
            .remedy("remove it, or name a trace with --trace"));
        }
        let sources = self
            .sources
            .iter_mut()
            .filter(|it| it.0.is_empty() || is_kind(it));
        for source in sources.take(chosen.end).skip(chosen.start) {
            if sets_path {
                // The name was the old file's.
                source.remove("trace.name");
            }
            source.add(kind, &SHAPE[kind], node.clone(), Path::new(""))?;
        }
        Ok(())
    }

    pub(super) fn resolve(&self) -> Result<Resolved> {
        let mut others = self.entries.clone();
        axes::KEYS.iter().for_each(|key| others.remove(key));
        Ok(Resolved {
            axes: Axes::read(&self.entries)?,
            variants: variant::all(&others, Settings::read)?,
            sources: source::all(&self.sources)?,
        })
    }

    pub(crate) fn reads_standard_input(&self) -> Result<bool> {
        let sources = source::all(&self.sources)?;
        Ok(sources
            .iter()
            .any(|it| it.variant.settings.reads_standard_input()))
    }

    /// Gives an error that blames a key of the main axes its place.
    pub(super) fn locate(&self, error: Error) -> Error {
        self.entries.locate(error)
    }
}

/// `trace = "a.log"` is short for a table with that path.
fn as_table(kind: &str, node: Node) -> Node {
    match kind == "trace" && !node.is_table() {
        true => node.under("path"),
        false => node,
    }
}

/// The settings on which all of the traces agree.
fn common_rules(sources: &[Entries]) -> Entries {
    let values = |source: &Entries, key: &str| -> Vec<Value> {
        source.get(key).iter().map(|it| it.value.clone()).collect()
    };
    let mut common = sources.first().cloned().unwrap_or_default();
    common.0.retain(|key, _| {
        sources
            .iter()
            .all(|it| values(it, key) == values(&sources[0], key))
    });
    common
}

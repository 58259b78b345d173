//! The source keeps to its layers: no module depends on itself through other modules.
//!
//! These tests read the `use` declarations of src/, outside its tests. An import that goes through
//! a re-export counts as an import from the file that defines the item. They do not see paths that
//! are written inline, or calls between `impl` blocks of one type that is spread over several files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A module or an item, as the names that follow `crate::`.
type ItemPath = Vec<String>;

struct Import {
    /// The name under which the item is visible in the importing module.
    name: String,
    path: ItemPath,
    is_reexport: bool,
}

/// The imports of each module.
#[derive(Default)]
struct Modules(BTreeMap<ItemPath, Vec<Import>>);

/// The modules that each module imports from. Both are children of the same parent, or `mod.rs`.
type Dependencies = BTreeMap<String, BTreeSet<String>>;

impl Modules {
    fn of_this_crate() -> Self {
        let mut modules = Self::default();
        modules.read_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[]);
        modules
    }

    fn read_folder(&mut self, folder: &Path, parent: &[String]) {
        for entry in folder.read_dir().unwrap() {
            let path = entry.unwrap().path();
            let name = path.file_stem().unwrap().to_string_lossy().into_owned();
            let module = match name.as_str() {
                // The deprecated aliases are re-exported by the very modules that they refer to.
                "tests" | "main" | "deprecated" => continue,
                "mod" | "lib" => parent.to_vec(),
                _ => [parent, &[name]].concat(),
            };
            if path.is_dir() {
                self.read_folder(&path, &module);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                self.add(module, &std::fs::read_to_string(path).unwrap());
            }
        }
    }

    /// Reads the `use` declarations at the top level of a file that rustfmt has formatted.
    fn add(&mut self, module: ItemPath, source: &str) {
        let mut imports = Vec::new();
        let mut lines = source.lines();
        while let Some(line) = lines.next() {
            let Some((visibility, tree)) = line.split_once("use ") else {
                continue;
            };
            let is_reexport = visibility == "pub " || visibility.starts_with("pub(");
            if !visibility.is_empty() && !is_reexport {
                continue;
            }
            let mut tree = tree.to_owned();
            while !tree.ends_with(';') {
                tree.push_str(lines.next().unwrap());
            }
            for (path, name) in flatten_use_tree(&tree) {
                let path = make_absolute(&module, path);
                imports.push(Import {
                    name,
                    path,
                    is_reexport,
                });
            }
        }
        self.0.insert(module, imports);
    }

    /// The module that defines the item, or `None` if the item belongs to another crate.
    fn defining_module(&self, importer: &[String], path: &[String]) -> Option<ItemPath> {
        let length = (0..=path.len()).rfind(|length| self.0.contains_key(&path[..*length]))?;
        let (module, item) = path.split_at(length);
        let imports = self.0[module].iter();
        let mut reexports =
            imports.filter(|import| Some(&import.name) == item.first() && import.path != path);
        match reexports.next() {
            Some(reexport) => self.defining_module(module, &reexport.path),
            // A path that stays in the importer and is not defined by a child names another crate.
            None => (module != importer).then(|| module.to_vec()),
        }
    }

    /// The dependencies among the children of each module.
    fn dependencies(&self) -> BTreeMap<ItemPath, Dependencies> {
        let mut by_parent = BTreeMap::<_, Dependencies>::new();
        for (module, imports) in &self.0 {
            for import in imports.iter().filter(|import| !import.is_reexport) {
                let Some(target) = self.defining_module(module, &import.path) else {
                    continue;
                };
                let shared = module
                    .iter()
                    .zip(&target)
                    .take_while(|(a, b)| a == b)
                    .count();
                let child = |path: &ItemPath| path.get(shared).cloned().unwrap_or("mod.rs".into());
                let siblings = by_parent.entry(module[..shared].to_vec()).or_default();
                siblings
                    .entry(child(module))
                    .or_default()
                    .insert(child(&target));
            }
        }
        by_parent
    }

    /// Describes each group of sibling modules that import each other in a cycle.
    fn cycles(&self) -> Vec<String> {
        let mut cycles = Vec::new();
        for (parent, mut remaining) in self.dependencies() {
            // A module that imports from none of the remaining ones is in no cycle.
            while let Some(leaf) = (remaining.iter())
                .find(|(_, targets)| targets.iter().all(|target| !remaining.contains_key(target)))
                .map(|(module, _)| module.clone())
            {
                remaining.remove(&leaf);
            }
            if !remaining.is_empty() {
                cycles.push(format!("in {}: {remaining:?}", parent.join("/")));
            }
        }
        cycles
    }
}

/// Each path in a tree such as `a::{b, c::d as e};`, with the name that it is imported as.
fn flatten_use_tree(tree: &str) -> Vec<(ItemPath, String)> {
    let (mut prefixes, mut paths) = (vec![String::new()], Vec::new());
    for part in tree.split_inclusive(['{', '}', ',', ';']) {
        let (text, delimiter) = part.split_at(part.len() - 1);
        let text = format!("{}{}", prefixes.last().unwrap(), text.trim());
        if delimiter == "{" {
            prefixes.push(text);
            continue;
        }
        if !text.is_empty() && !text.ends_with("::") {
            let (path, alias) = text.split_once(" as ").unzip();
            let names = path
                .unwrap_or(&text)
                .split("::")
                .filter(|name| *name != "self");
            let path: ItemPath = names.map(String::from).collect();
            let name = alias.unwrap_or(path.last().unwrap()).to_owned();
            paths.push((path, name));
        }
        if delimiter == "}" {
            prefixes.pop();
        }
    }
    paths
}

fn make_absolute(module: &[String], path: ItemPath) -> ItemPath {
    if path[0] == "crate" {
        return path[1..].to_vec();
    }
    let supers = path.iter().take_while(|name| *name == "super").count();
    [&module[..module.len() - supers], &path[supers..]].concat()
}

#[test]
fn no_modules_import_each_other_in_a_cycle() {
    let cycles = Modules::of_this_crate().cycles();
    assert!(cycles.is_empty(), "{}", cycles.join("\n"));
}

#[test]
fn each_layer_uses_only_the_layers_before_it() {
    let dependencies = Modules::of_this_crate().dependencies();
    let top_level = "base trace chord learn cache sim ring_study experiment report cli";
    let sim = "events metrics network workload tier schemes run";
    for (parent, layers) in [(vec![], top_level), (vec!["sim".to_owned()], sim)] {
        let rank = |module: &String| {
            let rank = layers.split(' ').position(|layer| layer == module);
            rank.unwrap_or_else(|| panic!("`{module}` is in none of the layers"))
        };
        for (module, targets) in &dependencies[&parent] {
            for target in targets {
                assert!(rank(target) < rank(module), "`{module}` uses `{target}`");
            }
        }
    }
}

#[test]
fn a_cycle_is_found_even_through_a_reexport() {
    let mut modules = Modules::default();
    modules.add(vec![], "pub use b::B;");
    modules.add(vec!["a".into()], "use std::io;\nuse crate::{\n    B,\n};");
    modules.add(vec!["b".into()], "use std::io;");
    assert_eq!(modules.cycles(), [""; 0]);
    modules.add(vec!["b".into()], "use super::a::{self, A as Other};");
    assert_eq!(modules.cycles(), [r#"in : {"a": {"b"}, "b": {"a"}}"#]);
}

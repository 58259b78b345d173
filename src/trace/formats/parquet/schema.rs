//! The columns of a Parquet file, named as the keys of a JSON log would be.

use parquet::basic::{ConvertedType, Repetition};
use parquet::schema::types::Type;

/// A column that holds values, as opposed to a group of columns.
pub(super) struct Leaf {
    /// The names of the enclosing groups and of the column, joined by dots.
    pub name: String,
    /// Whether the column holds the keys or the values of a map.
    pub is_in_map: bool,
}

/// The leaves below the `root` of a schema, in the order in which the file stores them.
pub(super) fn leaves(root: &Type) -> Vec<Leaf> {
    let mut leaves = Vec::new();
    for field in root.get_fields() {
        add_leaves(field, field.name().to_owned(), false, &mut leaves);
    }
    leaves
}

fn add_leaves(node: &Type, name: String, is_in_map: bool, leaves: &mut Vec<Leaf>) {
    if node.is_primitive() {
        return leaves.push(Leaf { name, is_in_map });
    }
    let annotation = node.get_basic_info().converted_type();
    let is_in_map = is_in_map
        || matches!(
            annotation,
            ConvertedType::MAP | ConvertedType::MAP_KEY_VALUE
        );
    for field in node.get_fields() {
        // The groups that wrap the items of a list, such as `list.element`, have no names that a
        // user would know.
        let is_wrapper = annotation == ConvertedType::LIST
            || (is_repeated(node) && node.get_fields().len() == 1);
        let name = match is_in_map || is_wrapper {
            true => name.clone(),
            false => format!("{name}.{}", field.name()),
        };
        add_leaves(field, name, is_in_map, leaves);
    }
}

fn is_repeated(node: &Type) -> bool {
    let info = node.get_basic_info();
    info.has_repetition() && info.repetition() == Repetition::REPEATED
}

//! Prints a classification tree as indented rules.

use super::nodes::{NodeSplit, SplitTest, Tree};
use crate::base::text::printable;
use crate::learn::learners::numeric::round_for_display;
use crate::learn::table::Schema;

/// Writes one line for each branch. The line of a leaf also shows its class, its share of positive
/// rows and its training weight.
pub(super) fn format_rules(tree: &Tree, schema: &Schema, threshold: f64) -> String {
    let mut text = String::new();
    let mut pending = vec![(0, 0_usize, "always".to_owned())];
    while let Some((index, depth, condition)) = pending.pop() {
        let node = &tree.nodes[index];
        let indent = "|   ".repeat(depth.saturating_sub(1));
        let line = match &node.split {
            Some(split) => {
                for (branch, child) in split.children().enumerate().rev() {
                    pending.push((child, depth + 1, format_condition(split, branch, schema)));
                }
                // No branch leads to the root, so the root has a line only if it is a leaf.
                if index == 0 {
                    continue;
                }
                format!("{indent}{condition}")
            }
            None => format!(
                "{indent}{condition}: {} = {} (p {:.3}, weight {})",
                schema.label,
                schema.classes[usize::from(node.value > threshold)],
                node.value,
                (node.weight * 100.0).round() / 100.0,
            ),
        };
        text += &printable(&line);
        text.push('\n');
    }
    text
}

/// The condition under which a row takes `branch`, such as `size <= 512`.
fn format_condition(split: &NodeSplit, branch: usize, schema: &Schema) -> String {
    let attribute = &schema.attributes[split.column as usize];
    let name = &attribute.name;
    let values = attribute.values.as_deref().unwrap_or_default();
    match &split.test {
        SplitTest::AtMost(threshold) => {
            let operator = ["<=", ">"][branch];
            format!("{name} {operator} {}", round_for_display(*threshold))
        }
        SplitTest::Each(_) => format!("{name} = {}", values[branch]),
        SplitTest::Among(goes_first) => {
            let in_branch: Vec<&str> = values
                .iter()
                .zip(goes_first)
                .filter(|(_, goes_first)| **goes_first == (branch == 0))
                .map(|(value, _)| value.as_str())
                .collect();
            format!("{name} in {{{}}}", in_branch.join(", "))
        }
    }
}

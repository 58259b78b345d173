//! The names of the ways in which a policy can use a classifier.

use crate::base::names::choice;

choice! {
    /// The value of the `rule` parameter. `docs/policies.md` describes each rule.
    pub(super) enum ClassifierRule: "rule" {
        ClassFirst = "class-first",
        Admit = "admit",
        Middle = "middle",
        Accumulate = "accumulate",
        Discount = "discount",
        Probability = "probability",
    }
}

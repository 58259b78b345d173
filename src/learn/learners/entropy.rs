//! The entropy of weighted class counts, in bits.

use super::training::{ClassCounts, total};

/// Computes entropies. Most counts are whole numbers, so their terms come from a lookup table.
pub(super) struct Entropy {
    whole_terms: Vec<f64>,
}

impl Entropy {
    /// Prepares the lookup table for counts of at most `rows`.
    pub(super) fn up_to(rows: usize) -> Self {
        Self {
            whole_terms: (0..=rows).map(|count| x_log_x(count as f64)).collect(),
        }
    }

    /// Returns `weight * log2(weight)`.
    #[inline]
    pub(super) fn term(&self, weight: f64) -> f64 {
        let whole = weight as u32;
        match self.whole_terms.get(whole as usize) {
            Some(term) if f64::from(whole) == weight => *term,
            _ => x_log_x(weight),
        }
    }

    /// The entropy of the class distribution, multiplied by the total weight.
    #[inline]
    pub(super) fn bits(&self, counts: ClassCounts) -> f64 {
        self.term(total(counts)) - self.term(counts[0]) - self.term(counts[1])
    }
}

fn x_log_x(x: f64) -> f64 {
    // A difference of weights that should be zero can be slightly positive or negative.
    if x < 1e-6 { 0.0 } else { x * libm::log2(x) }
}

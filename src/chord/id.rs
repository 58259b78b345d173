//! Identifiers, which are points on a circle of 2¹⁶⁰ numbers.

use sha1::{Digest, Sha1};

/// The 160-bit identifier of a node or a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Id {
    /// The leading 64 bits.
    prefix: u64,
    /// The other 96 bits, with the most significant word first.
    pub(super) suffix: [u32; 3],
}

impl Id {
    /// The SHA-1 hash of `name`, read as a big-endian number.
    pub(crate) fn of(name: &[u8]) -> Self {
        let digest = Sha1::digest(name);
        let word =
            |index: usize| u32::from_be_bytes(std::array::from_fn(|byte| digest[4 * index + byte]));
        Self {
            prefix: u64::from(word(0)) << 32 | u64::from(word(1)),
            suffix: [word(2), word(3), word(4)],
        }
    }

    /// The leading 64 bits, which are nearly always enough to compare two identifiers.
    pub(crate) fn prefix(self) -> u64 {
        self.prefix
    }

    /// The start of this node's finger at `level`. Level 0 starts half the circle ahead, level 1 a
    /// quarter, and so on. Stoica et al. number the fingers the other way, from the shortest.
    pub(super) fn finger_start(self, level: usize) -> Self {
        Self {
            prefix: self.prefix.wrapping_add(1 << (63 - level)),
            ..self
        }
    }

    /// The position on the circle, as a fraction of a full turn from 0.
    pub(crate) fn position(self) -> f64 {
        self.prefix as f64 / 2f64.powi(64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_identifier_is_the_sha1_of_its_name() {
        // This is the first example of FIPS 180-1.
        let id = Id::of(b"abc");
        assert_eq!(id.prefix, 0xa999_3e36_4706_816a);
        assert_eq!(id.suffix, [0xba3e_2571, 0x7850_c26c, 0x9cd0_d89d]);
    }
}

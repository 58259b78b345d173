//! Seeded random numbers that are the same on every platform.

use rand::SeedableRng;
use sha1::{Digest, Sha1};

/// The random number generator for every random choice in the crate.
pub(crate) type SeededRng = rand_pcg::Pcg64Mcg;

/// Creates an independent generator from the run's `seed` and a `purpose`. Drawing more numbers for
/// one purpose never changes the numbers of another. Changing a purpose's text changes results.
pub(crate) fn seeded_rng(seed: u64, purpose: &str) -> SeededRng {
    let digest = Sha1::new()
        .chain_update(seed.to_le_bytes())
        .chain_update(purpose)
        .finalize();
    SeededRng::from_seed(std::array::from_fn(|i| digest[i]))
}

/// Hashes a number with one step of SplitMix64 (Steele, Lea and Flood 2014). The hash is the same
/// on every platform.
#[inline]
pub(crate) fn splitmix64(value: u64) -> u64 {
    let mut z = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// Maps a uniformly distributed hash to a number below `count`, without a division (Lemire 2019).
#[inline]
pub(crate) fn reduce_to_range(hash: u64, count: u32) -> u32 {
    ((u128::from(hash) * u128::from(count)) >> 64) as u32
}

//! Approximate logarithms and powers of two, computed from the bits of a float.
//!
//! Both are exact at the powers of two and linear in between, so they are at most 6% off. They take
//! two instructions, and give the same bits on every platform. Each is the inverse of the other, so
//! a learned weight absorbs the error.

const MANTISSA_SCALE: f32 = (1 << 23) as f32;
const EXPONENT_BIAS: f32 = 127.0;

/// Approximates the base-2 logarithm of a number that is not negative.
#[inline]
pub(super) fn fast_log2(value: f32) -> f32 {
    value.to_bits() as i32 as f32 / MANTISSA_SCALE - EXPONENT_BIAS
}

/// Approximates 2 to the `power`, which is first clamped between −60 and 4.
#[inline]
pub(super) fn fast_exp2(power: f32) -> f32 {
    // Adding 256 leaves the sum in the mantissa as a fixed-point number. Unlike a cast to an
    // integer, which must saturate, this compiles to vector instructions.
    let fixed = (fast_min(fast_max(power, -60.0), 4.0) + (EXPONENT_BIAS + 256.0)).to_bits();
    f32::from_bits((fixed & 0x7f_ffff) << 8)
}

/// Like `f32::max`, but without the handling of NaN, which takes three more instructions.
#[inline]
pub(super) fn fast_max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// Like `f32::min`, but without the handling of NaN.
#[inline]
pub(super) fn fast_min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_approximations_are_close_and_invert_each_other() {
        for step in -5_000..400 {
            let power = step as f32 / 100.0;
            let ratio = fast_exp2(power) / power.exp2();
            assert!((0.999..1.062).contains(&ratio), "2^{power}: {ratio}");
            assert!(
                (fast_log2(fast_exp2(power)) - power).abs() < 1e-3,
                "{power}"
            );
        }
    }
}

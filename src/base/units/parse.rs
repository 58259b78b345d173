//! The steps that the parsers of all quantities share.

/// Splits a quantity into its number and its unit: `64 mb` gives `("64", "mb")`.
pub(crate) fn split_unit(text: &str) -> (&str, &str) {
    let text = text.trim();
    let unit_start = text
        .find(|c: char| c.is_alphabetic() || c == '%')
        .unwrap_or(text.len());
    let (number, unit) = text.split_at(unit_start);
    (number.trim(), unit.trim())
}

/// Parses an unsigned decimal number, multiplies it by `scale` and rounds down. The arithmetic is
/// exact, which floating point would not be. Returns `None` on bad syntax or overflow.
pub(crate) fn parse_scaled_decimal(number: &str, scale: u64) -> Option<u64> {
    let number = number.replace('_', "");
    let (whole, fraction) = number.split_once('.').unwrap_or((&number, ""));
    let digits = format!("{whole}{fraction}");
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let numerator = digits.parse::<u128>().ok()?.checked_mul(scale.into())?;
    let denominator = 10u128.checked_pow(fraction.len().try_into().ok()?)?;
    (numerator / denominator).try_into().ok()
}

//! Quantities with units.
//!
//! [`Bytes`], [`Capacity`], [`Span`] and [`Share`] parse the forms that people type, such as
//! `4MiB`, `30min` and `5%`, and display a form that parses back to the same value. Scenarios and
//! results store that text. A new quantity gets a file here, with `FromStr`, `Display` and
//! `serde_as_text!`.

mod bytes;
mod parse;
mod share;
mod time;

pub use bytes::Bytes;
pub(crate) use bytes::Capacity;
pub(crate) use parse::{parse_scaled_decimal, split_unit};
pub use share::Share;
pub use time::{Span, Time};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_follow_their_unit_in_any_case() {
        assert_eq!("64 mb".parse(), Ok(Bytes(64_000_000)));
        assert_eq!("1.5KiB".parse(), Ok(Bytes(1536)));
        assert_eq!("4096".parse(), Ok(Bytes(4096)));
        assert_eq!(
            "1%".parse::<Capacity>()
                .unwrap()
                .resolve(Bytes(2_325_539_180)),
            Bytes(23_255_391)
        );
    }

    #[test]
    fn ambiguous_and_malformed_quantities_are_refused_with_the_reason() {
        let size_error = |text: &str| text.parse::<Bytes>().unwrap_err().to_string();
        assert!(size_error("4M").contains("`4MB`") && size_error("4M").contains("`4MiB`"));
        assert!(size_error("4MiBB").contains("did you mean `MiB`"));
        for text in ["-1MiB", "1,5MiB", "99999999999TiB", "", "0.5"] {
            assert!(size_error(text).contains("is not a size"), "{text}");
        }
        assert!(
            "30".parse::<Share>()
                .unwrap_err()
                .to_string()
                .contains("30%")
        );
        assert!(
            "30".parse::<Span>()
                .unwrap_err()
                .to_string()
                .contains("30min")
        );
    }

    #[test]
    fn a_share_of_a_count_is_exact() {
        // In floating point, 0.29 × 100 is 28.999….
        assert_eq!("29%".parse::<Share>().unwrap().of(100), 29);
        assert_eq!("0.3".parse::<Share>().unwrap().of(278_442), 83_532);
    }

    #[test]
    fn a_quantity_is_displayed_as_it_was_written() {
        for text in ["4MiB", "1500B", "64MB", "0.05%"] {
            assert_eq!(text.parse::<Capacity>().unwrap().to_string(), text);
        }
        for text in ["30min", "1500ms", "1d", "0s", "7ns"] {
            assert_eq!(text.parse::<Span>().unwrap().to_string(), text);
        }
        assert_eq!("1.5 H".parse(), Ok(Span::from_secs(5400)));
    }
}

//! Recognising the rotated files of one server by their paths.
//!
//! Rotation adds a date, a number after the extension, or a compression's extension. Any other
//! difference between two paths, such as the number in `edge-1.log`, makes them two servers.

use std::ops::RangeInclusive;

use super::packing::Compression;

/// A number after one of these counts rotations, as in `access.log.1`.
const LOG_ENDINGS: [&str; 7] = ["log", "access", ".json", ".jsonl", ".csv", ".tsv", ".txt"];

/// The path of a log without what rotation adds to it.
pub(in crate::trace) fn unrotated_file(path: &str) -> String {
    let mut path = without_dates(&with_slashes(path));
    while let Some((stem, suffix)) = path.rsplit_once(['.', '-', '_']) {
        let is_generation = suffix == "old" || is_digits(suffix);
        let follows_log = LOG_ENDINGS.iter().any(|ending| stem.ends_with(ending));
        // `log-1` and `access_2` may well be servers, so only a dot marks a generation there.
        let is_separated = path[stem.len()..].starts_with('.') || stem.ends_with(".log");
        if Compression::of_extension(suffix).is_none()
            && !(is_generation && follows_log && is_separated)
        {
            break;
        }
        path.truncate(stem.len());
    }
    // Some servers put the generation before the extension, as in `access.1.log`.
    match path
        .strip_suffix(".log")
        .and_then(|rest| rest.rsplit_once('.'))
    {
        Some((stem, number)) if stem.ends_with("access") && is_digits(number) => {
            format!("{stem}.log")
        }
        _ => path,
    }
}

/// The folder or archive that holds a log, without any dates in its path.
pub(in crate::trace) fn unrotated_folder(path: &str) -> String {
    let path = with_slashes(path);
    let folder = without_dates(path.rsplit_once('/').map_or("", |(folder, _)| folder));
    if folder.is_empty() {
        ".".into()
    } else {
        folder
    }
}

fn with_slashes(path: &str) -> String {
    let path = path.replace(std::path::MAIN_SEPARATOR, "/");
    path.trim_start_matches("./").to_owned()
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Removes each date from `path`, together with one of the separators beside it.
fn without_dates(path: &str) -> String {
    let (mut kept, mut rest) = (String::new(), path);
    while let Some(next) = rest.chars().next() {
        let starts_number = !kept.ends_with(|c: char| c.is_ascii_digit());
        let Some(after) = after_date(rest, kept.ends_with("ex")).filter(|_| starts_number) else {
            kept.push(next);
            rest = &rest[next.len_utf8()..];
            continue;
        };
        let is_whole_folder = kept.ends_with('/') && (after.is_empty() || after.starts_with('/'));
        rest = after;
        if is_whole_folder || kept.ends_with(['-', '_', '.']) {
            kept.pop();
        } else if kept.is_empty() || kept.ends_with('/') {
            rest = rest.strip_prefix(['-', '_', '.', '/']).unwrap_or(rest);
        }
    }
    kept
}

/// The text after the date, and any time of day, with which `text` starts. IIS writes the year
/// with two digits, as in `u_ex240101.log`.
fn after_date(text: &str, is_iis: bool) -> Option<&str> {
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    // Apache's `rotatelogs` appends the seconds since 1970.
    if (digits == 10 && text.starts_with('1')) || (is_iis && matches!(digits, 4 | 6 | 8)) {
        return Some(&text[digits..]);
    }
    let year: u32 = text.get(..4).filter(|_| digits >= 4)?.parse().ok()?;
    let after_month =
        after_part(&text[4..], "-_./", 1..=12).filter(|_| (1990..2100).contains(&year))?;
    let Some(mut rest) = after_part(after_month, "-_./", 1..=31) else {
        return Some(after_month).filter(|rest| ends_number(rest));
    };
    let mut end = Some(rest).filter(|rest| ends_number(rest));
    for (separators, max) in [("-_.T", 23), ("-_.:", 59), ("-_.:", 59)] {
        let Some(after) = after_part(rest, separators, 0..=max) else {
            return end;
        };
        rest = after;
        end = Some(rest).filter(|rest| ends_number(rest)).or(end);
    }
    // Caddy adds milliseconds.
    end.map(|end| {
        end.get(..4)
            .filter(|part| part.starts_with('.') && is_digits(&part[1..]))
            .map_or(end, |_| &end[4..])
    })
}

/// The text after an optional separator and two digits whose value is in `range`.
fn after_part<'a>(text: &'a str, separators: &str, range: RangeInclusive<u8>) -> Option<&'a str> {
    let text = text
        .strip_prefix(|c| separators.contains(c))
        .unwrap_or(text);
    let (digits, rest) = text.split_at_checked(2)?;
    (is_digits(digits) && range.contains(&digits.parse().ok()?)).then_some(rest)
}

fn ends_number(rest: &str) -> bool {
    !rest.starts_with(|c: char| c.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rotated_files_of_a_server_have_one_name() {
        for path in [
            "./e1/access.log",
            "e1/access.log.1",
            "e1/access.log.12.gz",
            "e1/access.log.old",
            "e1/access.3.log.zst",
            "e1/access.log-20240101.gz",
            "e1/access.log-2024010123",
            "e1/access.log.1700000000",
            "e1/access.log.2024-01",
            "e1/access-2024-01-31.log",
            "e1/access-2024-01-31T23-59-07.120.log.gz",
            "e1/2024-01-31_access.log",
            "e1/2024/01/31/access.log",
            "20240131/e1/access.log",
        ] {
            assert_eq!(unrotated_file(path), "e1/access.log", "{path}");
        }
        assert_eq!(unrotated_file("u_ex240131.log"), "u_ex.log");
        assert_eq!(unrotated_file("edge-1-20240131.log"), "edge-1.log");
        assert_eq!(unrotated_file("20240131-1.log"), "1.log");
    }

    #[test]
    fn a_number_that_may_name_a_server_stays() {
        for path in [
            "edge-1.log",
            "edge.2.log",
            "edge.2",
            "access-2",
            "10.0.0.1",
            "é2001.log",
            "node20241301.log",
        ] {
            assert_eq!(unrotated_file(path), path);
        }
    }

    #[test]
    fn dated_folders_of_a_server_have_one_name() {
        assert_eq!(unrotated_folder("e1/2024-01-31/a.log"), "e1");
        assert_eq!(unrotated_folder("e1/2024-01-31.log"), "e1");
        assert_eq!(unrotated_folder("e1-20240131.tar/a.log"), "e1.tar");
        assert_eq!(unrotated_folder("a.log"), ".");
    }
}

//! Recognising the scripts, documents and configuration that lie beside logs in a folder.

const SOURCE_EXTENSIONS: &str = "sh bash py pl rb awk php js ps1 bat sql r rs go c md rst html \
                                 conf cfg ini toml yaml yml vcl service";
const DOCUMENT_NAMES: &str = "readme license copying changelog makefile dockerfile";
const CHECKSUM_NAMES: &str = "md5 sha1 sha256 md5sums sha1sums sha256sums";

/// Whether the file at `path`, which begins with `head`, is certainly no log.
pub(in crate::trace) fn is_stray(path: &str, head: &[u8]) -> bool {
    let name = path
        .rsplit(['/', '\\'])
        .next()
        .unwrap_or(path)
        .to_lowercase();
    let (stem, extension) = name.rsplit_once('.').unwrap_or((&name, &name));
    let is_in = |list: &str, word: &str| list.split(' ').any(|known| known == word);
    let is_named_like_source =
        is_in(DOCUMENT_NAMES, stem) || (name.contains('.') && is_in(SOURCE_EXTENSIONS, extension));
    // A log may be named after its site, as `example.pl` is, so the name alone does not decide.
    head.starts_with(b"#!/")
        || head.starts_with(b"#! /")
        || is_in(CHECKSUM_NAMES, extension)
        || (is_named_like_source && !has_lines_full_of_digits(head))
}

/// Whether most of the first lines have as many digits as a timestamp.
fn has_lines_full_of_digits(head: &[u8]) -> bool {
    const MIN_DIGITS: usize = 10;
    let lines = head.split(|byte| *byte == b'\n');
    let lines = lines
        .filter(|line| !line.is_empty() && !line.starts_with(b"#"))
        .take(100);
    let digits = |line: &[u8]| line.iter().filter(|byte| byte.is_ascii_digit()).count();
    lines
        .clone()
        .filter(|line| digits(line) >= MIN_DIGITS)
        .count()
        * 2
        > lines.count()
}

//! The parts of logged URLs and client addresses.
//!
//! A logged URL may be any bytes, and may lack a scheme and a host.

use std::net::{IpAddr, SocketAddr};

use memchr::memmem::Finder;
use memchr::{memchr, memchr2, memrchr};

/// The offset at which the host begins: after `scheme://`, or 0 if there is no scheme.
fn host_start(url: &[u8]) -> usize {
    match memchr(b'/', url) {
        Some(slash) if slash > 0 && url[slash - 1..].starts_with(b"://") => slash + 2,
        _ => 0,
    }
}

/// Whether the URL has a scheme and a host of its own.
pub(super) fn is_absolute(url: &[u8]) -> bool {
    url.first() != Some(&b'/') && host_start(without_query(url)) > 0
}

/// Whether a name of unknown kind is clearly a URL.
pub(super) fn looks_like_url(name: &[u8]) -> bool {
    name.starts_with(b"/") || is_absolute(name)
}

fn without_query(url: &[u8]) -> &[u8] {
    &url[..memchr2(b'?', b'#', url).unwrap_or(url.len())]
}

/// The server's name, which is empty if the URL is only a path.
pub(super) fn host(url: &[u8]) -> &[u8] {
    let url = without_query(url);
    let start = host_start(url);
    match memchr(b'/', &url[start..]) {
        Some(length) => &url[start..start + length],
        None if start > 0 => &url[start..],
        None => &[],
    }
}

/// Everything before the last slash of the path.
pub(super) fn folder(url: &[u8]) -> &[u8] {
    let url = without_query(url);
    let start = host_start(url);
    match memrchr(b'/', &url[start..]) {
        Some(length) => &url[..start + length],
        None if start > 0 => url,
        None => &[],
    }
}

/// The part of the path after its last slash.
pub(super) fn file_name(url: &[u8]) -> &[u8] {
    let file = &without_query(url)[folder(url).len()..];
    file.strip_prefix(b"/").unwrap_or(file)
}

/// Whether the URL is for dynamic content by the usual rule of caching studies: it contains `?` or
/// `cgi-bin`. `cgi_bin` must come from [`cgi_bin_finder`], which a caller builds once.
#[inline]
pub(super) fn is_dynamic(url: &[u8], cgi_bin: &Finder) -> bool {
    memchr(b'?', url).is_some() || cgi_bin.find(url).is_some()
}

pub(super) fn cgi_bin_finder() -> Finder<'static> {
    Finder::new("cgi-bin")
}

pub(super) fn is_ip_address(text: &[u8]) -> bool {
    str::from_utf8(text).is_ok_and(|text| text.parse::<IpAddr>().is_ok())
}

/// Removes the port from a client's IP address, because the port changes with every connection.
#[inline]
pub(super) fn without_port(client: &[u8]) -> &[u8] {
    let is_socket = |text: &str| text.parse::<SocketAddr>().is_ok();
    match memrchr(b':', client) {
        Some(colon) if str::from_utf8(client).is_ok_and(is_socket) => match &client[..colon] {
            [b'[', address @ .., b']'] => address,
            address => address,
        },
        _ => client,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_splits_into_host_folder_and_file() {
        for (url, parts) in [
            ("http://a:81/b/c.gif", ["a:81", "http://a:81/b", "c.gif"]),
            ("http://a", ["a", "http://a", ""]),
            ("a.example/b?next=/c/d", ["a.example", "a.example", "b"]),
            ("/go/http://a/b", ["", "/go/http://a", "b"]),
            ("12.gif", ["", "", "12.gif"]),
        ] {
            let found = [host, folder, file_name].map(|part| part(url.as_bytes()));
            assert_eq!(found, parts.map(str::as_bytes), "{url}");
        }
    }
}

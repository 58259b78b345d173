//! Generated logs from which a classifier can learn.

use crate::support::Sandbox;

/// A Squid log of requests that are ten seconds apart, from the Unix time `start`. Half of the
/// requests are for a few small pages, which are therefore revisited often.
pub fn squid_log(start: u64, requests: u64) -> String {
    let line = |position: u64| {
        let hash = ((start + position).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 29)
            .wrapping_mul(0xbf58_476d_1ce4_e5b9)
            >> 33;
        let (object, extension, media_type) = match hash % 2 {
            0 => (hash / 2 % 30, "html", "text/html"),
            _ => (hash / 2 % 3000, "gif", "image/gif"),
        };
        let (time, milliseconds) = (start + 10 * position, 50 + hash % 97);
        let (client, size) = (hash % 5, 500 + object);
        format!(
            "{time}.000 {milliseconds} 10.0.0.{client} TCP_MISS/200 {size} \
             GET http://a.example/{object}.{extension} - DIRECT/192.0.2.1 {media_type}\n"
        )
    };
    (0..requests).map(line).collect()
}

/// A sandbox that holds `monday.log` and `tuesday.log`.
pub fn two_days() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("monday.log", squid_log(1_000_000_000, 3000))
        .write("tuesday.log", squid_log(1_000_086_400, 3000));
    sandbox
}

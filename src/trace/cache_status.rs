//! The cache status: what the cache that wrote the log did with a request.
//!
//! Servers build their statuses from a small set of words, as in `TCP_REFRESH_UNMODIFIED` and
//! `HIT-STALE-CLUSTER`, so a status is classified by the words in it. The tests list the statuses
//! of each server.

use crate::base::names::choice;

choice! {
    /// What the cache that wrote a log did with a request.
    #[non_exhaustive]
    pub enum CacheStatus: "cache status" {
        /// The cache served a fresh copy.
        Hit = "hit",
        /// The cache served an expired copy, during a refresh or because the origin failed.
        Stale = "stale",
        /// The cache served an expired copy after the origin confirmed that it was unchanged.
        Revalidated = "revalidated",
        /// The cache had no copy, and a cache between it and the origin had one.
        ParentHit = "parent-hit",
        /// The cache had an expired copy, and fetched the object again.
        Expired = "expired",
        /// The cache had no copy, and fetched the object.
        Miss = "miss",
        /// The cache passed the request on without looking for a copy.
        Bypass = "bypass",
    }
}

// What a word of a status can say. A status is the union of its words' bits.
const HIT: u16 = 1;
const MISS: u16 = 1 << 1;
const STALE: u16 = 1 << 2;
const REFRESH: u16 = 1 << 3;
const FAILED: u16 = 1 << 4;
const EXPIRED: u16 = 1 << 5;
const BYPASS: u16 = 1 << 6;
const PARENT: u16 = 1 << 7;
const CLIENT: u16 = 1 << 8;
/// The server made the response itself, as for an error or a redirect.
const NO_LOOKUP: u16 = 1 << 9;

/// The bits of one word in lower case, or `None` if no server's status has that word.
fn meaning(word: &[u8]) -> Option<u16> {
    Some(match word {
        b"hit" | b"unmodified" | b"cached" => HIT,
        b"miss" | b"modified" | b"swapfail" | b"missgeneratedresponse" => MISS,
        b"stale" | b"updating" | b"hitstale" | b"old" | b"async" | b"grace" => HIT | STALE,
        b"revalidated" | b"refreshhit" => HIT | REFRESH,
        b"refresh" | b"ref" => REFRESH,
        b"fail" => FAILED,
        b"expired" => EXPIRED,
        b"bypass" | b"pass" | b"pipe" | b"hitpass" | b"dynamic" | b"notcacheable" | b"nostore"
        | b"noconfig" | b"uncacheable" | b"tunnel" => BYPASS,
        b"hitmiss" => MISS,
        b"parent" | b"remote" => PARENT,
        b"originshieldhit" => HIT | PARENT,
        b"client" => CLIENT,
        b"none"
        | b"unknown"
        | b"undefined"
        | b"error"
        | b"err"
        | b"redirect"
        | b"denied"
        | b"deny"
        | b"synth"
        | b"constructed"
        | b"int"
        | b"limitexceeded"
        | b"capacityexceeded"
        | b"functiongeneratedresponse"
        | b"lambdageneratedresponse" => NO_LOOKUP,
        b"tcp" | b"udp" | b"tag" | b"mem" | b"disk" | b"ims" | b"inm" | b"negative"
        | b"offline" | b"cf" | b"shared" | b"aborted" | b"timedout" | b"ignored" | b"reply"
        | b"cluster" | b"wait" | b"stream" | b"deferred" | b"front" | b"local" | b"partial"
        | b"cache" | b"private" | b"cookie" | b"for" => 0,
        _ => return None,
    })
}

impl CacheStatus {
    /// Whether the body came from the cache's own copy.
    pub(crate) fn is_hit(self) -> bool {
        matches!(self, Self::Hit | Self::Stale | Self::Revalidated)
    }

    /// Whether the body came from the origin, so that the request's duration is a retrieval time.
    pub(super) fn is_origin_fetch(self) -> bool {
        matches!(self, Self::Expired | Self::Miss | Self::Bypass)
    }

    /// Parses any server's status. Returns `None` for other text, and for a status such as `Error`
    /// that says that the cache was not consulted.
    #[inline]
    pub(super) fn parse(text: &[u8]) -> Option<Self> {
        Self::classify(text).flatten()
    }

    /// Like [`Self::parse`], but gives `Some(None)` if the cache was not consulted.
    #[inline]
    pub(super) fn classify(text: &[u8]) -> Option<Option<Self>> {
        match text {
            b"HIT" | b"Hit" | b"hit" | b"TCP_HIT" | b"TCP_MEM_HIT" => Some(Some(Self::Hit)),
            b"MISS" | b"Miss" | b"miss" | b"TCP_MISS" => Some(Some(Self::Miss)),
            _ => classify_list(text),
        }
    }
}

/// Classifies a list with a status for each cache that the request passed. The cache nearest to
/// the client is the last, except that Akamai puts it first and calls it the child.
fn classify_list(text: &[u8]) -> Option<Option<CacheStatus>> {
    let mut members = text.split(|byte| *byte == b',').map(<[u8]>::trim_ascii);
    let own = match members.clone().next()?.ends_with(b" from child") {
        true => members.next()?,
        false => members.next_back()?,
    };
    let is_hit = |member| {
        classify_one(member)
            .flatten()
            .is_some_and(CacheStatus::is_hit)
    };
    Some(match classify_one(own)? {
        Some(CacheStatus::Miss) if members.any(is_hit) => Some(CacheStatus::ParentHit),
        status => status,
    })
}

fn classify_one(text: &[u8]) -> Option<Option<CacheStatus>> {
    const MAX_WORD_LENGTH: usize = 32;
    if text.contains(&b';') {
        return classify_parameters(text).map(Some);
    }
    // What follows is Squid's HTTP status or hierarchy code, or the name of the server.
    let ends_status = |at: &usize| b"/:".contains(&text[*at]) || text[*at..].starts_with(b" from ");
    let end = (0..text.len()).find(ends_status).unwrap_or(text.len());
    let (mut bits, mut buffer) = (0, [0; MAX_WORD_LENGTH]);
    for word in text[..end].split(|byte| b"_- ".contains(byte)) {
        let lower = buffer.get_mut(..word.len())?;
        lower.copy_from_slice(word);
        lower.make_ascii_lowercase();
        bits |= meaning(lower)?;
    }
    let has = |bit| bits & bit != 0;
    Some(Some(match () {
        () if has(NO_LOOKUP) => return Some(None),
        () if has(BYPASS) => CacheStatus::Bypass,
        // Fastly's suffix means that the origin answered 304, whatever state it follows.
        () if text[..end].ends_with(b"-REFRESH") => CacheStatus::Revalidated,
        () if has(HIT) && has(PARENT) => CacheStatus::ParentHit,
        () if has(HIT) && has(STALE | FAILED) => CacheStatus::Stale,
        () if has(HIT) && has(REFRESH) => CacheStatus::Revalidated,
        () if has(HIT) => CacheStatus::Hit,
        () if has(CLIENT) && has(REFRESH) => CacheStatus::Bypass,
        () if has(EXPIRED) || (has(MISS) && has(REFRESH)) => CacheStatus::Expired,
        () if has(MISS) => CacheStatus::Miss,
        () => return None,
    }))
}

/// Classifies a member of the `Cache-Status` header (RFC 9211), such as `Edge; fwd=uri-miss`.
fn classify_parameters(member: &[u8]) -> Option<CacheStatus> {
    let parameters = || member.split(|byte| *byte == b';').map(<[u8]>::trim_ascii);
    let value = |key: &[u8]| parameters().find_map(|parameter| parameter.strip_prefix(key));
    if parameters().any(|parameter| parameter == b"hit") {
        return Some(value(b"ttl=-").map_or(CacheStatus::Hit, |_| CacheStatus::Stale));
    }
    Some(match value(b"fwd=")? {
        b"bypass" | b"method" | b"request" => CacheStatus::Bypass,
        b"stale" if value(b"fwd-status=") == Some(b"304") => CacheStatus::Revalidated,
        b"stale" => CacheStatus::Expired,
        _ => CacheStatus::Miss,
    })
}

#[cfg(test)]
mod tests {
    use super::CacheStatus::*;
    use super::*;

    /// For each class, the statuses of: nginx and Cloudflare; Squid; Traffic Server; Varnish;
    /// CloudFront; Fastly; Akamai; and RFC 9211.
    #[rustfmt::skip]
    const STATUSES: [(Option<CacheStatus>, &str); 8] = [
        (Some(Hit), "HIT|stream_hit|TCP_HIT/200|TCP_MEM_HIT:HIER_NONE|TCP_IMS_HIT|TCP_INM_HIT|\
            TCP_NEGATIVE_HIT|TCP_OFFLINE_HIT|TCP_CF_HIT|TCP_HIT_ABORTED|TCP_DISK_HIT|hit|hit-front|\
            Hit from cloudfront|HIT-CLUSTER|HIT-WAIT|MISS, HIT|Hit from child|\
            TCP_HIT from a1.example (Ghost/9)|Origin; fwd=miss, Edge; hit"),
        (Some(Stale), "STALE|UPDATING|TCP_REFRESH_FAIL_OLD|TCP_STALE_HIT|TCP_REF_FAIL_HIT|\
            TCP_REFRESH_FAIL_HIT|HIT-STALE|HIT-STALE-CLUSTER|HitStale from child|Edge; hit; ttl=-4"),
        (Some(Revalidated), "REVALIDATED|TCP_REFRESH_UNMODIFIED|TCP_REFRESH_HIT|RefreshHit|\
            HIT-REFRESH|MISS-CLUSTER-REFRESH|Edge; fwd=stale; fwd-status=304"),
        (Some(ParentHit), "OriginShieldHit|HIT, MISS|TCP_REMOTE_HIT|Miss from child, Hit from parent"),
        (Some(Expired), "EXPIRED|TCP_REFRESH_MODIFIED|TCP_REFRESH_MISS|TCP_EXPIRED_MISS|Edge; fwd=stale"),
        (Some(Miss), "MISS|TCP_MISS_ABORTED|TCP_SWAPFAIL_MISS|TCP_IMS_MISS|hitmiss|Miss from cloudfront|\
            MISS-CLUSTER|MISS, MISS|Miss from child, Miss from parent|Edge; fwd=uri-miss; stored"),
        (Some(Bypass), "BYPASS|dynamic|TCP_CLIENT_REFRESH_MISS|TCP_TUNNEL|TCP_CLIENT_REFRESH|pass|pipe|\
            hit-for-pass|HITPASS|NotCacheable from child|Edge; fwd=bypass"),
        (None, "unknown|NONE_NONE|TCP_DENIED|TCP_REFRESH_FAIL_ERR|synth|Error|Redirect|LimitExceeded|\
            HIT-SYNTH|ERROR-CLUSTER|Constructed from child"),
    ];

    #[test]
    fn each_servers_statuses_have_their_documented_meaning() {
        for (class, statuses) in STATUSES {
            for status in statuses.split('|') {
                let found = CacheStatus::classify(status.as_bytes());
                assert_eq!(found, Some(class), "{status}");
            }
        }
        for &status in CacheStatus::ALL {
            assert_eq!(CacheStatus::parse(status.name().as_bytes()), Some(status));
        }
    }

    #[test]
    fn text_that_merely_contains_a_status_is_not_recognized() {
        for text in [
            "",
            "white",
            "/hit",
            "hit me",
            "TCP",
            "Mozilla/5.0 (X11; Linux)",
        ] {
            assert_eq!(CacheStatus::classify(text.as_bytes()), None, "{text}");
        }
    }
}

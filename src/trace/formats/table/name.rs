//! The words in the name of a column or JSON key.
//!
//! `request_query`, `properties.requestQuery` and `querystr` all name a query. A name is split into
//! words so that it can be understood without being on any list.

/// The words by which a name that has no separators, such as `reqhost`, is split.
const KNOWN_WORDS: &str = "request req response resp rsp client cli remote src source http \
    url uri path query string str args host name domain site method status code time stamp sec ms \
    bytes byte size length len body content total sent out obj object ip addr address cache \
    max age op count range start end";

/// Words that end a name without changing what it names, as in `query_string` and `time_ms`.
const TRAILING_WORDS: &str = "string str value val field header utc ms sec secs seconds s us ns";

/// Words that make a name describe something other than the client's request and its response.
const OTHER_SUBJECTS: &str = "referer referrer agent ua useragent browser os device cookie cookies \
    session tls ssl sni cipher geo geoip country city region asn upstream origin backend proxy \
    location redirect accept authorization kubernetes k8s container docker trace span waf rule \
    bot worker error modified expires etag";

/// A name as its words, in lower case.
pub(super) struct Name(Vec<String>);

impl Name {
    /// Splits a name at punctuation, at capitals, and where known words were run together.
    pub fn new(name: &str) -> Self {
        let letters: Vec<char> = name.chars().collect();
        // In the Elastic Common Schema, the keys under `host` describe the machine that logs.
        let mut spaced = String::from(if name.starts_with("host.") {
            "machine "
        } else {
            ""
        });
        for (index, &letter) in letters.iter().enumerate() {
            let follows_capital = index > 0 && letters[index - 1].is_uppercase();
            let precedes_small = letters.get(index + 1).is_some_and(|c| c.is_lowercase());
            if !letter.is_alphanumeric()
                || (letter.is_uppercase() && (!follows_capital || precedes_small))
            {
                spaced.push(' ');
            }
            spaced.extend(letter.to_lowercase().filter(|c| c.is_alphanumeric()));
        }
        let words = spaced.split_whitespace();
        let words = words.flat_map(|word| split_into_known(word).unwrap_or_else(|| vec![word]));
        Self(words.map(String::from).collect())
    }

    /// Whether any word is in the space-separated `list`.
    pub fn has(&self, list: &str) -> bool {
        self.0.iter().any(|word| is_listed(word, list))
    }

    /// Whether all words are in the space-separated `list`.
    pub fn has_only(&self, list: &str) -> bool {
        !self.0.is_empty() && self.0.iter().all(|word| is_listed(word, list))
    }

    /// Whether the word that says what the column holds is in `list`. That is the last word, so
    /// `query_time` is a time and not a query.
    pub fn ends_in(&self, list: &str) -> bool {
        let mut words = self.0.iter().rev();
        let last = words.find(|word| !is_listed(word, TRAILING_WORDS));
        last.is_some_and(|word| is_listed(word, list))
    }

    /// Whether the name is about the referrer, the upstream server, the user agent or the like.
    pub fn has_other_subject(&self) -> bool {
        self.has(OTHER_SUBJECTS) || self.ends_in("port protocol scheme level severity logger")
    }

    /// Whether the name consists of several words that are usual in logs, as `req_path` does.
    pub fn is_made_of_known_words(&self) -> bool {
        self.0.len() > 1 && self.has_only(KNOWN_WORDS)
    }
}

pub(super) fn is_listed(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

fn split_into_known(text: &str) -> Option<Vec<&str>> {
    /// Longer words are data, and trying every way to split them would be slow.
    const MAX_LENGTH: usize = 32;
    if text.is_empty() || text.len() > MAX_LENGTH {
        return text.is_empty().then(Vec::new);
    }
    KNOWN_WORDS.split(' ').find_map(|word| {
        let mut words = split_into_known(text.strip_prefix(word)?)?;
        words.insert(0, word);
        Some(words)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_split_into_words_in_every_style() {
        for (name, words) in [
            ("properties.requestQuery", "properties request query"),
            ("ClientRequestURI", "client request uri"),
            ("HTTPStatus", "http status"),
            ("cs(User-Agent)", "cs user agent"),
            ("RESP_BYTES", "resp bytes"),
            ("querystr", "query str"),
            ("ghost", "ghost"),
        ] {
            assert_eq!(Name::new(name).0.join(" "), words);
        }
    }
}

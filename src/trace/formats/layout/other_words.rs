//! Accounting for the words that remain when the main ones have been found.
//!
//! A word matters if it could change an object's name, the method or the number of requests. Such a
//! word is used where the lines prove its meaning, and otherwise raises a doubt.

use super::roles::{Alternative, Layout, Role};
use super::sample::{Column, Effect, Sample};
use crate::trace::columns::Field;
use crate::trace::formats::shapes::{self, Shape};
use crate::trace::formats::words;
use crate::trace::url;

/// Gives a role to every word that has none yet. `size` is the position of the size.
pub(super) fn judge(sample: &Sample, layout: &mut Layout, size: usize, is_only_file: bool) {
    let mut judge = Judge {
        sample,
        layout,
        size,
        is_only_file,
    };
    judge.find_host();
    judge.find_cache_fields();
    for position in 0..sample.columns.len() {
        if judge.is_free(position) {
            judge.judge_word(position);
        }
    }
}

struct Judge<'a, 'text> {
    sample: &'a Sample<'text>,
    layout: &'a mut Layout,
    size: usize,
    is_only_file: bool,
}

impl Judge<'_, '_> {
    /// Whether the word has no role, and no doubt names it.
    fn is_free(&self, position: usize) -> bool {
        let alternatives = (self.layout.doubts.iter()).flat_map(|doubt| &doubt.alternatives);
        let mut doubted = alternatives.flat_map(|alternative| &alternative.roles);
        self.layout.roles[position] == Role::UNUSED && doubted.all(|(at, _)| *at != position)
    }

    fn free_with_shape(&self, shape: Shape) -> Vec<usize> {
        let mut positions = self.sample.with_shape(shape);
        positions.retain(|position| self.is_free(*position));
        positions
    }

    /// The effect of adding a word to the name, beside the host and the query if those are used.
    fn effect(&self, position: usize) -> Effect {
        let keys = [Field::Host, Field::Query].map(|field| self.layout.position(field));
        let keys: Vec<_> = keys.into_iter().flatten().collect();
        self.sample.effect(position, &keys, self.size)
    }

    /// Stops the reading, and offers to read the word in `role` or to ignore it.
    fn stop(&mut self, position: usize, role: Role, cause: &str) {
        let cause = format!("{} {cause}", self.layout.describe(position));
        let mut alternatives = vec![Alternative::ignore(position)];
        if !self.sample.columns[position].is_often_absent {
            alternatives.insert(0, Alternative::read(position, role));
        }
        self.layout.stop(cause, alternatives);
    }

    fn find_host(&mut self) {
        if self.sample.urls.iter().all(|url| url::is_absolute(url)) {
            return;
        }
        let client = self.layout.position(Field::Client);
        if self.layout.is_common && client == Some(1) && self.is_free(0) {
            self.judge_word_before_client();
        }
        // The site's name varies more than the name of the server or of its configuration block.
        let mut names = self.free_with_shape(Shape::Host);
        names.sort_by_key(|at| {
            let separates_sizes = self.effect(*at) == Effect::SeparatesSizes;
            std::cmp::Reverse((separates_sizes, self.sample.columns[*at].distinct()))
        });
        for position in names {
            self.judge_host_name(position);
        }
    }

    /// Apache's `vhost_combined` has the host here, so the word is the host unless it cannot be.
    fn judge_word_before_client(&mut self) {
        /// With fewer lines than this, short words may all differ by chance.
        const MIN_LINES_FOR_IDS: usize = 10;
        const MIN_ID_LENGTH: usize = 16;
        let column = &self.sample.columns[0];
        let (lines, effect) = (column.values.len(), self.effect(0));
        let are_ids = column.distinct() == lines
            && (lines >= MIN_LINES_FOR_IDS || column.example.value.len() >= MIN_ID_LENGTH)
            && !column.example.value.contains(&b'.');
        let is_machine = effect == Effect::SplitsEqualObjects;
        let use_as_host = Alternative::read(0, Role::HOST);
        match column.shape {
            Shape::Address if is_machine => {
                self.layout.roles[0] = Role::IRRELEVANT;
                let cause = "word 1 is taken for a proxy's address, since objects have the same \
                             size at all of its values";
                self.layout.warn(cause.into(), use_as_host);
            }
            Shape::Text if are_ids => {
                self.layout.roles[0] = Role::IRRELEVANT;
                let cause = "word 1 differs in every line, and is taken for a request's id";
                self.layout.warn(cause.into(), use_as_host);
            }
            Shape::Text if is_machine && differ_only_in_digits(column) => {
                let cause = "may name the machine that wrote the line, or the site";
                let cause = format!("{} {cause}", self.layout.describe(0));
                (self.layout).stop(cause, vec![Alternative::ignore(0), use_as_host]);
            }
            Shape::Host | Shape::Text | Shape::Address => {
                self.layout.roles[0] = Role::HOST;
                if is_machine || column.shape != Shape::Host || is_numbered(column) {
                    self.warn_of_host(0);
                }
            }
            _ => {}
        }
    }

    fn warn_of_host(&mut self, position: usize) {
        let number = position + 1;
        let cause = format!("word {number} is taken as the host, though it may name a machine");
        self.layout.warn(cause, Alternative::ignore(position));
    }

    fn judge_host_name(&mut self, position: usize) {
        let column = &self.sample.columns[position];
        let effect = self.effect(position);
        if self.layout.position(Field::Host).is_some() {
            if effect == Effect::SeparatesSizes {
                self.stop(position, Role::HOST, "looks like a second host");
            }
        } else if column.distinct() == 1 && (self.is_only_file || is_numbered(column)) {
            // One name for all objects separates none of them. The reader watches for another.
            if self.layout.constant_host.is_none() && !column.is_often_absent {
                self.layout.constant_host = Some(position);
            }
            if !self.is_only_file {
                let cause = format!("word {} is taken for a machine's name", position + 1);
                (self.layout).warn(cause, Alternative::read(position, Role::HOST));
            }
        } else if column.is_often_absent {
            let cause = "looks like a host, but many lines end before it";
            self.stop(position, Role::HOST, cause);
        } else if effect == Effect::SplitsEqualObjects {
            let cause = "looks like a host, but URLs have the same size at all of its values, so \
                         it may name a machine or an alias";
            self.stop(position, Role::HOST, cause);
        } else {
            self.layout.roles[position] = Role::HOST;
            self.layout.constant_host = None;
            if column.distinct() == 1 {
                self.warn_of_host(position);
            }
        }
    }

    /// Uses the cache status, the byte range and Cache-Control, where just one word can be each.
    fn find_cache_fields(&mut self) {
        for (shape, role) in [
            (Shape::CacheStatus, Role::CACHE_STATUS),
            (Shape::ContentRange, Role::CONTENT_RANGE),
            (Shape::Range, Role::RANGE),
            (Shape::CacheControl, Role::CACHE_CONTROL),
        ] {
            let mut positions = self.free_with_shape(shape);
            if shape == Shape::CacheControl {
                positions.retain(|at| self.sample.columns[*at].present().any(is_of_response));
            }
            match positions[..] {
                _ if self.layout.position(role.fields[0]).is_some() => {}
                [] => {}
                [position] => self.layout.roles[position] = role,
                [first, second, ..] => {
                    let cause = format!(
                        "words {} and {} both look like {}, so neither is read",
                        first + 1,
                        second + 1,
                        shape.description()
                    );
                    self.layout.warn(cause, Alternative::read(first, role));
                }
            }
        }
    }

    fn judge_word(&mut self, position: usize) {
        let column = &self.sample.columns[position];
        let is_irrelevant = match column.shape {
            Shape::Missing | Shape::Protocol | Shape::Date => true,
            Shape::Query => self.judge_query(position),
            Shape::Url | Shape::RequestLine => self.judge_second_request(position),
            Shape::Method => self.judge_second_method(position),
            Shape::Integer => {
                self.judge_integer(position);
                shapes::are_server_ports(&column.values)
            }
            Shape::Text if is_user_agent(column) => true,
            Shape::Text if self.may_be_in_name(position) => {
                let cause = "may be a host, since the sizes of a URL differ with it";
                self.stop(position, Role::HOST, cause);
                false
            }
            _ => false,
        };
        if is_irrelevant {
            self.layout.roles[position] = Role::IRRELEVANT;
        } else if self.is_free(position) && self.may_be_one_parameter(position) {
            let cause = "may be a query, since the sizes of a URL differ with it";
            self.stop(position, Role::QUERY, cause);
        }
    }

    /// Whether a word could be a host without a dot, and tells objects apart. A content coding or a
    /// user's id does so too, but the variants of a URL count as one object.
    fn may_be_in_name(&self, position: usize) -> bool {
        const MAX_HOSTS: usize = 20;
        let column = &self.sample.columns[position];
        let may_be_host = |value: &[u8]| {
            let is_allowed =
                |byte: &u8| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_' | b'.' | b':');
            value.iter().all(is_allowed) && !matches!(value, b"gzip" | b"br" | b"zstd" | b"deflate")
        };
        self.layout.position(Field::Host).is_none()
            && !self.sample.urls.iter().all(|url| url::is_absolute(url))
            && column.present().all(may_be_host)
            && column.distinct() <= MAX_HOSTS
            && column.present().count() * 10 >= column.values.len() * 9
            && self.effect(position) == Effect::SeparatesSizes
            && !self.sample.repeats(&[position]).is_empty()
    }

    /// Whether a word such as `page=2`, which has the form of a labelled value, tells objects apart.
    fn may_be_one_parameter(&self, position: usize) -> bool {
        let column = &self.sample.columns[position];
        !column.example.label.is_empty()
            && !column.is_enclosed()
            && column.shape == Shape::Integer
            && !self.urls_have_queries()
            && !self.sample.repeats(&[position]).is_empty()
            && self.effect(position) == Effect::SeparatesSizes
            // The number of bytes sent changes with the size too, but has a value for each size.
            && column.numbers().all(|number| number < 100)
    }

    fn urls_have_queries(&self) -> bool {
        self.sample.urls.iter().any(|url| url.contains(&b'?'))
    }

    /// Returns whether the word is irrelevant, which it is if the URLs have their queries already.
    fn judge_query(&mut self, position: usize) -> bool {
        let column = &self.sample.columns[position];
        if self.urls_have_queries() {
            return true;
        }
        let is_certain = column.present().all(|value| value.starts_with(b"?"))
            && !column.is_often_absent
            && self.layout.position(Field::Query).is_none();
        match is_certain {
            true => self.layout.roles[position] = Role::QUERY,
            false => self.stop(position, Role::QUERY, "looks like a query"),
        }
        false
    }

    /// Returns whether the word is irrelevant: a referrer, or a path that the URL determines.
    fn judge_second_request(&mut self, position: usize) -> bool {
        let columns = &self.sample.columns;
        let column = &columns[position];
        let is_referrer = column.shape == Shape::Url
            && (shapes::mostly(&Vec::from_iter(column.present()), url::is_absolute)
                || columns.get(position + 1).is_some_and(is_user_agent));
        let pairs = || column.values.iter().zip(&self.sample.urls);
        let repeats_url = pairs().all(|(value, url)| value.ends_with(url));
        let adds_query =
            !self.urls_have_queries() && column.present().any(|value| value.contains(&b'?'));
        // A URL that is its own referrer in every line is the request's URL with its host.
        let adds_host = repeats_url && self.effect(position) == Effect::SeparatesSizes;
        if is_referrer && !adds_host {
            return true;
        }
        if !adds_query && self.effect(position) == Effect::None {
            return true;
        }
        let role = match column.shape {
            Shape::Url => Role::URL,
            _ => Role::REQUEST,
        };
        let cause = "looks like a second URL, which differs from that of the request";
        self.stop(position, role, cause);
        false
    }

    /// Returns whether the word is irrelevant, which it is if it repeats the request's method.
    fn judge_second_method(&mut self, position: usize) -> bool {
        let Some(first) = self.layout.position(Field::Method) else {
            return false;
        };
        let [first, second] = [first, position].map(|at| &self.sample.columns[at].values);
        let agree = first.iter().zip(second).all(|(first, second)| {
            shapes::is_missing(second) || words::split_request_line(first).0 == *second
        });
        if !agree {
            let cause = "looks like a method, and differs from that of the request";
            self.stop(position, Role::METHOD, cause);
        }
        agree
    }

    /// `uniq -c` puts a count first. Elsewhere, such numbers usually count a connection's requests.
    fn judge_integer(&mut self, position: usize) {
        let column = &self.sample.columns[position];
        let is_count = column.example.label.is_empty()
            && column.numbers().count() == column.values.len()
            && column.numbers().min() == Some(1)
            && column.distinct() > 1
            && !column
                .numbers()
                .is_sorted_by(|a, b| a.checked_add(1) == Some(*b) && column.values.len() > 3);
        if is_count && position == 0 {
            self.stop(position, Role::COUNT, "looks like a repeat count");
        } else if is_count && column.numbers().filter(|n| *n == 1).count() * 4 > column.values.len()
        {
            let cause = format!(
                "word {} may be a repeat count, and is not read",
                position + 1
            );
            (self.layout).warn(cause, Alternative::read(position, Role::COUNT));
        }
    }
}

fn is_user_agent(column: &Column) -> bool {
    let is_product = |value: &[u8]| {
        value[0].is_ascii_alphabetic()
            && (value.array_windows())
                .any(|[slash, digit]| *slash == b'/' && digit.is_ascii_digit())
    };
    column.is_enclosed() && shapes::mostly(&column.present().collect::<Vec<_>>(), is_product)
}

/// Whether a Cache-Control header has a directive that browsers do not send in requests.
fn is_of_response(header: &[u8]) -> bool {
    let mut directives = header.split(|byte| *byte == b',').map(<[u8]>::trim_ascii);
    directives.any(|directive| {
        !matches!(
            directive,
            b"no-cache" | b"no-store" | b"max-age=0" | b"no-transform" | b"only-if-cached"
        ) && !directive.starts_with(b"max-stale")
            && !directive.starts_with(b"min-fresh")
    })
}

/// Whether the name is like `edge1.example`, as the names of machines are.
fn is_numbered(column: &Column) -> bool {
    let mut first_label = (column.example.value.iter()).take_while(|byte| !b".:".contains(byte));
    first_label.any(u8::is_ascii_digit)
}

fn differ_only_in_digits(column: &Column) -> bool {
    let letters = |value| <[u8]>::iter(value).filter(|byte| !byte.is_ascii_digit());
    (column.present()).all(|value| letters(value).eq(letters(column.example.value)))
}

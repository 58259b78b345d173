//! Finding the words that every access log has: the time, the request, the status, the size and the
//! client.
//!
//! A word in the place where Common Log Format has it is taken unless its values speak against
//! that. A word in any other place is taken only if its values speak for it.

use super::other_words;
use super::roles::{Alternative, Dialect, Layout, Role};
use super::sample::{Column, Sample};
use super::split::{Enclosure, Word};
use crate::trace::formats::shapes::{self, Shape};
use crate::trace::formats::table::EPOCH_SECONDS;
use crate::trace::formats::words;
use crate::trace::numbers::{parse_integer, parse_scaled};

/// The position of the word that starts the request: a request line, a method before or after a
/// URL, or whatever is quoted after a bracketed time, since clients also send garbage.
pub(in crate::trace::formats) fn request_position(line: &[Word]) -> Option<usize> {
    let has_shape = |shape| {
        let may_fit = |word: &Word| word.value.first().is_some_and(u8::is_ascii_uppercase);
        (line.iter()).position(|word| may_fit(word) && Shape::of(word.value) == shape)
    };
    let follows_time = |[time, request]: &[Word; 2]| {
        time.enclosure == Enclosure::Brackets && request.enclosure == Enclosure::Quotes
    };
    let after_time = line.array_windows().position(follows_time).map(|at| at + 1);
    has_shape(Shape::RequestLine)
        .or_else(|| has_shape(Shape::Method))
        .or(after_time)
}

/// The layout of `lines`, whose requests start at the word `request`. Returns `None` if they lack
/// a time, a URL, a status or a size. `is_only_file` says that no other lines can have other hosts.
pub(in crate::trace::formats) fn access_log_layout(
    lines: &[Vec<Word>],
    request: usize,
    is_only_file: bool,
) -> Option<Layout> {
    let mut sample = Sample::new(lines);
    let mut layout = Layout::new(&sample, Dialect::Nginx);
    let values = sample.columns.get(request)?.values.iter().copied();
    let requests = if sample.columns[request].shape == Shape::Method {
        // Of nginx's `$uri` and `$request_uri`, the longer has the query. A referrer is absolute.
        let url = sample.with_shape(Shape::Url).into_iter().max_by_key(|at| {
            let column = &sample.columns[*at];
            let length: usize = column.present().map(<[u8]>::len).sum();
            let is_path = column.example.value.starts_with(b"/");
            (is_path || *at == request + 1, length)
        })?;
        (layout.roles[request], layout.roles[url]) = (Role::METHOD, Role::URL);
        values.zip(sample.columns[url].values.clone()).collect()
    } else {
        layout.roles[request] = Role::REQUEST;
        values.map(words::split_request_line).collect()
    };
    let time = choose_time(&sample, &mut layout, request)?;
    let follows_time = time + 1 == request
        && sample.columns[time].example.enclosure == Enclosure::Brackets
        && layout.roles[request] == Role::REQUEST;
    let status = choose_status(&sample, &mut layout, request, follows_time)?;
    layout.is_common = follows_time && status == request + 1;
    sample.set_requests(requests, status);
    let client = choose_client(&sample, &mut layout, time);
    let size = choose_size(&sample, &mut layout, status)?;
    if let Some(client) = client.filter(|client| layout.is_common && *client < time) {
        mark_ident_and_user(&sample, &mut layout, client, time);
    }
    other_words::judge(&sample, &mut layout, size, is_only_file);
    Some(layout)
}

/// The layout of `lines` in Squid's native format, whose result codes are the word `result`.
pub(in crate::trace::formats) fn squid_layout(
    lines: &[Vec<Word>],
    result: usize,
    is_only_file: bool,
) -> Option<Layout> {
    let mut sample = Sample::new(lines);
    let mut layout = Layout::new(&sample, Dialect::Squid);
    let time = result.checked_sub(3)?;
    let [elapsed, client, _, size, method, url] = std::array::from_fn(|at| time + 1 + at);
    let urls = sample.columns.get(url)?.values.clone();
    let native = [
        time_role(&sample.columns[time]).unwrap_or(Role::SECONDS),
        Role::ELAPSED,
        Role::CLIENT,
        Role::RESULT,
        Role::SIZE,
        Role::METHOD,
        Role::URL,
        Role::USER,
        Role::HIERARCHY,
        Role::CONTENT_TYPE,
    ];
    for (role, native) in layout.roles[time..].iter_mut().zip(native) {
        *role = native;
    }
    let methods = sample.columns[method].values.iter().copied();
    sample.set_requests(methods.zip(urls).collect(), result);
    if [elapsed, client].map(|at| sample.columns[at].shape) == [Shape::Address, Shape::Integer] {
        let mut swapped = Alternative::read(elapsed, Role::CLIENT);
        let port = Alternative::read(elapsed, Role::CLIENT);
        swapped.roles.push((client, Role::ELAPSED));
        swapped.action += &format!(" and word {} as the elapsed time", client + 1);
        let cause = "is a number, where Squid's native format has the client";
        let cause = format!("{} {cause}", layout.describe(client));
        layout.stop(cause, vec![swapped, port]);
    }
    other_words::judge(&sample, &mut layout, size, is_only_file);
    Some(layout)
}

fn time_role(column: &Column) -> Option<Role> {
    let is_epoch =
        |value: &[u8]| parse_scaled(value, 1).is_some_and(|s| EPOCH_SECONDS.contains(&s));
    match (column.shape, column.example.value) {
        (Shape::Date, [_, _, _, _, b'-', ..]) if !column.is_enclosed() => Some(Role::ISO_DATE),
        (Shape::Date, _) => Some(Role::DATE),
        (Shape::Integer | Shape::Decimal, _) if column.present().all(is_epoch) => {
            Some(Role::SECONDS)
        }
        _ => None,
    }
}

/// Prefers the server's own bracketed time to any that a relay has put before it.
fn choose_time(sample: &Sample, layout: &mut Layout, request: usize) -> Option<usize> {
    let is_bracketed = |at: usize| sample.columns[at].example.enclosure == Enclosure::Brackets;
    let role = |at: usize| {
        // The EPA-HTTP trace has times without a month, such as `29:23:53:25`.
        let starts_with_digit = matches!(sample.columns[at].example.value, [b'0'..=b'9', ..]);
        let is_in_usual_place = at + 1 == request && is_bracketed(at) && starts_with_digit;
        time_role(&sample.columns[at]).or(is_in_usual_place.then_some(Role::DATE))
    };
    let times = (0..sample.columns.len()).filter_map(|at| Some((at, role(at)?)));
    let (time, role) =
        times.min_by_key(|(at, role)| (!is_bracketed(*at), *role == Role::SECONDS))?;
    layout.roles[time] = role;
    Some(time)
}

/// Of several statuses, the client's is the one that is never missing: an upstream's is on a hit.
fn choose_status(
    sample: &Sample,
    layout: &mut Layout,
    request: usize,
    follows_time: bool,
) -> Option<usize> {
    let columns = &sample.columns;
    let mut candidates = sample.with_shape(Shape::Integer);
    candidates.retain(|at| shapes::are_statuses(&columns[*at].values));
    let is_status = |value: &[u8]| matches!(value, b"-" | b"0" | [b'1'..=b'9', _, _]);
    let fits = |column: &Column| shapes::mostly(&column.values, is_status);
    let usual = Some(request + 1).filter(|at| follows_time && columns.get(*at).is_some_and(fits));
    // In a log of errors, the next word may be a size that happens to be 200.
    let is_error = |at: &usize| columns[*at].numbers().all(|n| (300..600).contains(&n));
    let has_errors_only = usual.filter(|at| is_error(at) && columns[*at].shape == Shape::Integer);
    let rank = |at: &&usize| (usize::MAX - columns[**at].present().count(), **at < request);
    let best = candidates.iter().min_by_key(rank).copied();
    let status = match has_errors_only {
        Some(usual) if columns[usual].distinct() == 1 => usual,
        _ => best.or(usual)?,
    };
    layout.roles[status] = Role::STATUS;
    Some(status)
}

fn choose_client(sample: &Sample, layout: &mut Layout, time: usize) -> Option<usize> {
    let columns = &sample.columns;
    let addresses = sample.with_shape(Shape::Address);
    let head = if layout.is_common { time } else { 0 };
    let is_name = |at: &usize| {
        let shape = columns[*at].shape;
        matches!(shape, Shape::Host | Shape::Text | Shape::Integer)
    };
    // Servers and proxies are fewer than their clients. In a tie, a private address is the server's.
    let rank = |at: &usize| {
        let is_public = !shapes::is_private_address(columns[*at].example.value);
        (
            columns[*at].distinct(),
            is_public,
            *at == 1,
            usize::MAX - at,
        )
    };
    let in_head = addresses.iter().copied().filter(|at| *at < head);
    let is_after_host = head >= 4 && is_name(&0) && is_name(&1);
    let name = (is_after_host.then_some(1)).or_else(|| (0..time).find(is_name));
    // The dashes of the ident and the user show that a name before them is the client.
    let has_dashes = (1..head).any(|at| columns[at].shape == Shape::Missing);
    let client = (in_head.max_by_key(rank))
        .or(name.filter(|_| has_dashes))
        .or_else(|| addresses.iter().copied().max_by_key(rank))
        .or(name.filter(|at| head > 0 || columns[*at].shape == Shape::Host))
        .or((head > 0).then_some(0))?;
    let role = |at: usize| match columns[at].present().any(|value| value.contains(&b',')) {
        true => Role::CLIENT_LIST,
        false => Role::CLIENT,
    };
    layout.roles[client] = role(client);
    let port = client + 1;
    if port < head && shapes::are_ports(&columns[port].values) {
        layout.roles[port] = Role::IRRELEVANT;
    }

    let column = &columns[client];
    let rival = addresses.iter().copied().filter(|at| *at != client);
    let rival = rival.max_by_key(rank);
    let keep = Alternative::read(client, role(client));
    if shapes::are_ports(&column.values) && (rival.is_some() || client > 0) {
        let cause = "looks like a port, but stands where the client should be";
        let cause = format!("{} {cause}", layout.describe(client));
        let other = rival.unwrap_or(0);
        layout.stop(cause, vec![Alternative::read(other, role(other)), keep]);
    } else if let Some(rival) = rival {
        let mut other = Alternative::read(rival, role(rival));
        let (distinct, rival_distinct) = (column.distinct(), columns[rival].distinct());
        if column.shape == Shape::Host && distinct > 1 && rival_distinct >= distinct {
            let (name, address) = (layout.describe(client), layout.describe(rival));
            other.roles.push((client, Role::HOST));
            other.action += &format!(" and word {} as the host", client + 1);
            let cause = format!("{name} may be the client, or the host if {address} is the client");
            layout.stop(cause, vec![other, keep]);
        } else if rival_distinct > distinct || rival < head || client >= head {
            let (client, rival) = (client + 1, rival + 1);
            let cause = format!("word {client} is taken as the client, but word {rival} may be it");
            layout.warn(cause, other);
        }
    }
    Some(client)
}

/// Marks the two words before the time, if they are dashes where they should be.
fn mark_ident_and_user(sample: &Sample, layout: &mut Layout, client: usize, time: usize) {
    let is_dash = |at: usize| sample.columns[at].values.iter().all(|value| *value == b"-");
    let user = time - 1;
    if user < client + 2 || sample.columns[user].is_enclosed() {
        return;
    }
    let has_ident = is_dash(user - 1) && sample.columns[user - 1].example.text == b"-";
    if has_ident && layout.roles[user - 1] == Role::UNUSED {
        layout.roles[user - 1] = Role::DASH;
    }
    let may_be_user = match sample.columns[user].shape {
        Shape::Missing | Shape::Text => true,
        // A name such as `ann.lee` is a user's if some requests have none.
        Shape::Host => sample.columns[user].values.contains(&&b"-"[..]),
        _ => false,
    };
    if may_be_user && layout.roles[user] == Role::UNUSED {
        layout.roles[user] = Role::USER;
    }
}

/// What the values of a column of integers say about its being the size.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum SizeEvidence {
    /// The numbers change between requests for one URL, or are the same for all URLs.
    Against,
    None,
    /// The numbers stay the same for each URL, or are 0 just where a response has no body.
    For,
}

fn size_evidence(sample: &Sample, position: usize, repeats: &[(usize, usize)]) -> SizeEvidence {
    let column = &sample.columns[position];
    let is_zero = |line: &usize| matches!(column.values[*line], b"0" | b"-");
    let marks_bodies = !sample.bodiless.is_empty()
        && sample.bodiless.iter().all(is_zero)
        && sample.complete.iter().filter(|line| is_zero(line)).count() * 2 < sample.complete.len();
    let is_equal = |(a, b): &&(usize, usize)| column.values[*a] == column.values[*b];
    let has_several_urls = sample.complete.len() > repeats.len() + 1;
    match sample.agreement(position, repeats) {
        _ if marks_bodies => SizeEvidence::For,
        _ if has_several_urls && column.distinct() == 1 => SizeEvidence::Against,
        // Ports and serial numbers come close to each other too, so only equal numbers count here.
        Some(_) if repeats.iter().filter(is_equal).count() * 10 >= repeats.len() * 9 => {
            SizeEvidence::For
        }
        Some(..0.5) => SizeEvidence::Against,
        _ => SizeEvidence::None,
    }
}

fn choose_size(sample: &Sample, layout: &mut Layout, status: usize) -> Option<usize> {
    let columns = &sample.columns;
    let is_free = |at: &usize| layout.roles[*at] == Role::UNUSED;
    let copies_status = |at: &usize| {
        let pairs = columns[*at].values.iter().zip(&columns[status].values);
        let copies = pairs.filter(|(value, status)| value.ends_with(status) || **value == b"-");
        shapes::are_statuses(&columns[*at].values) && copies.count() * 10 >= sample.urls.len() * 8
    };
    let mut candidates = sample.with_shape(Shape::Integer);
    candidates.retain(|at| {
        is_free(at) && !copies_status(at) && !shapes::are_server_ports(&columns[*at].values)
    });
    let names = [Shape::Host, Shape::Query].map(|shape| sample.with_shape(shape));
    let names: Vec<_> = names.concat().into_iter().filter(is_free).collect();
    let repeats = sample.repeats(&names);
    let evidence = |at: usize| size_evidence(sample, at, &repeats);
    let mean = |at: usize| {
        let values = sample.complete.iter().map(|line| columns[at].values[*line]);
        let total: f64 = values
            .filter_map(parse_integer)
            .map(|size| size as f64)
            .sum();
        total / sample.complete.len().max(1) as f64
    };
    candidates
        .sort_by(|a, b| (evidence(*b).cmp(&evidence(*a))).then(mean(*b).total_cmp(&mean(*a))));
    let holds_sizes = |at: &usize| {
        let is_size = |value: &[u8]| words::parse_size(value).is_some();
        *at < columns.len() && is_free(at) && shapes::mostly(&columns[*at].values, is_size)
    };
    let is_empty_beside_numbers =
        |at: &usize| columns[*at].shape == Shape::Missing && !sample.complete.is_empty();
    let usual = Some(status + 1).filter(holds_sizes);
    let usual = usual.filter(|at| candidates.is_empty() || !is_empty_beside_numbers(at));
    let size = usual.or(candidates.first().copied())?;
    let is_status_copy = copies_status(&size);
    let rival = candidates.iter().copied().find(|at| *at != size);
    layout.roles[size] = Role::SIZE;

    let read = |at| Alternative::read(at, Role::SIZE);
    let (name, number) = (layout.describe(size), size + 1);
    let Some(rival) = rival else {
        if is_status_copy && columns[size].distinct() > 1 {
            let cause = format!("{name} should be the size, but repeats the status");
            layout.stop(cause, vec![without_size(size), read(size)]);
        } else if is_status_copy && shapes::distinct(&sample.urls) > 1 {
            let cause = format!("every size (word {number}) equals the status");
            layout.warn(cause, without_size(size));
        } else if usual.is_none() && evidence(size) != SizeEvidence::For {
            let cause = format!("{name} is the only number that could be the size");
            layout.stop(cause, vec![read(size), without_size(size)]);
        } else if repeats.len() >= 20 && sample.agreement(size, &repeats) < Some(0.2) {
            let cause = format!("the size (word {number}) changes between requests for one URL");
            layout.warn(cause, without_size(size));
        }
        return Some(size);
    };
    let rival_name = layout.describe(rival);
    let both = format!("{name} and {rival_name} may both be the size");
    /// Two sizes that differ by less than this may be one size, with and without the headers.
    const HEADER_BYTES: f64 = 1_000.0;
    let is_much_larger = mean(rival) > 2.0 * mean(size) + HEADER_BYTES;
    let (own, other) = (evidence(size), evidence(rival));
    let is_constant = columns[size].distinct() == 1;
    if is_status_copy && rival == size + 1 && other == SizeEvidence::For {
        (layout.roles[size], layout.roles[rival]) = (Role::IRRELEVANT, Role::SIZE);
        let cause = format!("word {number} repeats the status, so the next is taken as the size");
        layout.warn(cause, read(size));
        return Some(rival);
    } else if is_status_copy {
        let cause = format!("{name} repeats the status, so {rival_name} may be the size");
        layout.stop(cause, vec![read(rival), read(size)]);
    } else if usual.is_none() && (own != SizeEvidence::For || other != SizeEvidence::Against) {
        layout.stop(both, vec![read(size), read(rival)]);
    } else if other == SizeEvidence::For
        && (is_much_larger || (own == SizeEvidence::Against && !is_constant))
    {
        layout.stop(both, vec![read(rival), read(size)]);
    } else if other >= own.max(SizeEvidence::None) && columns[rival].values != columns[size].values
    {
        let cause = format!(
            "word {number} is taken as the size, but word {} may be it",
            rival + 1
        );
        layout.warn(cause, read(rival));
    }
    Some(size)
}

fn without_size(position: usize) -> Alternative {
    Alternative {
        action: "count every object as 1 byte".into(),
        ..Alternative::ignore(position)
    }
}

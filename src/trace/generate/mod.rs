//! The generator of seeded synthetic workloads.
//!
//! Each request is, in this order of choice, part of the flash crowd, a one-timer, a repeat of a
//! recent request, or a draw from a Zipf law over the common objects or the community's own.
//!
//! `arrivals.rs` decides when requests come, `picker.rs` who requests which object, and
//! `objects.rs` what a new object is like. Each has its own random stream, so a change to one
//! leaves the draws of the others as they were. A new setting goes in `settings.rs`.

mod arrivals;
mod objects;
mod picker;
mod settings;

use std::net::Ipv4Addr;

use super::account::FieldAccount;
use super::first_records::FirstRecords;
use super::limits;
use super::names::ObjectNames;
use super::reading::{Loaded, Reading};
use super::requests::Trace;
use crate::{ClientId, Result};
use arrivals::Arrivals;
use picker::RequestPicker;
pub use settings::GeneratorSettings;
pub(crate) use settings::SizeModel;

/// The clients are named by consecutive addresses from this one.
const FIRST_CLIENT_ADDRESS: Ipv4Addr = Ipv4Addr::new(10, 0, 0, 1);
/// Stands for the id of a client that has made no request yet.
const NO_ID: u32 = u32::MAX;

/// Generates a workload. The same settings and seed give the same trace on any platform.
///
/// ```
/// use coopcache::trace::{GeneratorSettings, generate};
///
/// let mut settings = GeneratorSettings::default();
/// settings.requests = 1_000;
/// assert_eq!(generate(&settings, 7)?.trace.len(), 1_000);
/// # Ok::<(), coopcache::Error>(())
/// ```
pub fn generate(settings: &GeneratorSettings, seed: u64) -> Result<Loaded> {
    settings.check()?;
    limits::check_memory(settings.footprint(), "ask for fewer requests or objects")?;
    let count = settings.requests as usize;
    let mut trace = Trace {
        times: Vec::with_capacity(count),
        objects: Vec::with_capacity(count),
        clients: (settings.clients > 0).then(|| Vec::with_capacity(count)),
        retrieval_times: (settings.origin_delay.0 > 0).then(|| Vec::with_capacity(count)),
        has_times: true,
        ..Trace::default()
    };
    let mut arrivals = Arrivals::new(settings, seed);
    let mut picker = RequestPicker::new(settings, seed);
    let mut client_ids = vec![NO_ID; settings.clients as usize];
    for _ in 0..count {
        let arrival = arrivals.next();
        let (client, object) = picker.pick(&arrival);
        trace.times.push(arrival.time);
        trace.objects.push(object);
        if let Some(clients) = &mut trace.clients {
            let id = &mut client_ids[client as usize];
            if *id == NO_ID {
                *id = trace.client_names.len() as u32;
                let address = Ipv4Addr::from_bits(FIRST_CLIENT_ADDRESS.to_bits() + client);
                trace.client_names.push(address.to_string().as_bytes());
            }
            clients.push(ClientId(*id));
        }
        if let Some(retrieval_times) = &mut trace.retrieval_times {
            retrieval_times.push(picker.objects.draw_retrieval_time(object));
        }
    }
    trace.sizes = picker.objects.sizes;
    trace.media_types = Some(picker.objects.media_types);
    trace.object_names = ObjectNames::Urls(picker.objects.urls);
    trace.check_total_bytes()?;
    let reading = Reading::all_kept("generated", count);
    Ok(Loaded {
        trace,
        reading,
        account: FieldAccount::default(),
        first_records: FirstRecords::default(),
    })
}

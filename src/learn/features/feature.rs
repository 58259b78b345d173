//! The list of features, and which of them a trace can provide.
//!
//! The first six features are those of Ali, Shamsuddin and Ismail (2012). Abdalla et al. (2015)
//! add four, and Al-Qudah et al. add one.

use crate::base::names::choice;
use crate::learn::table::{Attribute, Schema};
use crate::trace::{MediaType, Trace};
use crate::{Error, Result};

/// The name of the label that says whether the object is requested again within the window.
pub(crate) const REVISIT: &str = "revisit";

choice! {
    /// Something that is known about a request when it arrives.
    pub(crate) enum Feature: "feature" {
        /// The seconds since the object's previous request, or the window if that is longer.
        Recency = "recency",
        /// The number of requests for the object so far, including this one.
        Frequency = "frequency",
        /// The number of requests for the object since its last gap longer than the window.
        WindowFrequency = "window_frequency" | "swl-frequency",
        /// The seconds that it takes to fetch the object from its origin.
        RetrievalTime = "retrieval_time" | "retrieval" | "elapsed" | "elapsed-time",
        /// The object's size in bytes.
        Size = "size",
        Type = "type",
        /// The CRC-32 of the URL, which identifies the URL by the same number in every trace.
        UrlId = "url_id",
        /// The time of the request in seconds.
        Timestamp = "timestamp",
        /// The length in seconds of the last finished visit to the object. A visit lasts until the
        /// client's next request.
        TimeSpent = "time_spent",
        /// The mean length of the finished visits to the object.
        MeanTimeSpent = "mean_time_spent",
        /// The number of distinct clients that have requested the object.
        Clients = "clients" | "distinct-clients",
        /// The number of requests for the object that closely followed the same client's previous
        /// request, as the requests for the parts of a page do.
        InternalRequests = "internal_requests" | "ir-frequency",
    }
}

impl Feature {
    pub(crate) const DEFAULTS: [Self; 6] = [
        Self::Recency,
        Self::Frequency,
        Self::WindowFrequency,
        Self::RetrievalTime,
        Self::Size,
        Self::Type,
    ];

    pub(super) fn needs_clients(self) -> bool {
        matches!(
            self,
            Self::TimeSpent | Self::MeanTimeSpent | Self::Clients | Self::InternalRequests
        )
    }

    /// Names the data that this feature needs and `trace` lacks, if there is any.
    pub(crate) fn missing_data(self, trace: &Trace) -> Option<&'static str> {
        match self {
            Self::RetrievalTime if trace.retrieval_times().is_none() => Some("retrieval times"),
            Self::Type if trace.media_types().is_none() => Some("object types"),
            _ if self.needs_clients() && trace.clients().is_none() => Some("clients"),
            _ => None,
        }
    }

    /// The column that holds this feature in a feature table.
    pub(crate) fn attribute(self) -> Attribute {
        match self {
            Self::Type => {
                let values = MediaType::ALL.iter().map(|media_type| media_type.name());
                Attribute::nominal(self.name(), values)
            }
            _ => Attribute::numeric(self.name()),
        }
    }
}

/// The schema of a table of requests that has these features.
pub(super) fn request_schema(features: &[Feature]) -> Schema {
    let attributes = features.iter().map(|feature| feature.attribute());
    Schema::binary(attributes.collect(), REVISIT)
}

/// Returns the `wanted` features that `trace` can provide, and adds a notice for each of the
/// others.
pub(crate) fn available_features(
    trace: &Trace,
    wanted: &[Feature],
    notices: &mut Vec<String>,
) -> Result<Vec<Feature>> {
    let mut features = Vec::new();
    let mut omissions = Vec::new();
    for &feature in wanted {
        match feature.missing_data(trace) {
            None => features.push(feature),
            Some(data) => omissions.push(format!(
                "the feature `{feature}` is left out: the trace has no {data}"
            )),
        }
    }
    if features.is_empty() {
        return Err(
            Error::input(format!("no feature is left ({})", omissions.join("; ")))
                .for_setting("learn.features")
                .remedy("add one that every trace has, such as recency, frequency or size"),
        );
    }
    notices.append(&mut omissions);
    if !trace.has_times() {
        notices.push("the trace has no times, so a second of the window is one request".to_owned());
    }
    Ok(features)
}

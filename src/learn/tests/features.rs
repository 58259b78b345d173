//! Tests of the features and labels that a trace gives.

use super::workload::{RequestRow, requests};
use crate::Span;
use crate::base::ids::PeerId;
use crate::learn::features::{Feature, FeatureExtractor, labelled_count};
use crate::learn::table::FeatureTable;
use crate::trace::Trace;

const WINDOW: Span = Span::from_secs(1800);

fn table(rows: &[RequestRow], features: &[Feature], peers: Option<&[PeerId]>) -> FeatureTable {
    let trace = Trace::of_rows(rows.iter().copied());
    let all: Vec<u32> = (0..rows.len() as u32).collect();
    FeatureExtractor::new(&trace, WINDOW, features, peers).read_table(features, &all, rows.len())
}

/// The example is in tables 5 and 6 of Ali, Shamsuddin and Ismail (2012).
#[test]
fn features_and_labels_match_a_published_example() {
    let objects = [1, 2, 3, 4, 1, 5, 6, 4, 4, 1, 4, 1];
    let times = [
        8905.73, 8907.41, 8908.47, 9578.75, 9661.61, 9675.35, 9688.90, 9753.72, 10464.01, 11887.76,
        12609.09, 12861.56,
    ];
    let rows: Vec<RequestRow> = times
        .into_iter()
        .zip(objects)
        .map(|(time, object)| (time, 0, object, 1))
        .collect();
    let table = table(&rows, &Feature::DEFAULTS[..3], None);
    let mut recency = [1800.0; 12];
    (recency[9], recency[10]) = (2226.15, 2145.08);
    assert_eq!(table.columns[0], recency);
    assert_eq!(
        table.columns[1],
        [1, 1, 1, 1, 2, 1, 1, 2, 3, 3, 4, 4].map(f64::from)
    );
    assert_eq!(
        table.columns[2],
        [1, 1, 1, 1, 2, 1, 1, 2, 3, 1, 1, 2].map(f64::from)
    );
    assert_eq!(
        table.labels,
        [1, 0, 0, 1, 0, 0, 0, 1, 0, 1, 0, 0].map(|label| label == 1)
    );
}

#[test]
fn a_visit_counts_only_after_the_next_request_of_its_client() {
    let rows = [
        (0, 0, 7),
        (1, 0, 8),
        (5, 1, 7),
        (9, 0, 7),
        (10, 1, 7),
        (11, 1, 7),
    ]
    .map(|(time, client, object)| (f64::from(time), client, object, 1));
    let features = [
        Feature::TimeSpent,
        Feature::MeanTimeSpent,
        Feature::Clients,
        Feature::InternalRequests,
    ];
    let columns = table(&rows, &features, None).columns;
    assert_eq!(columns[0], [0.0, 0.0, 1.0, 1.0, 5.0, 1.0]);
    assert_eq!(columns[1], [0.0, 0.0, 1.0, 1.0, 3.0, 2.333333333]);
    assert_eq!(columns[2], [1.0, 1.0, 2.0, 2.0, 2.0, 2.0]);
    assert_eq!(columns[3], [0.0, 1.0, 0.0, 0.0, 0.0, 1.0]);
}

#[test]
fn labels_and_counts_match_a_scan_of_the_trace() {
    let rows = requests(9000, 1);
    let table = table(&rows, &[Feature::Frequency, Feature::Size], None);
    for (position, &(time, _, object, size)) in rows.iter().enumerate() {
        let is_same_object = |other: &&RequestRow| other.2 == object;
        let next = rows[position + 1..].iter().find(is_same_object);
        assert_eq!(
            table.labels[position],
            next.is_some_and(|next| next.0 - time <= 1800.0)
        );
        assert_eq!(
            table.columns[0][position],
            rows[..=position].iter().filter(is_same_object).count() as f64
        );
        assert_eq!(table.columns[1][position], size as f64);
    }
}

#[test]
fn a_peer_sees_what_it_would_see_in_a_trace_of_its_own_requests() {
    let rows = requests(5000, 2);
    let is_available =
        |feature: &Feature| ![Feature::RetrievalTime, Feature::Type].contains(feature);
    let features: Vec<Feature> = Feature::ALL.iter().copied().filter(is_available).collect();
    let peers: Vec<PeerId> = (0..5000).map(|position| PeerId(position % 3)).collect();
    let own_positions: Vec<u32> = (1..5000).step_by(3).collect();
    let own_rows: Vec<RequestRow> = own_positions
        .iter()
        .map(|position| rows[*position as usize])
        .collect();
    let in_ring = table(&rows, &features, Some(&peers)).with_rows(&own_positions);
    let alone = table(&own_rows, &features, None);
    assert_eq!(
        (in_ring.columns, in_ring.labels),
        (alone.columns, alone.labels)
    );
}

#[test]
fn a_label_is_final_only_once_a_request_follows_its_window() {
    let trace = Trace::of_rows([0.0, 1.0, 1800.0, 1801.0].map(|time| (time, 0, 0, 1)));
    assert_eq!(
        [0, 3, 4].map(|end| labelled_count(&trace.times()[..end], WINDOW)),
        [0, 0, 1]
    );
}

//! Each output format reads back with everything that it is documented to keep.

use proptest::prelude::*;
use sha2::{Digest, Sha256};

use super::support::{EXTENSIONS, any_trace, load_files, trace_with_details, written};
use crate::ObjectId;
use crate::base::text::hexadecimal;
use crate::trace::names::ObjectNames;
use crate::trace::{ExportFormat, MediaType, Settings, Trace};

fn read_back(trace: &Trace, format: ExportFormat, extension: &str) -> Trace {
    let settings = Settings {
        keep_queries: true,
        methods: Vec::new(),
        ..Settings::default()
    };
    load_files(&[written(trace, format, extension)], &settings)
        .unwrap()
        .trace
}

fn ticks(trace: &Trace, tick: u64) -> Vec<u64> {
    trace.times.iter().map(|time| time.0 / tick).collect()
}

proptest! {
    #![proptest_config(crate::trace::property_tests::seeded(128))]

    #[test]
    fn binary_and_csv_keep_everything(
        trace in trace_with_details(),
        extension in prop::sample::select(EXTENSIONS),
    ) {
        for format in [ExportFormat::Binary, ExportFormat::Csv] {
            prop_assert_eq!(format!("{:?}", read_back(&trace, format, extension)), format!("{trace:?}"));
        }
    }

    #[test]
    fn the_columns_of_version_2_leave_the_fingerprint_unchanged(mut trace in trace_with_details()) {
        let fingerprint = trace.fingerprint();
        trace.details = Default::default();
        let version_1 = written(&trace, ExportFormat::Binary, "");
        prop_assert_eq!(version_1[8], 1);
        prop_assert_eq!(fingerprint, hexadecimal(&Sha256::digest(version_1)));
    }

    #[test]
    fn a_squid_log_keeps_all_but_the_spelling_of_names(trace in any_trace()) {
        let back = read_back(&trace, ExportFormat::Squid, "");
        prop_assert_eq!(ticks(&back, 1_000_000), ticks(&trace, 1_000_000));
        prop_assert_eq!((&back.objects, &back.sizes), (&trace.objects, &trace.sizes));
        prop_assert_eq!(&back.retrieval_times, &trace.retrieval_times);
        prop_assert!(trace.clients.is_none() || back.clients == trace.clients);
        prop_assert!(trace.media_types.is_none() || back.media_types == trace.media_types);
    }

    #[test]
    fn the_formats_of_other_simulators_keep_order_sizes_and_seconds(trace in any_trace()) {
        for format in [ExportFormat::OracleGeneral, ExportFormat::Webcachesim] {
            let back = read_back(&trace, format, "");
            prop_assert_eq!(ticks(&back, 1_000_000_000), ticks(&trace, 1_000_000_000));
            prop_assert_eq!((&back.objects, &back.sizes), (&trace.objects, &trace.sizes));
            let again = read_back(&back, ExportFormat::Binary, "");
            prop_assert_eq!(again.fingerprint(), back.fingerprint());
            prop_assert_eq!(back.total_bytes(), trace.total_bytes());
        }
    }

    #[test]
    fn an_empty_file_and_a_full_time_range_leave_a_binary_trace_unchanged(trace in trace_with_details()) {
        let from = trace.has_times.then(|| "0s".parse().unwrap());
        let settings = Settings { from, ..Settings::default() };
        let files = [written(&trace, ExportFormat::Binary, ""), b"# no records\n".to_vec()];
        let back = load_files(&files, &settings).unwrap().trace;
        prop_assert_eq!(format!("{back:?}"), format!("{trace:?}"));
    }
}

#[test]
fn the_fingerprint_changes_with_every_column() {
    let changes: [fn(&mut Trace); 8] = [
        |_| {},
        |trace| trace.times[2].0 += 1,
        |trace| trace.objects[2] = ObjectId(1),
        |trace| trace.sizes[0].0 += 1,
        |trace| trace.clients = None,
        |trace| trace.retrieval_times = Some(vec![0.5; 3]),
        |trace| trace.media_types = Some(vec![MediaType::Html; 2]),
        |trace| trace.object_names = ObjectNames::Numbers(vec![0, 1]),
    ];
    let fingerprints = changes.map(|change| {
        let mut trace = Trace::of_rows([(0.0, 0, 0, 5), (1.0, 1, 1, 5), (2.0, 0, 0, 5)]);
        change(&mut trace);
        trace.fingerprint()
    });
    assert_eq!(
        std::collections::HashSet::from(fingerprints).len(),
        changes.len()
    );
}

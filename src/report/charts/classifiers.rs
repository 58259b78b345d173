//! Charts of the classifiers' scores, feature importance and ROC curves.

use indexmap::IndexSet;

use super::facets::means_note;
use super::section::{CaseHeading, ChartCase, Section};
use crate::experiment::{Results, group_by_key, with_settings};
use crate::report::dimension::all_equal;
use crate::report::draw::{Axis, BarChart, BarSeries, Chart, LineChart, LineSeries, Plot, Style};
use crate::report::tables::classifiers::{ClassifierGroup, ClassifierValue};
use crate::report::unit::Unit;

/// Returns a section with a case for each trace and history.
pub(super) fn section(results: &Results) -> Option<Section> {
    let all = ClassifierGroup::all(results);
    let has_several_traces = !all_equal(all.iter().map(trace_name));
    let has_several_histories = !all_equal(all.iter().map(ClassifierGroup::history));
    // The names come from the whole sweep, so that a classifier has the same colour in every case.
    let names: IndexSet<_> = all.iter().map(ClassifierGroup::name).collect();
    let style = |classifier: &ClassifierGroup| {
        Style::line(names.get_index_of(&classifier.name()).unwrap_or(0))
    };

    let groups = group_by_key(&all, |classifier| {
        (trace_name(classifier), classifier.first().history_peers)
    });
    let cases = groups.iter().map(|classifiers| {
        let trace = trace_name(classifiers[0]);
        let history = format!("history: {}", classifiers[0].history());
        let mut label = Vec::new();
        label.extend(has_several_traces.then_some(&*trace));
        label.extend(has_several_histories.then_some(&*history));
        let sees_all_requests = classifiers[0].first().history_peers.is_none();
        ChartCase {
            heading: CaseHeading {
                label: label.join(", "),
                subtitle: format!("{trace}, {history}"),
                priority: sees_all_requests.into(),
            },
            charts: vec![
                scores(classifiers),
                feature_importance(classifiers, style),
                roc_curves(classifiers, style),
            ],
        }
    });
    Section::new(
        "Classifiers",
        "Measured on the counted requests. Read the accuracy against that of always naming the \
         commoner class. History is the requests that a peer knows of: its own, or with \
         cooperation all.",
        cases,
    )
}

fn trace_name(classifier: &ClassifierGroup) -> String {
    with_settings(&classifier.first().trace, &classifier.first().settings)
}

fn with_means_note(title: &str, classifiers: &[&ClassifierGroup]) -> String {
    let seed_counts = classifiers.iter().map(|classifier| classifier.seed_count());
    title.to_owned() + &means_note(seed_counts)
}

fn scores(classifiers: &[&ClassifierGroup]) -> Chart {
    let series = |name, style, value: ClassifierValue| {
        let values = classifiers
            .iter()
            .map(|classifier| classifier.estimate(value));
        BarSeries::new(name, style, values)
    };
    let series = vec![
        series("accuracy", Style::fill(0), |report| report.quality.accuracy),
        series("always the commoner class", Style::MUTED, |report| {
            report.quality.majority_baseline
        }),
        series("true positive rate", Style::fill(1), |report| {
            report.quality.tpr
        }),
        series("true negative rate", Style::fill(2), |report| {
            report.quality.tnr
        }),
    ];
    let names = classifiers.iter().map(|classifier| classifier.name());
    let bars = BarChart::grouped(Axis::new("Score", Unit::Percent), names.collect(), series);
    let title = with_means_note("Classifier scores", classifiers);
    Chart::new("classifier-scores", title, Plot::Bars(bars))
}

fn roc_curves(
    classifiers: &[&ClassifierGroup],
    style: impl Fn(&ClassifierGroup) -> Style,
) -> Chart {
    let curves = classifiers.iter().filter_map(|classifier| {
        let quality = &classifier.first().report.quality;
        let auc = Unit::Fraction.format(quality.auc?);
        let name = format!("{}, AUC {auc}", classifier.name());
        let points = quality.roc.iter().map(|&[x, y]| (x, y));
        Some(LineSeries::exact(&name, style(classifier), points))
    });
    let mut series: Vec<_> = curves.collect();
    if !series.is_empty() {
        let diagonal = [(0.0, 0.0), (1.0, 1.0)];
        series.insert(0, LineSeries::exact("chance", Style::REFERENCE, diagonal));
    }
    let lines = LineChart::new(
        Axis::new("False positive rate", Unit::Percent),
        Axis::new("True positive rate", Unit::Percent),
        series,
    );
    let has_several_seeds = classifiers
        .iter()
        .any(|classifier| classifier.seed_count() > 1);
    let title = if has_several_seeds {
        "ROC curves; first seed"
    } else {
        "ROC curves"
    };
    Chart::new("classifier-roc", title, Plot::Lines(lines))
}

fn feature_importance(
    classifiers: &[&ClassifierGroup],
    style: impl Fn(&ClassifierGroup) -> Style,
) -> Chart {
    let features: IndexSet<_> = classifiers
        .iter()
        .flat_map(|classifier| classifier.reports())
        .flat_map(|report| &report.importance)
        .map(|importance| &importance.feature)
        .collect();
    let series = classifiers.iter().map(|classifier| {
        let shares = features.iter().map(|&feature| {
            classifier.estimate(|report| {
                let entry = report
                    .importance
                    .iter()
                    .find(|entry| entry.feature == *feature);
                // A feature that was not selected with some seed has a share of zero for that seed.
                (!report.importance.is_empty()).then(|| entry.map_or(0.0, |entry| entry.share))
            })
        });
        BarSeries::new(classifier.name(), style(classifier), shares)
    });
    let bars = BarChart::grouped(
        Axis::new("Share of the model's importance", Unit::Percent),
        features.iter().map(ToString::to_string).collect(),
        series.collect(),
    );
    let title = with_means_note("Feature importance", classifiers);
    Chart::new("feature-importance", title, Plot::Bars(bars))
}

//! Multiplies a scenario's lists into configurations, each of which is run on every trace with
//! every seed.

use std::collections::HashSet;
use std::sync::Arc;

use super::records::RunSetup;
use super::scenario::{
    Combination, GroupSize, Located, MAX_RUNS, ResolvedScenario, ResolvedSource, RunSettings,
    parse_peer_count, too_many_runs,
};
use crate::base::text::pluralize;
use crate::base::units::Capacity;
use crate::cache::{PolicySpec, Registry};
use crate::sim::Cooperation;
use crate::{Bytes, Error, Result, learn};

/// Peers that have the same policy and capacity.
#[derive(Clone, Debug)]
pub(super) struct PlannedGroup {
    pub(super) peers: u32,
    pub(super) policy: Located<PolicySpec>,
    /// `None` if the group uses the configuration's capacity.
    own_capacity: Option<Capacity>,
}

/// Everything about a run except its trace and its seed.
#[derive(Clone, Debug)]
pub(super) struct Configuration {
    pub(super) combination: Arc<Combination<RunSettings>>,
    pub(super) cooperation: Cooperation,
    /// All peers, in order. There is at least one group.
    pub(super) groups: Vec<PlannedGroup>,
    capacity: Located<Capacity>,
    /// Whether `capacity` is a budget for all peers together.
    capacity_is_total: bool,
}

/// The distinct configurations of a scenario. They are ordered by the other settings, and then by
/// the number of peers, the capacity, the scheme and the policy.
pub(super) fn configurations(
    scenario: &ResolvedScenario,
    registry: &Registry,
) -> Result<Vec<Arc<Configuration>>> {
    let axes = &scenario.axes;
    let policies = axes
        .policies
        .iter()
        .map(|policy| resolve_policy(registry, &policy.value, &policy.place))
        .collect::<Result<Vec<_>>>()?;
    let runs_per_configuration = scenario.sources.len().saturating_mul(axes.seeds.len());
    // This estimate refuses a sweep that is far too large before the loops spend time on it.
    let list_lengths = [
        scenario.combinations.len(),
        axes.peer_counts.len().max(1),
        axes.capacities.len(),
        policies.len(),
        runs_per_configuration,
    ];
    if list_lengths.into_iter().fold(1, usize::saturating_mul) > MAX_RUNS {
        return Err(too_many_runs());
    }

    let mut configurations = Vec::new();
    for combination in &scenario.combinations {
        let mut seen = HashSet::new();
        for peers in peer_counts(&axes.peer_counts, combination)? {
            let groups_by_policy = policies
                .iter()
                .map(|policy| plan_groups(combination, peers, policy, registry))
                .collect::<Result<Vec<_>>>()?;
            for capacity in &axes.capacities {
                let mut candidates = Vec::new();
                for scheme in &axes.schemes {
                    candidates.extend(groups_by_policy.iter().map(|groups| Configuration {
                        combination: combination.clone(),
                        cooperation: implied_scheme(groups).unwrap_or(*scheme),
                        groups: groups.clone(),
                        capacity: capacity.clone(),
                        capacity_is_total: axes.capacity_is_total,
                    }));
                }
                if axes.breakdown {
                    let mut baselines = Vec::new();
                    for candidate in &candidates {
                        baselines.extend(candidate.baselines(registry)?);
                    }
                    candidates.extend(baselines);
                }
                candidates.retain(|candidate| seen.insert(candidate.main_axes()));
                configurations.extend(candidates.into_iter().map(Arc::new));
                if configurations.len() * runs_per_configuration > MAX_RUNS {
                    return Err(too_many_runs());
                }
            }
        }
    }
    Ok(configurations)
}

fn resolve_policy(registry: &Registry, name: &str, place: &str) -> Result<Located<PolicySpec>> {
    let policy = registry.resolve(name, &learn::classifier_names());
    Ok(Located {
        value: policy.map_err(|error| error.at(place))?,
        place: place.to_owned(),
    })
}

/// A policy with the prefix `ic-` always runs with the directory.
fn implied_scheme(groups: &[PlannedGroup]) -> Option<Cooperation> {
    let is_implied = groups
        .iter()
        .any(|group| group.policy.value.is_cooperative());
    is_implied.then_some(Cooperation::Directory)
}

/// The numbers of peers to run. If the scenario gives none, the number is the sum of the groups,
/// or 1 if there are no groups.
fn peer_counts(given: &[u32], combination: &Combination<RunSettings>) -> Result<Vec<u32>> {
    if !given.is_empty() {
        return Ok(given.to_vec());
    }
    let mut sum = 0_u32;
    for group in &combination.settings.groups {
        let GroupSize::Count(count) = group.peers else {
            let error = Error::input("a group is a share of the peers, whose number is not given")
                .for_setting("group")
                .remedy("set `peers`");
            return Err(combination.locate(error));
        };
        sum = sum.saturating_add(count);
    }
    let count = parse_peer_count(&sum.max(1).to_string());
    Ok(vec![
        count.map_err(|error| error.at(combination.place("group")))?,
    ])
}

/// The scenario's groups in order, followed by a group of the remaining peers if there are any.
fn plan_groups(
    combination: &Combination<RunSettings>,
    peers: u32,
    main_policy: &Located<PolicySpec>,
    registry: &Registry,
) -> Result<Vec<PlannedGroup>> {
    let mut remaining = peers;
    let mut groups = Vec::new();
    for (group, number) in combination.settings.groups.iter().zip(1..) {
        let place = |key: &str| combination.place(&format!("group.{number}.{key}"));
        let size = match group.peers {
            GroupSize::Count(count) => count,
            GroupSize::Share(share) => share.of(peers.into()) as u32,
        };
        if !(1..=remaining).contains(&size) {
            return Err(Error::input(format!(
                "the group would have {}, and {remaining} of the {peers} are left for it",
                pluralize(size.into(), "peer"),
            ))
            .at(place("peers"))
            .remedy("raise `peers`, or change the group's size"));
        }
        remaining -= size;
        groups.push(PlannedGroup {
            peers: size,
            policy: match &group.policy {
                Some(name) => resolve_policy(registry, name, &place("policy"))?,
                None => main_policy.clone(),
            },
            own_capacity: group.capacity,
        });
    }
    if remaining > 0 {
        groups.push(PlannedGroup {
            peers: remaining,
            policy: main_policy.clone(),
            own_capacity: None,
        });
    }
    Ok(groups)
}

impl Configuration {
    pub(super) fn settings(&self) -> &RunSettings {
        &self.combination.settings
    }

    fn peers(&self) -> u32 {
        self.groups.iter().map(|group| group.peers).sum()
    }

    fn policies(&self) -> impl Iterator<Item = &PolicySpec> {
        self.groups.iter().map(|group| &group.policy.value)
    }

    /// Joins the groups' labels with `+`, or gives one label if they are all the same.
    fn join_labels(&self, label: impl Fn(&PlannedGroup) -> String) -> String {
        let mut labels: Vec<_> = self.groups.iter().map(label).collect();
        if labels.iter().all(|label| *label == labels[0]) {
            labels.truncate(1);
        }
        labels.join("+")
    }

    fn policy_label(&self, label: fn(&PolicySpec) -> &str) -> String {
        self.join_labels(|group| label(&group.policy.value).to_owned())
    }

    /// Whether some peers get their capacity by dividing a total budget.
    fn divides_total(&self) -> bool {
        self.capacity_is_total && self.groups.iter().any(|group| group.own_capacity.is_none())
    }

    fn capacity_label(&self) -> String {
        let capacity = self.capacity.value;
        if self.divides_total() {
            return capacity.to_string();
        }
        self.join_labels(|group| group.own_capacity.unwrap_or(capacity).to_string())
    }

    /// The values that distinguish two configurations with the same other settings.
    fn main_axes(&self) -> (String, Cooperation, u32, String) {
        (
            self.policy_label(PolicySpec::label),
            self.cooperation,
            self.peers(),
            self.capacity_label(),
        )
    }

    /// The configurations that `breakdown` compares this one with, which lack the classifier, the
    /// cooperation or both. There are none unless this configuration has both.
    fn baselines(&self, registry: &Registry) -> Result<Vec<Self>> {
        let is_learned = self.policies().any(|policy| policy.classifier().is_some());
        if !is_learned || [Cooperation::None, Cooperation::Central].contains(&self.cooperation) {
            return Ok(Vec::new());
        }
        let baseline = |label: fn(&PolicySpec) -> &str, cooperation| -> Result<Self> {
            let mut baseline = Self {
                cooperation,
                ..self.clone()
            };
            for PlannedGroup { policy, .. } in &mut baseline.groups {
                *policy = resolve_policy(registry, label(&policy.value), &policy.place)?;
            }
            Ok(baseline)
        };
        let mut baselines = vec![
            baseline(PolicySpec::base_label, Cooperation::None)?,
            baseline(PolicySpec::standalone_label, Cooperation::None)?,
            baseline(PolicySpec::base_label, self.cooperation)?,
        ];
        // The central cache can have only one policy, so all groups must have the same base.
        let first_base = self.groups[0].policy.value.base_label();
        if self
            .policies()
            .all(|policy| policy.base_label() == first_base)
        {
            baselines.push(baseline(PolicySpec::base_label, Cooperation::Central)?);
        }
        Ok(baselines)
    }

    /// The capacity of one peer in each group, on a trace whose objects sum to `distinct_bytes`.
    pub(super) fn capacities(&self, distinct_bytes: Bytes) -> Result<Vec<Bytes>> {
        let own_capacity = |group: &PlannedGroup| Some(group.own_capacity?.resolve(distinct_bytes));
        let mut common_capacity = self.capacity.value.resolve(distinct_bytes);
        if self.divides_total() {
            let mut remaining = common_capacity.0;
            let mut dividing_peers = 0;
            for group in &self.groups {
                let peers = u64::from(group.peers);
                match own_capacity(group) {
                    Some(own) => remaining = remaining.saturating_sub(own.0.saturating_mul(peers)),
                    None => dividing_peers += peers,
                }
            }
            common_capacity = Bytes(remaining / dividing_peers);
        }
        let capacities: Vec<_> = self
            .groups
            .iter()
            .map(|group| own_capacity(group).unwrap_or(common_capacity))
            .collect();

        let invalid = |cause: &str, remedy: &str| {
            let peers = pluralize(self.peers().into(), "peer");
            let capacity = self.capacity_label();
            Error::input(format!("with {peers}, a capacity of {capacity} {cause}"))
                .at(&self.capacity.place)
                .remedy(remedy)
        };
        if capacities.contains(&Bytes(0)) {
            return Err(invalid(
                "leaves a cache of 0 bytes",
                "use a larger capacity",
            ));
        }
        if self.total_capacity(&capacities) > i64::MAX as u128 {
            return Err(invalid(
                "adds up to more than 2⁶³ bytes",
                "use a smaller capacity; 100% already holds the whole trace",
            ));
        }
        Ok(capacities)
    }

    fn total_capacity(&self, capacities: &[Bytes]) -> u128 {
        let groups = self.groups.iter().zip(capacities);
        groups
            .map(|(group, capacity)| u128::from(group.peers) * u128::from(capacity.0))
            .sum()
    }

    /// The configuration as results show it, when it is run on `source` with these capacities.
    pub(super) fn setup(&self, source: &ResolvedSource, capacities: &[Bytes]) -> RunSetup {
        let total_capacity_bytes = self.total_capacity(capacities) as u64;
        let mut settings = self.combination.labels.clone();
        settings.extend(source.combination.labels.clone());
        RunSetup {
            trace: source.name.clone(),
            policy: self.policy_label(PolicySpec::label),
            base_policy: self.policy_label(PolicySpec::base_label),
            standalone_policy: self.policy_label(PolicySpec::standalone_label),
            offline: self.policies().any(PolicySpec::is_offline),
            cooperation: self.cooperation.to_string(),
            peers: self.peers(),
            capacity: self.capacity_label(),
            capacity_is_total: self.divides_total(),
            capacity_bytes: total_capacity_bytes / u64::from(self.peers()),
            total_capacity_bytes,
            settings,
        }
    }
}

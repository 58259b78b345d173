//! From a scenario's lists to the cases that are run on each trace with each seed.

use std::collections::HashSet;

use super::scenario::{Members, Placed, Resolved, Settings, Variant};
use super::{MAX_RUNS, Setup, too_many_runs};
use crate::base::text::counted;
use crate::base::units::Capacity;
use crate::cache::{PolicySpec, Registry};
use crate::sim::Cooperation;
use crate::{Bytes, Error, Result, learn};

/// Peers that are alike.
#[derive(Clone, Debug)]
pub(super) struct Team {
    pub(super) peers: u32,
    pub(super) policy: Placed<PolicySpec>,
    /// None where the case's capacity holds.
    capacity: Option<Capacity>,
}

/// A run, but for its trace and its seed.
#[derive(Clone, Debug)]
pub(super) struct Case {
    /// Its position among the scenario's variants.
    pub(super) variant: usize,
    pub(super) cooperation: Cooperation,
    pub(super) teams: Vec<Team>,
    capacity: Placed<Capacity>,
    total: bool,
}

/// The distinct cases, with the policy changing fastest.
pub(super) fn cases(scenario: &Resolved, registry: &Registry) -> Result<Vec<Case>> {
    let axes = &scenario.axes;
    let classifiers = learn::classifier_names();
    let resolve = |text: &str, place: &str| match registry.resolve(text, &classifiers) {
        Ok(value) => Ok(Placed {
            value,
            place: place.to_owned(),
        }),
        Err(error) => Err(error.at(place)),
    };
    let policies = axes.policies.iter().map(|it| resolve(&it.value, &it.place));
    let policies = policies.collect::<Result<Vec<_>>>()?;
    let repeats = scenario.sources.len().saturating_mul(axes.seeds.len());
    let lists = [
        scenario.variants.len(),
        axes.peers.len().max(1),
        axes.capacities.len(),
    ];
    let count = lists.into_iter().fold(repeats, usize::saturating_mul);
    // A first bound, so that a sweep far too large is not walked.
    if count.saturating_mul(policies.len()) > MAX_RUNS {
        return Err(too_many_runs());
    }

    let mut cases = Vec::new();
    for (number, variant) in scenario.variants.iter().enumerate() {
        let mut seen = HashSet::new();
        for peers in peer_counts(&axes.peers, variant)? {
            let teams = policies
                .iter()
                .map(|policy| teams(variant, &peers, policy, &resolve));
            let teams = teams.collect::<Result<Vec<_>>>()?;
            for capacity in &axes.capacities {
                let mut listed = Vec::new();
                for cooperation in &axes.cooperation {
                    listed.extend(teams.iter().map(|teams| Case {
                        variant: number,
                        cooperation: match teams.iter().any(|it| it.policy.value.cooperative()) {
                            true => Cooperation::Directory,
                            false => *cooperation,
                        },
                        teams: teams.clone(),
                        capacity: capacity.clone(),
                        total: axes.total,
                    }));
                }
                let added = listed
                    .iter()
                    .filter(|_| axes.breakdown)
                    .map(|it| it.breakdown(&resolve));
                let added = added.collect::<Result<Vec<_>>>()?;
                listed.extend(added.into_iter().flatten());
                cases.extend(
                    listed
                        .into_iter()
                        .filter(|case| seen.insert(case.identity())),
                );
                if cases.len() * repeats > MAX_RUNS {
                    return Err(too_many_runs());
                }
            }
        }
    }
    Ok(cases)
}

/// Reads a policy's name that was given at a place.
type Resolve<'a> = &'a dyn Fn(&str, &str) -> Result<Placed<PolicySpec>>;

/// Where the scenario gives no count, there are as many peers as its groups have, or one.
fn peer_counts(given: &[Placed<u32>], variant: &Variant<Settings>) -> Result<Vec<Placed<u32>>> {
    if !given.is_empty() {
        return Ok(given.to_vec());
    }
    let mut sum = 0_u32;
    for group in &variant.settings.group {
        let Members::Count(count) = group.peers else {
            let error = Error::input("a group is a share of the peers, whose number is not given");
            return Err(variant.locate(error.key("group").remedy("set `peers`")));
        };
        sum = sum.saturating_add(count);
    }
    let place = variant.place("group");
    let value = super::scenario::peer_count(&sum.max(1).to_string()).map_err(|it| it.at(&place))?;
    Ok(vec![Placed { value, place }])
}

/// The groups in their order, and then the peers that belong to none.
fn teams(
    variant: &Variant<Settings>,
    peers: &Placed<u32>,
    policy: &Placed<PolicySpec>,
    resolve: Resolve,
) -> Result<Vec<Team>> {
    let mut left = peers.value;
    let mut teams = Vec::new();
    for (group, number) in variant.settings.group.iter().zip(1..) {
        let count = match group.peers {
            Members::Count(count) => count,
            Members::Share(share) => share.of(peers.value.into()) as u32,
        };
        if !(1..=left).contains(&count) {
            return Err(Error::input(format!(
                "the group comes to {}, with {left} of {} left for it",
                counted(count.into(), "peer"),
                peers.value
            ))
            .at(variant.place(&format!("group.{number}.peers")))
            .remedy("raise `peers`, or change the group's size"));
        }
        left -= count;
        teams.push(Team {
            peers: count,
            capacity: group.capacity,
            policy: match &group.policy {
                Some(text) => resolve(text, &variant.place(&format!("group.{number}.policy")))?,
                None => policy.clone(),
            },
        });
    }
    if left > 0 {
        teams.push(Team {
            peers: left,
            policy: policy.clone(),
            capacity: None,
        });
    }
    Ok(teams)
}

impl Case {
    pub(super) fn peers(&self) -> u32 {
        self.teams.iter().map(|team| team.peers).sum()
    }

    /// What the teams have, named once where they agree.
    fn joined(&self, text: impl Fn(&Team) -> String) -> String {
        let mut texts: Vec<_> = self.teams.iter().map(text).collect();
        if texts.iter().all(|text| *text == texts[0]) {
            texts.truncate(1);
        }
        texts.join("+")
    }

    fn label(&self, label: fn(&PolicySpec) -> &str) -> String {
        self.joined(|team| label(&team.policy.value).to_owned())
    }

    fn shares_a_total(&self) -> bool {
        self.total && self.teams.iter().any(|team| team.capacity.is_none())
    }

    fn capacity_label(&self) -> String {
        match self.shares_a_total() {
            true => self.capacity.value.to_string(),
            false => self.joined(|team| team.capacity.unwrap_or(self.capacity.value).to_string()),
        }
    }

    fn identity(&self) -> (String, Cooperation, u32, String) {
        (
            self.label(PolicySpec::label),
            self.cooperation,
            self.peers(),
            self.capacity_label(),
        )
    }

    /// The cases that tell where this one's gain comes from, if it is cooperative and learned.
    fn breakdown(&self, resolve: Resolve) -> Result<Vec<Self>> {
        let learned = self
            .teams
            .iter()
            .any(|team| team.policy.value.classifier().is_some());
        if !learned || [Cooperation::None, Cooperation::Central].contains(&self.cooperation) {
            return Ok(Vec::new());
        }
        let with = |label: fn(&PolicySpec) -> &str, cooperation| {
            let mut case = Self {
                cooperation,
                ..self.clone()
            };
            for Team { policy, .. } in &mut case.teams {
                *policy = resolve(label(&policy.value), &policy.place)?;
            }
            Ok(case)
        };
        let mut cases = vec![
            with(PolicySpec::base_label, Cooperation::None),
            with(PolicySpec::standalone_label, Cooperation::None),
            with(PolicySpec::base_label, self.cooperation),
        ];
        // One cache cannot follow two policies.
        if self.label(PolicySpec::base_label) == self.teams[0].policy.value.base_label() {
            cases.push(with(PolicySpec::base_label, Cooperation::Central));
        }
        cases.into_iter().collect()
    }

    /// The capacity of a peer of each team, on a trace of so many distinct bytes.
    pub(super) fn capacities(&self, distinct: Bytes) -> Result<Vec<Bytes>> {
        let own = |team: &Team| team.capacity.map(|capacity| capacity.resolve(distinct));
        let mut common = self.capacity.value.resolve(distinct);
        if self.shares_a_total() {
            let (mut left, mut sharers) = (common.0, 0);
            for team in &self.teams {
                match own(team) {
                    Some(own) => {
                        left = left.saturating_sub(own.0.saturating_mul(team.peers.into()))
                    }
                    None => sharers += u64::from(team.peers),
                }
            }
            common = Bytes(left / sharers);
        }
        let capacities: Vec<_> = self
            .teams
            .iter()
            .map(|it| own(it).unwrap_or(common))
            .collect();
        let refuse = |cause: &str, remedy: &str| {
            let (asked, peers) = (self.capacity_label(), counted(self.peers().into(), "peer"));
            let error = Error::input(format!("with {peers}, a capacity of {asked} {cause}"));
            Err(error.at(&self.capacity.place).remedy(remedy))
        };
        if capacities.contains(&Bytes(0)) {
            return refuse("leaves a cache of 0 bytes", "use a larger capacity");
        }
        if self.total_of(&capacities) > i64::MAX as u128 {
            return refuse(
                "comes to more than 2⁶³ bytes",
                "100% already holds the whole trace",
            );
        }
        Ok(capacities)
    }

    fn total_of(&self, capacities: &[Bytes]) -> u128 {
        let teams = self.teams.iter().zip(capacities);
        teams
            .map(|(team, each)| u128::from(team.peers) * u128::from(each.0))
            .sum()
    }

    /// The case as results show it, without its trace and the varied settings.
    pub(super) fn setup(&self, capacities: &[Bytes]) -> Setup {
        let total = self.total_of(capacities) as u64;
        Setup {
            policy: self.label(PolicySpec::label),
            base_policy: self.label(PolicySpec::base_label),
            standalone_policy: self.label(PolicySpec::standalone_label),
            offline: self.teams.iter().any(|team| team.policy.value.offline()),
            cooperation: self.cooperation.to_string(),
            peers: self.peers(),
            capacity: self.capacity_label(),
            capacity_is_total: self.shares_a_total(),
            capacity_bytes: total / u64::from(self.peers()),
            total_capacity_bytes: total,
            ..Setup::default()
        }
    }
}

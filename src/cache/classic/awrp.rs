//! AWRP (Swain et al. 2011, as Al-Qudah et al. describe it) evicts the object of lowest weight
//! F / (N − R). F is the number of requests for the object since it was stored, N is the number of
//! requests that the cache has served or stored, and R is the value of N at the object's last
//! request.
//!
//! AWRP-DA (Al-Qudah et al.) adds a classifier. Their Fig. 1, for Naive Bayes, multiplies the
//! weight by the probability of a revisit. Their Fig. 2, for J48, spares class 1, which is the
//! class-first rule. Both figures then add the same ageing term L to every object at every miss.
//! That cannot change which object is lowest, so we leave it out. Objects still age through N − R.

use super::lfu::Frequency;
use crate::Result;
use crate::cache::access::Access;
use crate::cache::builder::Builder;
use crate::cache::learned::{ranked_builder, revisit_probability, shadowed_builder};
use crate::cache::options::Options;
use crate::cache::order::{KineticOrder, KineticTournament, Rank, RankKey, RankedPolicy};
use crate::cache::rule::ClassifierRule;
use crate::cache::slot::Slot;

type WeightQueue = KineticTournament<RankOverAge>;

pub(in crate::cache) fn configure(options: &mut Options) -> Result<Builder> {
    configure_with_rules(
        options,
        &[ClassifierRule::ClassFirst, ClassifierRule::Probability],
    )
}

pub(in crate::cache) fn configure_da(options: &mut Options) -> Result<Builder> {
    options.properties.base_name = Some("awrp");
    match options.classifier {
        Some("j48") => configure(options),
        _ => configure_with_rules(
            options,
            &[ClassifierRule::Probability, ClassifierRule::ClassFirst],
        ),
    }
}

fn configure_with_rules(options: &mut Options, rules: &[ClassifierRule]) -> Result<Builder> {
    match options.read_rule(rules)? {
        Some(ClassifierRule::Probability) => Ok(shadowed_builder(
            || RankedPolicy::<_, WeightQueue>::new(WeightedFrequency::default()),
            || RankedPolicy::<_, WeightQueue>::new(Frequency::default()),
        )),
        rule => ranked_builder::<WeightQueue, _>(options, rule, Frequency::default),
    }
}

/// Orders keys by their rank divided by their age.
struct RankOverAge;

impl KineticOrder for RankOverAge {
    /// This follows from rank(a) / (now − stamp(a)) < rank(b) / (now − stamp(b)).
    #[inline]
    fn offset(a: RankKey, b: RankKey) -> i128 {
        i128::from(a.rank()) * i128::from(b.stamp()) - i128::from(b.rank()) * i128::from(a.stamp())
    }
}

/// F times the probability of a revisit, as an integer, so that weights compare exactly.
#[derive(Default)]
struct WeightedFrequency(Frequency);

impl WeightedFrequency {
    fn scaled_probability(access: &Access) -> u64 {
        /// Twice the scale of a score, so that the warm-up's probability of ½ is an integer too.
        const SCALE: f64 = 65_534.0;
        (revisit_probability(access) * SCALE + 0.5) as u64
    }
}

impl Rank for WeightedFrequency {
    fn on_insert(&mut self, slot: Slot, access: &Access) -> u64 {
        self.0.on_insert(slot, access) * Self::scaled_probability(access)
    }

    fn on_hit(&mut self, slot: Slot, access: &Access) -> Option<u64> {
        Some(self.0.on_hit(slot, access)? * Self::scaled_probability(access))
    }
}

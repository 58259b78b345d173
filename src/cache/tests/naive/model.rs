//! The interface of a naive model, and its comparison with a real policy.

use crate::cache::tests::*;

/// A request as a model sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct NaiveRequest {
    pub(super) position: usize,
    pub(super) object: ObjectId,
    pub(super) size: u64,
    /// There is no score during the warm-up.
    pub(super) score: Option<Score>,
}

pub(super) trait NaiveModel {
    fn hit(&mut self, request: NaiveRequest) -> bool;

    /// Stores an object that is not cached and is no larger than the cache.
    fn store(&mut self, request: NaiveRequest) -> (Stored, Vec<ObjectId>);

    fn remove(&mut self, object: ObjectId) -> bool;

    fn changed_evictions(&self) -> u64 {
        0
    }
}

#[track_caller]
/// Runs the policy and the model on the case, and compares every hit and every victim.
pub(super) fn assert_agrees(case: &TestCase, policy: &str, mut model: impl NaiveModel) {
    let (outcomes, cache) = case.run(policy);
    for (position, &object) in case.trace.objects().iter().enumerate() {
        let request = NaiveRequest {
            position,
            object,
            size: case.size(object),
            score: (position >= case.warmup).then(|| case.scores[position]),
        };
        let expected = match case.steps[position] {
            StepKind::Elsewhere => StepResult::Unseen,
            StepKind::Remove => StepResult::Removed(model.remove(object)),
            StepKind::Request if model.hit(request) => StepResult::Hit,
            StepKind::Request if request.size > case.capacity => {
                StepResult::Miss(Stored::TooLarge, Vec::new())
            }
            StepKind::Request => {
                let (stored, victims) = model.store(request);
                StepResult::Miss(stored, victims)
            }
        };
        assert_eq!(outcomes[position], expected, "{policy} at {position}");
    }
    let changed = cache.counters().changed_evictions;
    assert_eq!(changed, model.changed_evictions(), "{policy}");
}

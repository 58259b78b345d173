//! Request collapsing: requests for an object that a peer is already fetching wait for that fetch.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::request::{Action, ActiveRequest, Incarnation, Next};
use crate::ObjectId;

/// The objects that peers are fetching, each with the requests that wait for it.
#[derive(Debug, Default)]
pub(in crate::sim) struct InFlightFetches(HashMap<(Incarnation, ObjectId), Vec<ActiveRequest>>);

impl InFlightFetches {
    /// Makes the request wait if `peer` is already fetching its object. Otherwise records that a
    /// fetch starts and returns `None`; the caller must then fetch the object.
    pub(in crate::sim) fn wait_or_start<Step>(
        &mut self,
        peer: Incarnation,
        request: ActiveRequest,
    ) -> Option<Next<Step>> {
        match self.0.entry((peer, request.object())) {
            Entry::Occupied(mut fetch) => {
                fetch.get_mut().push(request);
                Some(Next(Action::Wait))
            }
            Entry::Vacant(fetch) => {
                fetch.insert(Vec::new());
                None
            }
        }
    }

    /// Ends a fetch and returns the requests that waited for it, in order of arrival.
    pub(in crate::sim) fn complete(
        &mut self,
        peer: Incarnation,
        object: ObjectId,
    ) -> Vec<ActiveRequest> {
        self.0.remove(&(peer, object)).unwrap_or_default()
    }
}

//! Recent policies that serve as baselines, one in each file. Most were published for objects of
//! equal size, so each file's header says how the policy handles sizes here.

pub(super) mod arc;
pub(super) mod lhd;
pub(super) mod s3_fifo;
pub(super) mod sieve;
pub(super) mod w_tinylfu;

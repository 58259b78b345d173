//! Seeded property tests of reading, building and writing traces, and tests of the generator.

mod builder;
mod cleaning;
mod generator;
mod mutation;
mod round_trip;
mod support;

//! Seeded problem generators. The same arguments always give the same problem.

mod planted;

pub use planted::Planted;

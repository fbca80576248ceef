//! The version of the saved format.

/// The version of the saved format that this release writes. It reads this one and all before.
pub const FORMAT_VERSION: u64 = 2;

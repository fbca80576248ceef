//! Random numbers.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};

/// The random stream with this number, under this seed. Work that takes one stream per task gives
/// the same result on any number of threads.
///
/// ```
/// use garch_core::rand::Rng;
/// use garch_core::stream;
///
/// assert_eq!(stream(7, 0).next_u64(), stream(7, 0).next_u64());
/// assert_ne!(stream(7, 0).next_u64(), stream(7, 1).next_u64());
/// ```
pub fn stream(seed: u64, number: u64) -> impl Rng + Send + Sync + Clone + use<> {
    /// An odd number with well-mixed bits, so that neighbouring streams have unrelated seeds.
    const SPREAD: u64 = 0xd134_2543_de82_ef95;
    let base = Xoshiro256PlusPlus::seed_from_u64(seed).next_u64();
    Xoshiro256PlusPlus::seed_from_u64(base ^ number.wrapping_mul(SPREAD))
}

/// An index drawn with these probabilities, or `None` with what they leave.
///
/// ```
/// let mut rng = garch_core::stream(7, 0);
/// assert_eq!(garch_core::choose([0.0, 1.0].into_iter(), &mut rng), Some(1));
/// assert_eq!(garch_core::choose([0.0, 0.0].into_iter(), &mut rng), None);
/// ```
pub fn choose(weights: impl Iterator<Item = f64>, rng: &mut dyn Rng) -> Option<usize> {
    let mut left = rng.random::<f64>();
    for (index, weight) in weights.enumerate() {
        left -= weight;
        if left < 0.0 {
            return Some(index);
        }
    }
    None
}

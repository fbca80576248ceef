//! Random numbers.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};

/// The random stream with this number, under this seed. Work that takes one stream per task gives
/// the same result on any number of threads.
pub fn stream(seed: u64, number: u64) -> impl Rng + Send + Sync + Clone + use<> {
    let base = Xoshiro256PlusPlus::seed_from_u64(seed).next_u64();
    Xoshiro256PlusPlus::seed_from_u64(base ^ number.wrapping_mul(0xd134_2543_de82_ef95))
}

/// An index drawn with these probabilities, or `None` with what they leave.
pub fn choose(mut weights: impl Iterator<Item = f64>, rng: &mut dyn Rng) -> Option<usize> {
    let mut left = rng.random::<f64>();
    weights.position(|weight| {
        left -= weight;
        left < 0.0
    })
}

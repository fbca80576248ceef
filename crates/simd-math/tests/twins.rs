//! Every instruction set that this machine has, against the standard library.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};
use simd_math::Isa;

fn arguments() -> Vec<f64> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let edges =
        [0.0, 1.0, 5e-324, 1e-310, f64::MIN_POSITIVE, f64::MAX, f64::INFINITY, f64::NAN, 709.78, 709.79];
    let mut values: Vec<f64> = edges.iter().chain(&[745.13, 745.14, 1e-17]).flat_map(|&x| [x, -x]).collect();
    for _ in 0..100_000 {
        values.push(f64::from_bits(rng.next_u64()));
        values.push(rng.random_range(-750.0..750.0));
        values.push(rng.random_range(-1.0..2.5));
    }
    values
}

fn check(vector: fn(&mut [f64]), scalar: fn(f64) -> f64) {
    let arguments = arguments();
    for isa in Isa::available() {
        let mut results = arguments.clone();
        isa.scope(|| vector(&mut results)).unwrap();
        for (&x, got) in arguments.iter().zip(results) {
            let want = scalar(x);
            let ulps = if want.is_finite() { 2 } else { 0 };
            let close = got.to_bits().abs_diff(want.to_bits()) <= ulps;
            assert!(close || (got.is_nan() && want.is_nan()), "{isa:?} at {x:e}: {got:e}, not {want:e}");
        }
    }
}

#[test]
fn exp_is_within_two_ulp() {
    check(simd_math::exp, f64::exp);
}

#[test]
fn ln_is_within_two_ulp() {
    check(simd_math::ln, f64::ln);
}

#[test]
fn ln_1p_is_within_two_ulp() {
    check(simd_math::ln_1p, f64::ln_1p);
}

#[test]
fn sums_are_exact_on_whole_numbers_at_every_length() {
    for isa in Isa::available() {
        for len in (0..70).chain([2048, 4101]) {
            let columns: Vec<Vec<f64>> =
                (1..8).map(|j| (0..len).map(|t| ((t * j + 3) % 11) as f64 - 4.0).collect()).collect();
            let c: Vec<&[f64]> = columns.iter().map(Vec::as_slice).collect();
            isa.scope(|| {
                assert_eq!(simd_math::sum(c[0]), c[0].iter().sum::<f64>());
                assert_eq!(simd_math::dot(c[0], c[1]), (0..len).map(|t| c[0][t] * c[1][t]).sum::<f64>());
                for right in [None, Some(&c[2..])] {
                    let got = simd_math::gram(c[0], &c, right);
                    let right = right.unwrap_or(&c);
                    for (k, got) in got.into_iter().enumerate() {
                        let (a, b) = (c[k / right.len()], right[k % right.len()]);
                        assert_eq!(got, (0..len).map(|t| c[0][t] * a[t] * b[t]).sum::<f64>());
                    }
                }
            });
        }
    }
}

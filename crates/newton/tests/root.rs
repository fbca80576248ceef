//! The root search, on equations whose answers are known.

use approx::assert_abs_diff_eq;
use newton::root;

/// Wallis's cubic, and the fixed point of the cosine.
#[test]
fn finds_classical_roots_to_rounding() {
    let wallis = root(&|x| x.powi(3) - 2.0 * x - 5.0, 2.0, 3.0, 0.0).unwrap();
    assert_abs_diff_eq!(wallis, 2.094_551_481_542_326_5, epsilon = 2e-15);
    let fixed_point = root(&|x| x.cos() - x, 0.0, 1.0, 0.0).unwrap();
    assert_abs_diff_eq!(fixed_point, 0.739_085_133_215_160_7, epsilon = 1e-15);
}

#[test]
fn finds_a_root_at_an_end_and_at_a_jump() {
    assert_eq!(root(&|x| x, 0.0, 1.0, 0.0), Some(0.0));
    assert_eq!(root(&|x| x - 1.0, 0.0, 1.0, 0.0), Some(1.0));
    assert_abs_diff_eq!(root(&|x| (x - 0.3).signum(), 0.0, 1.0, 1e-9).unwrap(), 0.3, epsilon = 2e-9);
}

#[test]
fn refuses_ends_of_one_sign_and_nan() {
    assert_eq!(root(&|x| x.exp(), -1.0, 1.0, 0.0), None);
    assert_eq!(root(&|x| 1e-200 * x.exp(), -1.0, 1.0, 0.0), None);
    assert_eq!(root(&|x| x.ln(), -1.0, 2.0, 0.0), None);
}

//! The laws against reference values, quadrature and finite differences.

use std::f64::consts::{LN_2, PI};
use std::sync::Arc;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use dists::*;
use garch_core::engine::{Builder, Formula, Graph};
use garch_core::numeric::expectation;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use simd_math::Isa;

const INF: f64 = f64::INFINITY;

fn law(name: &str, values: &[f64]) -> Arc<dyn Innovation> {
    by_name(name).unwrap().with_values(values).unwrap()
}

fn reference(file: &str) -> Vec<(Arc<dyn Innovation>, Vec<f64>)> {
    let text = std::fs::read_to_string(format!("../../fixtures/reference/{file}")).unwrap();
    let numbers = |cells: &[&str]| cells.iter().filter_map(|cell| cell.parse().ok()).collect::<Vec<f64>>();
    let rows = text.lines().skip(1).map(|line| line.split(',').collect::<Vec<_>>());
    rows.map(|cells| (law(cells[0], &numbers(&cells[1..3])), numbers(&cells[3..]))).collect()
}

#[test]
fn densities_match_the_reference() {
    for (law, row) in reference("densities.csv") {
        let density = law.ln_pdf(row[0]);
        let cdf = law.cdf(row[0]);
        assert!(density == row[1] || (density - row[1]).abs() < 1e-9, "{law:?} {row:?} {density}");
        assert!((cdf - row[2]).abs() < 1e-12, "{law:?} {row:?} {cdf}");
        assert!(row[2] < 1e-9 || (cdf / row[2] - 1.0).abs() < 1e-8, "{law:?} {row:?} {cdf}");
    }
}

#[test]
fn quantiles_and_tail_means_match_the_reference() {
    for (law, row) in reference("quantiles.csv") {
        let quantile = law.quantile(row[0]);
        assert!((quantile - row[1]).abs() < 1e-8, "{law:?} {row:?} {quantile}");
        assert!((law.partial_mean(quantile).unwrap() / row[0] - row[2]).abs() < 1e-8, "{law:?} {row:?}");
    }
}

fn table() -> Vec<Arc<dyn Innovation>> {
    let mixture = ScaleMixture::new(&[0.01, 0.8, 3.0], &[0.2, 0.75, 0.05]).unwrap();
    let mut laws: Vec<_> = NAMES.iter().map(|name| by_name(name).unwrap()).collect();
    laws.extend([
        law("t", &[900.0]),
        law("ged", &[0.8]),
        law("skew-normal", &[1.6]),
        law("skew-t", &[9.0, 0.7]),
        law("skew-ged", &[1.2, 1.4]),
        law("hansen-t", &[7.0, -0.4]),
        law("nig", &[0.7, -0.5]),
        law("nig", &[500.0, 0.5]),
        law("jsu", &[1.2, -0.6]),
        law("jsu", &[300.0, 2.0]),
        law("gamma", &[3.0]),
        law("mirrored-gamma", &[4.0]),
        law("gamma", &[1e5]),
        law("nln", &[0.9, -0.5]),
        law("nln", &[0.01, 0.5]),
        Arc::new(mixture.skewed(0.8).unwrap()),
        Arc::new(mixture),
    ]);
    laws
}

#[test]
fn each_law_agrees_with_its_integrated_density() {
    for law in table() {
        println!("{law:?}");
        let integral = |f: &dyn Fn(f64) -> f64, upper: f64| expectation(&*law, f, -INF, upper);
        assert_abs_diff_eq!(integral(&|_| 1.0, INF), 1.0, epsilon = 1e-9);
        if let Some(mean) = law.mean() {
            let moments = [Some(0.0), Some(1.0), law.skewness(), law.excess_kurtosis().map(|k| k + 3.0)];
            for (order, moment) in (1..).zip(moments) {
                assert_abs_diff_eq!(
                    integral(&|z| (z - mean).powi(order), INF),
                    moment.unwrap(),
                    epsilon = 1e-6
                );
            }
            assert_abs_diff_eq!(law.variance().unwrap(), 1.0, epsilon = 1e-12);
        }
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(7);
        let draws: Vec<f64> = (0..40_000).map(|_| law.sample(&mut rng)).collect();
        for p in [1e-6, 0.01, 0.2, 0.5, 0.7, 0.99] {
            let z = law.quantile(p);
            assert_relative_eq!(integral(&|_| 1.0, z), p, max_relative = 1e-7);
            assert_relative_eq!(law.sf(z), 1.0 - p, max_relative = 1e-9);
            if let Some(sum) = law.partial_mean(z) {
                assert_abs_diff_eq!(sum, integral(&|z| z, z), epsilon = 1e-8);
            }
            let share = draws.iter().filter(|&&draw| draw <= z).count() as f64 / 4e4;
            assert!((share - p).abs() < 4.0 * (p * (1.0 - p) / 4e4).sqrt() + 3e-5, "{p} {share}");
        }
        assert_eq!((law.quantile(0.0), law.quantile(1.0)), law.support());
        assert_eq!([law.pdf(-INF), law.pdf(INF), law.cdf(-INF), law.sf(INF)], [0.0; 4]);
        assert!(law.cdf(f64::NAN).is_nan() && law.quantile(f64::NAN).is_nan());
    }
}

#[test]
fn derivatives_agree_with_finite_differences() {
    for law in table() {
        for z in [-1.3, 0.4, 1.7] {
            let point = [vec![z], law.values()].concat();
            let exact = derivatives(&*law, z).unwrap();
            assert_abs_diff_eq!(exact.value, law.ln_pdf(z), epsilon = 1e-9);
            for i in 0..point.len() {
                let step = 1e-6 * point[i].abs().max(1.0);
                let [up, down] = [step, -step].map(|step| {
                    let mut moved = point.clone();
                    moved[i] += step;
                    derivatives(&*law.with_values(&moved[1..]).unwrap(), moved[0]).unwrap()
                });
                let close = |a: f64, b: f64| {
                    assert!((a - b).abs() < 2e-5 * (1.0 + a.abs()), "{law:?} {z} {i} {a} {b}")
                };
                close(exact.gradient[i], (up.value - down.value) / (2.0 * step));
                for j in 0..point.len() {
                    close(exact.hessian[i][j], (up.gradient[j] - down.gradient[j]) / (2.0 * step));
                }
            }
        }
    }
}

#[test]
fn the_vector_rule_for_nln_agrees_with_romberg_on_each_instruction_set() {
    for (sigma, rho) in [(0.0, 0.3), (0.2, -0.9), (0.83, -0.05), (1.09, -0.5), (1.5, -0.85), (2.5, 0.95)] {
        // A few points take the rule itself, and many take its table.
        for (far, half) in [(3.0, 15), (30.0, 15), (3.0, 150), (30.0, 150)] {
            let z: Vec<f64> = (-half..=half).map(|k| far * f64::from(k) / f64::from(half)).collect();
            let law = Nln::new(sigma, rho).unwrap();
            let graph = Graph::default();
            let builder = Builder::new(&graph, 0);
            let density =
                law.log_density(builder.at(builder.data(z.clone()), 0), &graph.constants(&law.values()));
            let view = builder.view(z.len(), density);
            let (mut program, exact) =
                (builder.finish_series(), z.iter().map(|&z| law.ln_pdf(z)).collect::<Vec<_>>());
            for isa in Isa::available() {
                let fast = isa.scope(|| program.view(&[], view).to_vec()).unwrap();
                for ((z, exact), fast) in z.iter().zip(&exact).zip(fast) {
                    assert!((exact - fast).abs() < 1e-9, "{law:?} {z} {fast} {exact}");
                }
            }
        }
    }
}

#[test]
fn the_table_for_nln_has_the_derivatives_of_the_rule() {
    let z: Vec<f64> = (0..400).map(|k| 4.0 * f64::from(k).sin().powi(3)).collect();
    for at in [[1.1, 0.3, 0.6], [0.9, 0.83, -0.05], [1.0, 1.5, -0.85]] {
        let pass = |z: &[f64]| {
            let graph = Graph::default();
            let builder = Builder::new(&graph, 3);
            let x = [0, 1, 2].map(|i| graph.argument(i));
            let density = Nln::default().log_density(builder.at(builder.data(z.to_vec()), 0) * x[0], &x[1..]);
            let mut gradient = [0.0; 3];
            let mut hessian = [0.0; 9];
            builder.finish(z.len(), density).derivatives(&at, &mut gradient, &mut hessian);
            [&gradient[..], &hessian].concat()
        };
        let parts: Vec<_> = z.chunks(100).map(pass).collect();
        for (i, whole) in pass(&z).into_iter().enumerate() {
            assert_relative_eq!(whole, parts.iter().map(|part| part[i]).sum(), max_relative = 1e-6);
        }
    }
}

#[test]
fn distances_match_closed_forms() {
    // Laplace's law against the normal.
    let laplace = Ged::new(1.0).unwrap();
    let root = 2f64.sqrt();
    assert_relative_eq!(kullback_leibler(&laplace, &Normal), 0.5 * PI.ln() - 0.5, max_relative = 1e-9);
    let affinity = 2.0 * (4.0 * PI).powf(0.25) * 0.5f64.exp() * Normal.cdf(-1.0);
    assert_relative_eq!(hellinger(&laplace, &Normal).powi(2), 1.0 - affinity, max_relative = 1e-8);
    let squared = 0.25 * root + 0.5 / PI.sqrt() - 2.0 * root * 1f64.exp() * Normal.cdf(-root);
    assert_relative_eq!(integrated_squared(&laplace, &Normal), squared, max_relative = 1e-8);
    // Jensen–Shannon lies between H²·ln 2 and H².
    for law in table() {
        let divergence = jensen_shannon(&*law, &laplace);
        let square = hellinger(&*law, &laplace).powi(2);
        assert!(LN_2 * square <= divergence && divergence <= square, "{law:?}");
        assert_abs_diff_eq!(divergence, jensen_shannon(&laplace, &*law), epsilon = 1e-8);
    }
    assert_eq!(kullback_leibler(&Normal, &ShiftedGamma::default()), INF);
    assert_eq!(kullback_leibler(&Cauchy, &Normal), INF);
}

#[test]
fn values_outside_a_family_are_named() {
    assert_eq!(StudentT::new(2.0).unwrap_err().to_string(), "shape is 2, but it must be finite and above 2");
    assert!(ScaleMixture::new(&[], &[]).is_err() && ScaleMixture::new(&[1.0], &[f64::NAN]).is_err());
    for law in table() {
        assert!(law.with_values(&[1.5; 3]).is_err());
        assert!(law.values().is_empty() || law.with_values(&vec![f64::NAN; law.values().len()]).is_err());
    }
}

#[test]
fn each_score_is_the_derivative_of_the_log_density_by_the_log_variance() {
    for law in table() {
        let graph = Graph::default();
        let z = graph.argument(0);
        let Some(score) = law.score(z, &graph.constants(&law.values())) else {
            assert!(["skew-ged", "gamma", "mirrored-gamma", "nln"].contains(&law.name()));
            continue;
        };
        let slope = score.size.derivative(z);
        let mut formula = Formula::new(&[score.size, slope, slope.derivative(z), score.weight]);
        for z in [-4.0, -1.3, 0.4, 1.7] {
            let at = |log_variance: f64| law.ln_pdf(z * (-0.5 * log_variance).exp()) - 0.5 * log_variance;
            let [here, up, down] =
                [0.0, 1e-5, -1e-5].map(|step| formula.evaluate(&[z + step]).collect::<Vec<_>>());
            assert_relative_eq!(here[0], (at(1e-5) - at(-1e-5)) / 1e-5, epsilon = 1e-6, max_relative = 1e-6);
            assert_relative_eq!(here[2], (up[1] - down[1]) / 2e-5, epsilon = 1e-5, max_relative = 1e-5);
            assert!(here[3] > 0.0, "{law:?}");
        }
    }
}

#[test]
fn johnsons_law_matches_scipy() {
    // SciPy's `johnsonsu(0.4, 1.5)`, standardised.
    let law = law("jsu", &[1.5, -0.4]);
    for (z, log_density, cdf) in [
        (-4.0, -5.6512870628989, 0.003532974404),
        (0.3, -0.683072714969, 0.6148495605113),
        (2.5, -4.4559514642645, 0.9933632553189),
    ] {
        assert_abs_diff_eq!(law.ln_pdf(z), log_density, epsilon = 1e-12);
        assert_abs_diff_eq!(law.cdf(z), cdf, epsilon = 1e-12);
    }
}

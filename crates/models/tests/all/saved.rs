//! Saved models. The files in `fixtures/models` must open in every later release: never rewrite them.

use crate::*;

#[test]
fn a_saved_model_comes_back_to_the_bit() {
    let returns = &series("sp500-excess-1988-1998")[..1000];
    let known = dists::ScaleMixture::new(&[1.0, 3.0], &[0.9, 0.1]).unwrap();
    let known_laws = [
        ("known skewed mixture", Spec::garch().law(known.skewed(0.9).unwrap())),
        ("known mixture", Spec::garch().law(known)),
    ];
    for (name, builder) in families().into_iter().chain(known_laws) {
        let model = fit(builder, returns).model().clone();
        let loaded = Model::from_json(&model.to_json()).unwrap();
        assert_eq!(loaded.to_json(), model.to_json(), "{name}");
        let forecast = |model: &Model| Forecast::new(3).paths(1000).run(&model.filter()).unwrap();
        assert_eq!(forecast(&loaded), forecast(&model), "{name}");
        assert_eq!(forecast(&loaded.apply(returns, &[]).unwrap().1), forecast(&model), "{name}");
    }
}

#[test]
fn files_of_every_format_still_give_their_forecasts() {
    for (version, count) in [(1, 8), (2, 9)] {
        let read =
            |name: &str| std::fs::read_to_string(format!("../../fixtures/models/v{version}/{name}")).unwrap();
        let expected = read("forecasts.csv");
        for line in expected.lines().skip(1) {
            let cells: Vec<&str> = line.split(',').collect();
            let model = Model::from_json(&read(&format!("{}.json", cells[0]))).unwrap();
            // Saving it again in the present format loses nothing.
            for model in [Model::from_json(&model.to_json()).unwrap(), model] {
                let law = model.filter().predict();
                for (ours, cell) in
                    [law.variance().unwrap().sqrt(), -law.quantile(0.01)].into_iter().zip(&cells[1..])
                {
                    approx::assert_relative_eq!(ours, cell.parse().unwrap(), max_relative = 1e-9);
                }
            }
        }
        assert_eq!(expected.lines().count(), 1 + count);
    }
}

#[test]
fn known_future_regressors_are_saved_and_used_up() {
    let returns = &series("dem2gbp")[..500];
    let x: Vec<f64> = (0..503).map(|t| f64::from(t % 5 == 1)).collect();
    let fitted = fit(Spec::garch().mean_regressor("x", &x), returns);
    let mut filter = Model::from_json(&fitted.model().to_json()).unwrap().filter();
    let (mu, slope) = (value(&fitted, "mu"), value(&fitted, "mean.x"));
    for expected in [0.0, 1.0, 0.0, 0.2, 0.2] {
        approx::assert_abs_diff_eq!(filter.mean(), mu + slope * expected, epsilon = 1e-12);
        assert_eq!(filter.assumed_regressors(1).is_empty(), expected != 0.2);
        filter.advance(0.1).unwrap();
        filter = Model::from_json(&filter.to_model().to_json()).unwrap().filter();
    }
    filter.set_regressors(&[1.0]).unwrap();
    assert!(filter.assumed_regressors(100).is_empty());
}

#[test]
fn damage_and_newer_formats_are_named() {
    let text = fit(Spec::snm_garch(), &series("dem2gbp")).model().to_json();
    let newer = Model::from_json(&text.replace("\"format_version\": 2", "\"format_version\": 3"));
    assert!(matches!(newer, Err(Error::NewerFormat { found: 3, .. })));
    let edits = [
        ("\"omega\": ", "\"omega\": -"),
        ("beta1", "beta2"),
        ("skew-snm", "ged"),
        ("\"last\": [", "\"last\": [1,"),
        ("\"weights\": [\n      0", "\"weights\": [5"),
    ];
    for broken in
        edits.iter().map(|(from, to)| text.replace(from, to)).chain([text[..200].into(), "{}".into()])
    {
        assert!(matches!(Model::from_json(&broken), Err(Error::Damaged { .. })), "{broken}");
    }
}

#[test]
fn depending_on_this_crate_leaves_serde_json_as_it_is() {
    // With `preserve_order`, the keys would stay as they were written.
    assert_eq!(serde_json::json!({"b": 1, "a": 2}).to_string(), r#"{"a":2,"b":1}"#);
}

#[test]
fn numbers_that_are_hard_to_parse_come_back_to_the_bit() {
    use models::garch_core::rand::RngExt;
    let spec = Spec::garch().build().unwrap();
    let mut rng = stream(5, 0);
    for _ in 0..300 {
        let omega = rng.random::<f64>() * 10f64.powi(rng.random_range(-40..40));
        let values =
            [("mu", -omega.sqrt()), ("omega", omega), ("alpha1", 0.1 * rng.random::<f64>()), ("beta1", 0.8)];
        let text = spec.model(&values, omega).unwrap().to_json();
        let loaded = Model::from_json(&text).unwrap();
        assert!(loaded.parameters().eq(values));
        assert_eq!(loaded.to_json(), text);
    }
}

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
fn version_1_files_still_give_their_forecasts() {
    let expected = std::fs::read_to_string("../../fixtures/models/v1/forecasts.csv").unwrap();
    for line in expected.lines().skip(1) {
        let cells: Vec<&str> = line.split(',').collect();
        let text = std::fs::read_to_string(format!("../../fixtures/models/v1/{}.json", cells[0])).unwrap();
        let law = Model::from_json(&text).unwrap().filter().predict();
        let ours = [law.variance().unwrap().sqrt(), -law.quantile(0.01)];
        ours.iter().zip(&cells[1..]).for_each(|(&ours, cell)| {
            approx::assert_relative_eq!(ours, cell.parse().unwrap(), max_relative = 1e-9)
        });
    }
    assert_eq!(expected.lines().count(), 9);
}

#[test]
fn damage_and_newer_formats_are_named() {
    let text = fit(Spec::snm_garch(), &series("dem2gbp")).model().to_json();
    let newer = Model::from_json(&text.replace("\"format_version\": 1", "\"format_version\": 2"));
    assert!(matches!(newer, Err(Error::NewerFormat { found: 2, .. })));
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

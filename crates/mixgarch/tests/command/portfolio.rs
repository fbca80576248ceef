//! Several columns, held as one position.

use models::Predictive;
use models::dists::Normal;

use crate::{Desk, fixture, near};

fn total(result: &serde_json::Value, field: &str) -> f64 {
    result["contributions"].as_array().unwrap().iter().map(|part| part[field].as_f64().unwrap()).sum()
}

#[test]
fn a_portfolio_gives_the_answer_of_its_hand_built_series() {
    let text = fixture("sp500-1999-2018.csv");
    let rows: Vec<(&str, f64)> = text
        .lines()
        .skip(1)
        .filter_map(|line| line.split_once(','))
        .map(|(date, price)| (date, price.parse().unwrap()))
        .collect();
    let mut file = String::from("date,A,B\n");
    let mut by_hand = String::from("date,close\n");
    let mut worth = 100.0;
    let mut last: Option<(f64, f64)> = None;
    for t in 0..900 {
        let (date, a, b) = (rows[t].0, rows[t].1, rows[t + 2000].1);
        // Each has holidays of its own, and B starts late.
        let (has_a, has_b) = (t % 37 != 5, t % 41 != 9 && t > 20);
        let cell = |price: f64, is_open: bool| if is_open { price.to_string() } else { String::new() };
        file += &format!("{date},{},{}\n", cell(a, has_a), cell(b, has_b));
        if has_a && has_b {
            if let Some((last_a, last_b)) = last.replace((a, b)) {
                worth *= 1.0 + 1.4 * (a / last_a - 1.0) - 0.4 * (b / last_b - 1.0);
            }
            by_hand += &format!("{date},{worth}\n");
        }
    }
    let desk = Desk::new();
    desk.write("in.csv", &file);
    desk.write("hand.csv", &by_hand);
    let result = desk.json("risk in.csv --weights A=140%,B=-0.4 --value 1e6");
    let expected = desk.json("risk hand.csv --value 1e6");
    for (row, expected) in result["risk"].as_array().unwrap().iter().zip(expected["risk"].as_array().unwrap())
    {
        for field in ["var_money", "es_money"] {
            near(&row[field], expected[field].as_f64().unwrap(), 1.0);
        }
    }
    assert_eq!((&result["verdict"], &result["as_of"]), (&expected["verdict"], &expected["as_of"]));
    near(&result["risk"][0]["es_money"], total(&result, "es_money"), 1e-6);
    let method = result["portfolio"].as_str().unwrap();
    assert!(
        method.contains("45 dates that only some have")
            && method.contains("not a model of changing correlations"),
        "{method}"
    );

    for (weights, cause) in
        [("A=60,B=40", "60%"), ("A=1,C=1", "--weights"), ("A=1,a=1", "two weights"), ("A", "A=0.6")]
    {
        assert!(desk.run(&format!("risk in.csv --weights {weights}"), 2).1.contains(cause), "{weights}");
    }
    assert_eq!(
        desk.run("returns in.csv --weights equal", 0).0,
        desk.run("returns in.csv --weights A=0.5,B=0.5", 0).0
    );
}

#[test]
fn the_contributions_of_normal_assets_have_their_closed_form() {
    // Each asset's loadings on three independent factors, in percent.
    let loadings = [[1.0, 0.0, 0.0], [0.9, 1.2, 0.0], [0.6, 0.2, 0.5]];
    let weights = [0.8, 0.7, -0.5];
    let mut rng = models::stream(3, 0);
    let mut text = String::from("A,B,C\n");
    for _ in 0..10_000 {
        let factors = [(); 3].map(|()| Normal.sample(&mut rng));
        let returns = loadings.map(|own| (0..3).map(|k| own[k] * factors[k]).sum::<f64>().to_string());
        text += &(returns.join(",") + "\n");
    }
    let desk = Desk::new();
    desk.write("in.csv", &text);

    let exposures: [f64; 3] = std::array::from_fn(|k| (0..3).map(|i| weights[i] * loadings[i][k]).sum());
    let deviation = exposures.iter().map(|x| x * x).sum::<f64>().sqrt();
    for position in ["long", "short"] {
        let options = "--weights A=0.8,B=0.7,C=-0.5 --units percent-simple --model garch --horizon 1";
        let result = desk.json(&format!("risk in.csv {options} --position {position}"));
        for i in 0..3 {
            let covariance: f64 = (0..3).map(|k| loadings[i][k] * exposures[k]).sum();
            near(
                &result["contributions"][i]["es_fraction"],
                0.026_652 * weights[i] * covariance / deviation,
                1e-3,
            );
        }
        near(&result["risk"][0]["es_fraction"], total(&result, "es_fraction"), 1e-15);
    }
}

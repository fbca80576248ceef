//! `npmle` for empirical Bayes.

use std::collections::HashMap;

use super::{Desk, fixture, near, warns};

fn desk_with(name: &str) -> Desk {
    let desk = Desk::new();
    desk.write("in.csv", &fixture(name));
    desk
}

/// Each row of a CSV file, by heading.
fn rows(desk: &Desk, name: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_reader(desk.read(name).as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn number(row: &HashMap<String, String>, heading: &str) -> f64 {
    row[heading].parse().unwrap()
}

fn numbers(value: &serde_json::Value) -> Vec<f64> {
    value.as_array().unwrap().iter().map(|x| x.as_f64().unwrap()).collect()
}

const LIPS: &str = "npmle in.csv --kernel poisson --exposure expected";
const EFFECTS: &str = "gene,y,se\nA,-4.1,1\n=B,0.2,0.5\nC,-0.3,1\nD,2,Inf\nE,3.6,0.7\nF,0.9,1.2\nG,5.5,2\n";

#[test]
fn the_manual_shows_the_real_output() {
    let desk = Desk::new();
    desk.write("lip-cancer.csv", &fixture("lip-cancer.csv"));
    let manual = std::fs::read_to_string("../../docs/empirical-bayes.md").unwrap();
    let commands = manual.lines().filter_map(|line| line.strip_prefix("mixgarch npmle fixtures/"));
    let outputs: Vec<String> = commands.map(|command| desk.run(&format!("npmle {command}"), 0).0).collect();
    assert_eq!(outputs.len(), 3);
    for line in outputs[0].lines() {
        assert!(manual.contains(line), "{line}");
    }
    let signs = rows(&desk, "signs.csv");
    let shown = |name: &str| manual.contains(&format!("| {name} |"));
    let risks = rows(&desk, "risks.csv");
    assert_eq!(risks.iter().filter(|row| shown(&row["district"])).count(), 5);
    for (row, sign) in risks.iter().zip(&signs).filter(|(row, _)| shown(&row["district"])) {
        let [mean, lower, upper] = ["posterior_mean", "lower", "upper"].map(|heading| number(row, heading));
        let cells = format!("| {mean:.2} | {lower:.2} to {upper:.2} | {:.3} |", number(sign, "lfsr"));
        assert!(manual.contains(&cells), "{cells}");
    }
}

#[test]
fn each_row_has_its_label_and_the_posterior_of_the_printed_law() {
    let desk = Desk::new();
    desk.write("in.csv", EFFECTS);
    let (_, notes) = desk.run("npmle in.csv --std-errors se --series out.csv", 0);
    for words in ["6 values, 1 rows skipped (1 with no finite se)", "--smooth", "--atom 0"] {
        assert!(notes.contains(words), "{notes}");
    }
    assert!(
        desk.read("out.csv")
            .starts_with("row,value,log_density,posterior_mean,posterior_sd,lower,upper,lfsr,lfdr,gene")
    );

    let fit = desk.json("npmle in.csv --std-errors se --atom 0 --series out.csv");
    let (support, weights) = (numbers(&fit["support"]), numbers(&fit["weights"]));
    let rows = rows(&desk, "out.csv");
    assert_eq!(rows.iter().map(|row| &row["gene"][..]).collect::<Vec<_>>(), ["A", "'=B", "C", "E", "F", "G"]);
    for (row, error) in rows.iter().zip([1.0, 0.5, 1.0, 0.7, 1.2, 2.0]) {
        let joint =
            |k: usize| weights[k] * (-0.5 * ((number(row, "value") - support[k]) / error).powi(2)).exp();
        let sum = |f: &dyn Fn(f64) -> f64| (0..support.len()).map(|k| f(support[k]) * joint(k)).sum::<f64>();
        let expected = |f: &dyn Fn(f64) -> f64| sum(f) / sum(&|_| 1.0);
        let mean = expected(&|x| x);
        let lfsr = expected(&|x| f64::from(x <= 0.0)).min(expected(&|x| f64::from(x >= 0.0)));
        let sd = expected(&|x| (x - mean).powi(2)).sqrt();
        let lfdr = expected(&|x| f64::from(x == 0.0));
        for (heading, value) in
            [("posterior_mean", mean), ("posterior_sd", sd), ("lfsr", lfsr), ("lfdr", lfdr)]
        {
            assert!((number(row, heading) - value).abs() < 1e-10, "{heading} {row:?}");
        }
    }
}

#[test]
fn only_what_is_proved_is_claimed_and_points_are_told_apart() {
    let desk = desk_with("faults/mixtures/logistic-two-peaks.csv");
    let line = "npmle in.csv --column y --kernel logistic --trials n --covariate x";
    let (table, _) = desk.run(line, 0);
    assert!(
        table.contains("-127.397049, within 1e-6 of the best law at this x")
            && !table.contains("the maximum")
    );
    let slope = &desk.json(line)["structural_estimates"][0];
    near(&slope["estimate"], 0.584, 1e-3);
    assert!(slope["lower"].as_f64() < Some(0.55) && slope["upper"].as_f64() > Some(0.65));

    let (table, _) = desk_with("faults/mixtures/offset.csv").run("npmle in.csv", 0);
    assert!(table.contains("999999999.68 ") && table.contains("1000000001.21 "), "{table}");
}

#[test]
fn a_saved_law_gives_the_same_rows_for_every_kernel() {
    let desk = Desk::new();
    let row = |i: i32| format!("g{},{},{},{}\n", i / 2, 1 + i * i % 11, 12 + i % 3, f64::from(i % 5) / 2.0);
    desk.write("in.csv", &format!("g,y,n,x\n{}", (0..40).map(row).collect::<String>()));
    desk.write("one.csv", &format!("g,y,n,x\n{}", row(0)));
    for options in [
        "--std-errors n --atom 0 --prior-shape unimodal",
        "--kernel t --df n --smooth",
        "--kernel normal-scale --min-scale 0.5 --smooth",
        "--kernel gamma --df 4 --weights n",
        "--kernel poisson --exposure n --truncate 1,inf",
        "--kernel binomial --trials n --truncate 1,11 --smooth --prior-shape unimodal",
        "--kernel geometric --truncate 1,",
        "--kernel negative-binomial --size 3 --max-support 1",
        "--kernel exponential",
        "--kernel logistic --trials n --covariate x --smooth",
        "--kernel common-variance --group g",
    ] {
        let fit = desk
            .json(&format!("npmle in.csv --column y {options} --save law.json --series a.csv --plot a.svg"));
        assert_eq!(desk.read("a.svg").matches("role=\"img\"").count(), 4, "{options}");
        let applied = desk.json("npmle in.csv --from law.json --series b.csv --plot b.svg");
        near(&applied["log_likelihood"], fit["log_likelihood"].as_f64().unwrap(), 1e-8);
        desk.run("npmle one.csv --from law.json --series c.csv --plot c.svg", 0);
        let [fitted, again, alone] = ["a.csv", "b.csv", "c.csv"].map(|name| rows(&desk, name));
        for heading in ["posterior_mean", "posterior_sd", "lower", "upper"] {
            for (a, b) in fitted.iter().zip(&again) {
                assert!((number(a, heading) - number(b, heading)).abs() < 1e-9, "{options} {heading}");
            }
            let gap = number(&fitted[0], heading) - number(&alone[0], heading);
            assert!(options.contains("--group") || gap.abs() < 2e-3, "{options} {heading} {gap}");
        }
    }
}

#[test]
fn a_law_of_format_1_still_opens() {
    let desk = Desk::new();
    desk.write("law.json", &fixture("laws/v1/lip-cancer.json"));
    desk.write("new.csv", "district,cases,expected\nNew,9,1.4\nWild,4000,10\n");
    let result = desk.json("npmle new.csv --from law.json --series out.csv");
    assert!(
        result["smooth"] == true && result["atom"] == 1.0 && warns(&result, &["row 3 lies", "no weight"])
    );
    let recorded: f64 = fixture("laws/v1/lip-cancer.txt").trim().parse().unwrap();
    assert!((number(&rows(&desk, "out.csv")[0], "posterior_mean") - recorded).abs() < 1e-4);
}

#[test]
fn what_would_mislead_is_refused_or_warned_of() {
    let desk = desk_with("lip-cancer.csv");
    desk.run(&format!("{LIPS} --save law.json"), 0);
    let law = desk.read("law.json");
    desk.write("later.json", &law.replace("\"format_version\": 1", "\"format_version\": 2"));
    desk.write("cut.json", &law[..law.len() / 2]);
    desk.write("edited.json", &law.replace("0.27", "0.97"));
    desk.run("fit dem.csv --model garch --save model.json", 0);
    for (line, words) in [
        ("npmle in.csv --from later.json", "upgrade"),
        ("npmle in.csv --from cut.json", "not a saved mixing law"),
        ("npmle in.csv --from model.json", "not a saved mixing law"),
        ("npmle in.csv --from edited.json", "must sum to 1"),
        ("npmle in.csv --from law.json --smooth", "drop --smooth"),
        ("npmle in.csv --from law.json --kernel t", "its kernel is poisson"),
        ("npmle in.csv --from law.json --series law.json", "would overwrite"),
        ("npmle dem.csv --from law.json --column return", "expected"),
        ("npmle in.csv --column cases --kernel t", "needs --df"),
        ("npmle in.csv --column cases --truncate 1,9", "--truncate applies only"),
        (&format!("{LIPS} --truncate 1,100"), "row 56: the count is 0"),
        (&format!("{LIPS} --truncate 5,2"), "the lower first"),
        (&format!("{LIPS} --atom -1"), "a rate"),
        (&format!("{LIPS} --interval 90"), "such as 0.9"),
        (&format!("{LIPS} --smooth --max-support 2"), "only to a discrete law"),
    ] {
        let (_, error) = desk.run(line, 2);
        assert!(error.contains(words), "{line}: {error}");
    }

    desk.write("summed.csv", &(fixture("lip-cancer.csv") + "Total,536,536.2\n"));
    assert!(warns(
        &desk.json("npmle summed.csv --kernel poisson --exposure expected"),
        &["row 58", "'Total'"]
    ));
    desk.write("other.csv", "district,age,expected\nA,40,2\n");
    assert!(desk.run("npmle other.csv --from law.json", 2).1.contains("cases"));
    desk.write("held.csv", "y,w\n0,5\n1,3\n2,1\n500,0\n");
    let held_out = desk.json("npmle held.csv --kernel poisson --weights w --series out.csv");
    assert!(warns(&held_out, &["row 5 lies"]));
    desk.write("effects.csv", EFFECTS);
    desk.write("precise.csv", "y,se\n1.2345,1e-9\n");
    desk.run("npmle effects.csv --std-errors se --smooth --save smooth.json", 0);
    assert!(!warns(&desk.json("npmle precise.csv --from smooth.json"), &["no weight"]));

    desk.write("piled.csv", "y,n\n1,50\n2,20\n3,6\n4,2\n5,30\n");
    assert!(warns(&desk.json("npmle piled.csv --kernel poisson --weights n --truncate 1,5"), &["censored"]));
    desk.write("binary.csv", "y,x\n0,1\n1,2\n0,3\n1,4\n1,5\n");
    let binary = desk.json("npmle binary.csv --kernel logistic --covariate x");
    assert!(warns(&binary, &["single trial"]) && warns(&binary, &["do not determine x"]));
}

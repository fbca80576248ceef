//! Files that are easy to misread, and options as people type them.

use crate::{Desk, fixture, near};

fn desk_with(name: &str) -> Desk {
    let desk = Desk::new();
    desk.write("in.csv", &fixture(&format!("faults/files/{name}")));
    desk
}

#[test]
fn npmle_keeps_every_row_and_counts_those_that_lack_a_value() {
    for (name, options, note) in [
        ("npmle-groups.csv", "--kernel common-variance --group dose", "60 values, 0 rows skipped"),
        ("npmle-na-row.csv", "--column lfc --std-errors se", "4 values, 1 rows skipped (1 with no lfc)"),
        (
            "npmle-missing-group.csv",
            "--kernel common-variance --column y --group g",
            "rows skipped (4 with no g)",
        ),
    ] {
        let (_, notes) = desk_with(name).run(&format!("npmle in.csv {options}"), 0);
        assert!(notes.contains(note), "{notes}");
    }
    let groups = desk_with("npmle-missing-group.csv")
        .json("npmle in.csv --kernel common-variance --column y --group g");
    near(groups["structural"].as_object().unwrap().values().next().unwrap(), 0.395, 1e-3);

    let desk = Desk::new();
    desk.write("in.csv", "x,se,n\n1,1,2\n2,-999,1\n3,1,-7.0\n4,1,1\n");
    let (_, notes) = desk.run("npmle in.csv --std-errors se --weights n --missing -7", 0);
    assert!(notes.contains("2 values, 2 rows skipped (1 with no n, 1 with no se)"), "{notes}");
}

#[test]
fn a_marker_is_no_var() {
    let result = desk_with("var-marker.csv").json("coverage in.csv --var-column var --level 99%");
    let tests = &result["coverage"][0];
    assert_eq!((tests["days"].as_u64(), tests["violations"].as_u64()), (Some(51), Some(1)));
    assert_eq!(tests["level"], 0.01);
}

#[test]
fn a_long_table_gives_each_name_and_explains_itself() {
    let desk = desk_with("stacked-tickers.csv");
    let (all, _) = desk.run("returns in.csv", 0);
    assert!(all.starts_with("date,AAA,BBB\n2021-01-05,-1.12579"));
    assert_eq!(desk.run("returns in.csv --by ticker --column AAA,BBB", 0).0, all);
    let (account, _) = desk.run("returns in.csv --column BBB --explain", 0);
    assert!(account.contains("says which series each row belongs to"), "{account}");
    let rows = desk.json("returns in.csv --column BBB --explain")["account"]["rows"].clone();
    assert_eq!(rows.as_array().unwrap().iter().map(|run| run["count"].as_u64().unwrap()).sum::<u64>(), 123);
}

#[test]
fn each_name_of_a_long_table_has_its_own_regressor() {
    let desk = Desk::new();
    let mut long = String::from("ticker,return,x\n");
    let mut alone = String::from("return,x\n");
    for (t, value) in fixture("dem2gbp.csv").lines().skip(1).take(400).enumerate() {
        long += &format!("A,{value},{}\nB,{value},{}\n", t % 3, t % 5);
        alone += &format!("{value},{}\n", t % 5);
    }
    desk.write("long.csv", &long);
    desk.write("alone.csv", &alone);
    let options = "--model garch --mean-regressor x";
    assert_eq!(
        desk.json(&format!("fit long.csv {options}"))[1]["parameters"],
        desk.json(&format!("fit alone.csv {options}"))["parameters"]
    );
}

#[test]
fn options_mean_what_they_plainly_say() {
    let desk = Desk::new();
    for (short, long) in [
        ("fit dem.csv --model gjr", "fit dem.csv --model garch --variance gjr"),
        ("fit dem.csv --model gjr-garch-skew-t", "fit dem.csv --variance gjr --dist skew-t"),
        (
            "forecast dem.csv --model garch --level 97.5%,1%",
            "forecast dem.csv --model garch --level 0.025,0.01",
        ),
        ("fit --model garch --mcmc dem.csv", "fit dem.csv --model garch --mcmc"),
    ] {
        assert_eq!(desk.run(short, 0).0, desk.run(long, 0).0, "{short}");
    }
    assert!(desk.run("forecast dem.csv --level 99", 2).1.contains("99%"));
    assert!(desk.run("fit dem.csv --model gjrr", 2).1.contains("--variance"));
}

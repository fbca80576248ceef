//! The measure from a day's open, high, low and close.

use series_io::{Error, Options, Table};

fn variances(text: &str, column: &str) -> Result<Vec<Option<f64>>, Error> {
    let table = Table::from_bytes(text.as_bytes(), &Options::new())?;
    table.range_variances(&table.returns(table.column(column)?)?)
}

#[test]
fn each_vendors_names_give_the_same_measure() {
    // The last close was 100 on today's basis. The day opens at 102, and trades from 101 to 104.
    let expected =
        (100.0 * (104.0f64 / 101.0).ln()).powi(2) / (4.0 * 2f64.ln()) + (100.0 * 1.02f64.ln()).powi(2);
    let plain = "2021-01-14,99,101,98,100\n2021-01-15,102,104,101,103\n";
    let split = "2021-01-14,198,202,196,200,50\n2021-01-15,102,104,101,103,51.5\n";
    let both = "2021-01-14,198,202,196,200,99,101,98,100\n2021-01-15,102,104,101,103,102,104,101,103\n";
    let two = "2021-01-14,9,11,8,10,99,101,98,100\n2021-01-15,10,12,9,11,102,104,101,103\n";
    for (header, rows, column) in [
        ("Date,Open,High,Low,Close", plain, "Close"),
        ("Date,Open,High,Low,Price", plain, "Price"),
        ("Date,PX_OPEN,PX_HIGH,PX_LOW,PX_LAST", plain, "PX_LAST"),
        ("Datum,Eröffnung,Hoch,Tief,Schlusskurs", plain, "Schlusskurs"),
        ("date,1. open,2. high,3. low,4. close", plain, "4. close"),
        ("Date,Open,High,Low,Close,Adj Close", split, "Adj Close"),
        ("Date,SPY.Open,SPY.High,SPY.Low,SPY.Close,SPY.Adjusted", split, "SPY.Adjusted"),
        ("date,open,high,low,close,adjOpen,adjHigh,adjLow,adjClose", both, "adjClose"),
        ("date,AB Open,AB High,AB Low,AB Close,CD Open,CD High,CD Low,CD Close", two, "CD Close"),
    ] {
        let found = variances(&format!("{header}\n{rows}"), column).unwrap()[0].unwrap();
        assert!((found - expected).abs() < 1e-9, "{header}: {found}");
    }
}

#[test]
fn a_faulty_day_has_none_and_a_close_on_another_basis_is_refused() {
    let faulty = "Date,Open,High,Low,Close\n2021-01-11,99,101,98,100\n2021-01-12,99,98,101,100\n\
                  2021-01-13,0,101,98,100\n2021-01-14,100,100,100,100\n2021-01-15,99,101,,100\n";
    assert_eq!(variances(faulty, "Close").unwrap(), [None; 4]);
    assert!(variances(faulty, "High").unwrap_err().to_string().contains("closing prices"));
    let mixed = "Date,Open,High,Low,Adj Close\n2021-01-14,99,101,98,50\n2021-01-15,102,104,101,51.5\n";
    assert!(variances(mixed, "Adj Close").unwrap_err().to_string().contains("not adjusted alike"));
    // A dividend of 1% shows only on the one day that closed at its low.
    let slight = "Date,Open,High,Low,Adj Close\n2021-01-12,99,101,98,99\n2021-01-13,99,101,98,97.02\n\
                  2021-01-14,99,101,98,99\n2021-01-15,102,104,101,103\n";
    assert!(variances(slight, "Adj Close").unwrap_err().to_string().contains("not adjusted alike"));
}

#[test]
fn the_trading_day_alone_needs_no_close_on_its_basis() {
    let text = "Date,Open,High,Low,Adj Close\n2021-01-13,99,101,98,50\n2021-01-14,99,98,101,50\n2021-01-15,102,104,101,51.5\n";
    let table = Table::from_bytes(text.as_bytes(), &Options::new()).unwrap();
    let series = table.returns(table.main_column().unwrap()).unwrap();
    assert!(table.has_range(&series));
    let found = table.trading_day_variances(&series).unwrap();
    assert!(found[0].is_none() && (found[1].unwrap() - 3.090_106).abs() < 1e-4);
}

#[test]
fn highs_and_lows_that_are_frozen_or_filled_in_have_no_measure() {
    let present = |header: &str, row: &dyn Fn(f64) -> String| {
        let rows: String =
            (1..=7).map(|day| format!("2021-03-{day:02},{}\n", row(100.0 + f64::from(day)))).collect();
        let table = Table::from_bytes(format!("Date,{header}\n{rows}").as_bytes(), &Options::new()).unwrap();
        let found =
            table.trading_day_variances(&table.returns(table.column("Close").unwrap()).unwrap()).unwrap();
        found.iter().flatten().count()
    };
    let all = "Open,High,Low,Close";
    assert_eq!(present(all, &|close| format!("{},{},{},{close}", close - 1.0, close + 1.0, close - 2.0)), 6);
    assert_eq!(present("High,Low,Close", &|close| format!("{},{},{close}", close + 1.0, close - 2.0)), 6);
    assert_eq!(present(all, &|close| format!("{},120,{},{close}", close - 1.0, close - 2.0)), 3);
    assert_eq!(present(all, &|close| format!("{0},{close},{0},{close}", close - 1.0)), 2);
    assert_eq!(present(all, &|close| format!("{},{},{},{close}", close - 9.0, close + 9.0, close - 2.0)), 0);
}

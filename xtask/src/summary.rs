//! Summaries of a study's figures.

pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut sum = 0.0;
    let mut count = 0.0;
    for value in values {
        sum += value;
        count += 1.0;
    }
    sum / count
}

pub(crate) fn quantile(values: impl IntoIterator<Item = f64>, p: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    let place = p * (values.len().max(1) - 1) as f64;
    mean([place.floor(), place.ceil()].map(|at| values.get(at as usize).copied().unwrap_or(f64::NAN)))
}

//! A law that is another law under a new name or new parameters.

/// The body of an `impl Predictive` that hands each method to a field.
macro_rules! delegate {
    ($field:ident) => {
        fn ln_pdf(&self, x: f64) -> f64 {
            self.$field.ln_pdf(x)
        }

        fn cdf(&self, x: f64) -> f64 {
            self.$field.cdf(x)
        }

        fn sf(&self, x: f64) -> f64 {
            self.$field.sf(x)
        }

        fn quantile(&self, p: f64) -> f64 {
            self.$field.quantile(p)
        }

        fn partial_mean(&self, x: f64) -> Option<f64> {
            self.$field.partial_mean(x)
        }

        fn breakpoints(&self) -> Vec<f64> {
            self.$field.breakpoints()
        }

        fn tail_index(&self) -> f64 {
            self.$field.tail_index()
        }

        fn mean(&self) -> Option<f64> {
            self.$field.mean()
        }

        fn variance(&self) -> Option<f64> {
            self.$field.variance()
        }

        fn skewness(&self) -> Option<f64> {
            self.$field.skewness()
        }

        fn excess_kurtosis(&self) -> Option<f64> {
            self.$field.excess_kurtosis()
        }

        fn sample(&self, rng: &mut dyn rand::Rng) -> f64 {
            self.$field.sample(rng)
        }
    };
}
pub(crate) use delegate;

//! A kernel of your own: lifetimes that are Weibull with a known shape and an unknown scale, some of
//! them cut short by the end of the study.

use npmle_cnm::{Error, Kernel, Solver};

struct CensoredWeibull {
    shape: f64,
    /// Each unit's time, and whether it had failed by then.
    units: Vec<(f64, bool)>,
}

impl Kernel for CensoredWeibull {
    fn observations(&self) -> usize {
        self.units.len()
    }

    fn range(&self, _: &[f64]) -> (f64, f64) {
        (0.1, 100.0)
    }

    fn log_density(&self, scale: f64, _: &[f64], out: &mut [f64]) {
        for (out, &(time, failed)) in out.iter_mut().zip(&self.units) {
            let wear = (time / scale).powf(self.shape);
            *out = -wear + if failed { (self.shape * wear / time).ln() } else { 0.0 };
        }
    }
}

fn main() -> Result<(), Error> {
    // A quarter of the units are weak. Each batch is laid out at the quantiles of its law.
    let batch = |scale: f64, count: u32| {
        (0..count).map(move |i| scale * (-((f64::from(i) + 0.5) / f64::from(count)).ln()).cbrt())
    };
    let units = batch(2.0, 100).chain(batch(10.0, 300)).map(|time| (time.min(12.0), time < 12.0)).collect();
    let fit = Solver::new().solve(&CensoredWeibull { shape: 3.0, units })?;
    println!("{}, to within {:.0e} of the maximum", fit.status(), fit.max_gradient());
    for (scale, weight) in fit.support().iter().zip(fit.weights()) {
        println!("scale {scale:6.3}  weight {weight:.3}");
    }
    Ok(())
}

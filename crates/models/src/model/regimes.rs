//! What a Markov chain says of its regimes.

use super::pooled::Model;

impl Model {
    /// If the components switch, the chance of moving from each to each in a day, by rows.
    ///
    /// ```
    /// use models::Spec;
    ///
    /// let calm = [("c1.omega", 0.02), ("c1.alpha1", 0.05), ("c1.beta1", 0.9), ("c1.stay", 0.96875)];
    /// let wild = [("c2.omega", 0.5), ("c2.alpha1", 0.1), ("c2.beta1", 0.8), ("c2.stay", 0.875)];
    /// let model = Spec::ms_garch(2).fix("mu", 0.0).build()?.model(&[calm, wild].concat(), 1.0)?;
    /// assert_eq!(model.transition_matrix().expect("it switches")[1], [0.125, 0.875]);
    /// assert_eq!(model.expected_durations(), Some(vec![32.0, 8.0]));
    /// assert_eq!(model.weights(), [0.8, 0.2]);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn transition_matrix(&self) -> Option<Vec<Vec<f64>>> {
        let lead = self.lead();
        lead.layout.structure.switching.then(|| lead.layout.places.transition_matrix(&lead.values))
    }

    /// If the components switch, the mean number of days that a stay in each lasts: `1/(1 − stay)`.
    pub fn expected_durations(&self) -> Option<Vec<f64>> {
        let matrix = self.transition_matrix()?;
        Some(matrix.iter().enumerate().map(|(k, row)| 1.0 / (1.0 - row[k])).collect())
    }

    /// Each component's probability on the next day. Unless they switch, it is its weight.
    pub fn next_weights(&self) -> Vec<f64> {
        let lead = self.lead();
        let mut stepper = lead.stepper(usize::MAX);
        stepper.memory_mut().copy_from_slice(&lead.last);
        stepper.weights().to_vec()
    }
}

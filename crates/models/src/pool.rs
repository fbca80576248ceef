//! Several models that forecast together.

use rand::{Rng, RngExt};

use crate::error::Error;

/// Shares whose sum is this near to 1 keep every bit, so that a saved pool comes back exactly.
const EXACT_SUM: f64 = 1e-12;

/// Members, each with its share of a forecast. The shares sum to 1.
///
/// The forecast of a pool is the mixture of its members' laws: each day's return is taken to come
/// from one member, chosen by its share, and all the members then learn from that return. The first
/// member is the *lead*. Where a pooled [`Fit`](crate::Fit) or [`Model`](crate::Model) is asked for one
/// model's parameters, it gives the lead's.
///
/// ```
/// use models::{Pool, Spec, dists::StudentT, garch_core::Gjr};
///
/// let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
/// let returns = Spec::garch().build()?.model(&values, 1.0)?.filter().simulate(1000, &mut models::stream(1, 0))?;
///
/// let pool = Pool::new([
///     (0.5, Spec::garch().law(StudentT::default()).build()?),
///     (0.3, Spec::garch().variance(Gjr::new(1, 1)?).build()?),
///     (0.2, Spec::garch().build()?),
/// ])?;
/// let fit = pool.fit(&returns)?;
/// for (share, member) in fit.members().iter() {
///     println!("{share}: {}, AIC {:.1}", member.model().name(), member.aic());
/// }
/// assert_eq!(fit.model().members().iter().len(), 3);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Pool<T> {
    /// Never empty.
    members: Vec<(f64, T)>,
}

impl<T> Pool<T> {
    /// A pool of these shares and members, the lead first.
    ///
    /// # Errors
    ///
    /// If a share is negative, or they do not sum to 1.
    pub fn new(members: impl IntoIterator<Item = (f64, T)>) -> Result<Pool<T>, Error> {
        /// Enough for shares that were written to six places.
        const ROUNDING: f64 = 1e-5;
        let members: Vec<(f64, T)> = members.into_iter().collect();
        if let Some((share, _)) = members.iter().find(|(share, _)| !(0.0..=1.0).contains(share)) {
            return Err(Error::range("a member's share", *share, "from 0 to 1"));
        }
        let total: f64 = members.iter().map(|(share, _)| share).sum();
        if (total - 1.0).abs() > ROUNDING {
            return Err(Error::range("the sum of the members' shares", total, "1"));
        }
        Ok(Pool::in_proportion(members))
    }

    /// A pool of one.
    pub fn single(member: T) -> Pool<T> {
        Pool { members: vec![(1.0, member)] }
    }

    /// Each member's share and the member, the lead first.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (f64, &T)> + Clone {
        self.members.iter().map(|(share, member)| (*share, member))
    }

    /// The first member.
    pub fn lead(&self) -> &T {
        &self.members[0].1
    }

    /// Shares in the proportions of these weights. If they are all zero, the lead takes everything.
    /// There must be a member.
    pub(crate) fn in_proportion(mut members: Vec<(f64, T)>) -> Pool<T> {
        let total: f64 = members.iter().map(|(weight, _)| weight).sum();
        if total > 0.0 && (total - 1.0).abs() > EXACT_SUM {
            for (weight, _) in &mut members {
                *weight /= total;
            }
        }
        let others: f64 = members[1..].iter().map(|(share, _)| share).sum();
        members[0].0 = (1.0 - others).max(0.0);
        Pool { members }
    }

    pub(crate) fn is_single(&self) -> bool {
        self.members.len() == 1
    }

    pub(crate) fn members(&self) -> impl ExactSizeIterator<Item = &T> + Clone {
        self.members.iter().map(|(_, member)| member)
    }

    pub(crate) fn members_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.members.iter_mut().map(|(_, member)| member)
    }

    /// The members whose share is above zero.
    pub(crate) fn active(&self) -> impl Iterator<Item = (f64, &T)> + Clone {
        self.iter().filter(|(share, _)| *share > 0.0)
    }

    /// A pool with these shares, of something made from each member.
    pub(crate) fn map<'a, U>(&'a self, mut make: impl FnMut(&'a T) -> U) -> Pool<U> {
        Pool { members: self.iter().map(|(share, member)| (share, make(member))).collect() }
    }

    /// One pool of all the members of the pools that `open` finds in each member.
    pub(crate) fn flat_map<U>(&self, mut open: impl FnMut(&T) -> Pool<U>) -> Pool<U> {
        let mut members = Vec::new();
        for (share, member) in self.iter() {
            members.extend(open(member).members.into_iter().map(|(part, inner)| (share * part, inner)));
        }
        Pool::in_proportion(members)
    }

    /// A member, chosen by its share. A pool of one uses no random number.
    pub(crate) fn choose(&self, rng: &mut dyn Rng) -> &T {
        if !self.is_single() {
            let mut left = rng.random::<f64>();
            for (share, member) in self.iter().skip(1) {
                left -= share;
                if left < 0.0 {
                    return member;
                }
            }
        }
        self.lead()
    }

    /// The mean and the standard deviation of the mixture, from each member's.
    pub(crate) fn mix_moments(&self, moments: impl Fn(&T) -> (f64, f64)) -> (f64, f64) {
        if self.is_single() {
            return moments(self.lead());
        }
        // Measuring from one member's mean keeps a large mean from swamping the variance.
        let mut origin = None;
        let mut shift = 0.0;
        let mut square = 0.0;
        for (share, member) in self.active() {
            let (mean, volatility) = moments(member);
            let gap = mean - *origin.get_or_insert(mean);
            shift += share * gap;
            square += share * (volatility * volatility + gap * gap);
        }
        (origin.unwrap_or(0.0) + shift, (square - shift * shift).sqrt())
    }
}

//! A classifier's prediction for one request.

/// A predicted class and the probability of class 1 (the object is requested again).
///
/// A run keeps a score for every request, so a score is packed into two bytes: the top bit is the
/// class and the other 15 are the probability. The class needs its own bit because the decision
/// threshold is not always 0.5.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Score(u16);

impl Score {
    const CLASS_BIT: u16 = 1 << 15;
    const PROBABILITY_MASK: u16 = Self::CLASS_BIT - 1;

    #[inline]
    pub(crate) fn new(class: bool, probability: f64) -> Self {
        let scale = f64::from(Self::PROBABILITY_MASK);
        let quantized = (probability.clamp(0.0, 1.0) * scale + 0.5) as u16;
        Self(quantized | if class { Self::CLASS_BIT } else { 0 })
    }

    /// Whether the object is predicted to be requested again.
    #[inline]
    pub(crate) fn class(self) -> bool {
        self.0 & Self::CLASS_BIT != 0
    }

    #[inline]
    pub(crate) fn probability(self) -> f64 {
        f64::from(self.0 & Self::PROBABILITY_MASK) / f64::from(Self::PROBABILITY_MASK)
    }
}

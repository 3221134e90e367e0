//! Targets that a search derives from those that were asked for: stricter, looser, or for other
//! data.

use super::target::Target;
use super::Targets;
use crate::model::clock::Clock;
use crate::model::Model;
use crate::rule::critical_region::CriticalRegion;
use crate::rule::windows::Windows;

impl Targets {
    /// A copy of the targets, with the stages at other sample sizes.
    pub(crate) fn with_clock(&self, clock: Clock) -> Self {
        self.with_model(Model { clock, ..self.model().clone() })
    }

    /// A copy of the targets, for a model that lays out their data another way.
    pub(crate) fn with_model(&self, model: Model) -> Self {
        let mut targets = self.clone();
        targets.hypotheses.model = model;
        targets
    }

    /// The targets with each multiplied by its factor, up to a half or to itself. All the points of
    /// a class take the factor of its first.
    pub(crate) fn scaled(&self, factors: &[f64]) -> Self {
        self.changed(|target| {
            let is_same = |other: &Target| other.has_limit_of(target);
            let alpha = target.alpha * factors[self.list.iter().position(is_same)?];
            Some(Target { alpha: alpha.min(target.alpha.max(0.5)), ..*target })
        })
    }

    /// A copy of the targets, where a `unit` of sample size counts as 1 and each `theta` is moved
    /// to suit, by a rising function.
    pub(crate) fn rescaled(&self, unit: f64, to: impl Fn(f64) -> f64) -> Self {
        let mut targets = self.clone();
        let ends = targets
            .hypotheses
            .classes
            .iter_mut()
            .flat_map(|class| [&mut class.low, &mut class.high]);
        ends.chain(&mut targets.points).for_each(|theta| *theta = to(*theta));
        targets.terms.min_n.iter_mut().for_each(|least| *least /= unit);
        targets.terms.look_cost /= unit;
        let Self { hypotheses, terms, .. } = &targets;
        let windows =
            if self.windows.follow_data() { Windows::of(hypotheses) } else { Windows::OPEN };
        Self { windows: windows.under(terms, hypotheses), ..targets }.bar_certain_errors()
    }

    /// A copy of the targets, for tests that may go against the data.
    pub(crate) fn against_the_data(&self) -> Self {
        Self { windows: Windows::OPEN.under(&self.terms, &self.hypotheses), ..self.clone() }
    }

    /// The targets of a test that must decide.
    pub(crate) fn decisive(&self) -> Self {
        self.changed(|target| Some(*target).filter(|target| !target.is_on_undecided()))
    }

    /// Targets that a test meets if it meets these, and then decides where it was undecided: for
    /// the `favourite` if there is one, else for any hypothesis.
    pub(crate) fn forced_to_decide(&self, favourite: Option<usize>) -> Self {
        let undecided = |truth: usize| {
            let limit = self.limits.iter().find(|t| t.truth == truth && t.is_on_undecided());
            limit.filter(|_| favourite != Some(truth)).map_or(0.0, |limit| limit.alpha)
        };
        let loosen = |t: &Target| match t.covers(0) {
            true => *t,
            false => Target { alpha: (t.alpha + undecided(t.truth)).min(1.0), ..*t },
        };
        self.decisive().changed(|target| Some(loosen(target)))
    }

    /// The targets with those of the hypotheses that are not protected multiplied by a factor,
    /// up to 1.
    pub(crate) fn raised(&self, protected: &[bool], factor: f64) -> Self {
        self.changed(|target| {
            let factor = if protected[target.truth] { 1.0 } else { factor };
            Some(Target { alpha: (factor * target.alpha).min(1.0), ..*target })
        })
    }

    /// The targets with each one for a pair of neighbours covering the hypotheses beyond them too.
    pub(crate) fn with_distant_pairs_merged(&self) -> Self {
        let rank = |j: usize| self.order.rank(j as u8 + 1);
        self.changed(|target| {
            let (below, above) = self.order.hypotheses.split_at(rank(target.truth));
            let beyond = match target.accepted.map(rank) {
                Some(other) if other + 1 == below.len() => below,
                Some(other) if other == below.len() + 1 => &above[1..],
                _ => &[],
            };
            let covered = beyond.iter().fold(target.covered, |covered, j| covered | 2 << j);
            Some(Target { covered, ..*target })
        })
    }

    /// The targets with those for pairs that are no neighbours multiplied by a factor.
    pub(crate) fn with_distant_pairs_scaled(&self, factor: f64) -> Self {
        let rank = |j: usize| self.order.rank(j as u8 + 1);
        self.changed(|target| {
            let is_distant =
                target.accepted.is_some_and(|j| rank(j).abs_diff(rank(target.truth)) > 1);
            Some(Target { alpha: target.alpha * if is_distant { factor } else { 1.0 }, ..*target })
        })
    }

    /// A copy of the targets, where a look before the last accepts an outer hypothesis only within
    /// the one-sided critical region of each target on that decision.
    pub(crate) fn within_critical_regions(&self) -> Self {
        let outer = self.order.outer_decisions().into_iter().zip([false, true]);
        let regions = outer.flat_map(|(j, is_above)| {
            let covering = self.list.iter().filter(move |target| target.covers(j));
            covering.map(move |t| {
                (j, CriticalRegion { theta: self.points[t.point], is_above, level: t.alpha })
            })
        });
        Self { windows: self.windows.clone().within(regions), ..self.clone() }
    }
}

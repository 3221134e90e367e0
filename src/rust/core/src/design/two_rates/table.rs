//! A rule for two rates as the numbers of its table, which a search can move.

use crate::design::problem::targets::Targets;
use crate::model::clock::Clock;
use crate::model::normal::nearest_edge;
use crate::model::two_rates::Evaluation;
use crate::model::Model;
use crate::rule::schedule::Schedule;
use crate::rule::{Action, Effect, Rule, Run};

/// A cut-off between two stops was rounded either way, and may be this far outside their windows.
const ROUNDED: f64 = 0.0011;

#[derive(Clone, PartialEq)]
pub(super) struct Row {
    pub size: f64,
    /// The z at which each effect after the first starts.
    pub cutoffs: Vec<f64>,
    pub effects: Vec<Effect>,
}

/// A row for each look. The looks are the stages of its rule.
#[derive(Clone, PartialEq)]
pub(super) struct Table(pub Vec<Row>);

impl Row {
    pub fn of(rule: &Rule, model: &Model, stage: u32) -> Self {
        let (size, mut cutoffs, mut effects) = (model.size(stage), Vec::new(), Vec::new());
        for (cells, effect) in rule.effects(stage) {
            if effects.last() != Some(&effect) {
                cutoffs.push(model.totals(size, &cells).0 / size.sqrt());
                effects.push(effect);
            }
        }
        Self { size, cutoffs: cutoffs.split_off(1), effects }
    }

    pub fn going_on(size: f64) -> Self {
        Self { size, cutoffs: Vec::new(), effects: vec![Effect::Continue] }
    }

    fn total(&self, z: f64) -> f64 {
        z * self.size.sqrt()
    }
}

impl Table {
    pub fn of(rule: &Rule, model: &Model) -> Self {
        Self((1..=rule.horizon()).map(|stage| Row::of(rule, model, stage)).collect())
    }

    /// The table's rule, and the model of some targets that evaluates it in this way.
    pub fn rule(&self, targets: &Targets, evaluation: Evaluation) -> (Rule, Model) {
        let (plain, mut rule) = (targets.model(), Rule::new(targets.model().support()));
        for row in &self.0 {
            let starts = row.cutoffs.iter().map(|&z| nearest_edge(row.size, row.total(z)));
            let run = |(start, effect): (u32, &Effect)| match *effect {
                Effect::Continue => Run { start, ..Run::UNDECIDED },
                Effect::Stop(accept) => Run { start, action: Action::stop(accept) },
            };
            rule.push_runs([0].into_iter().chain(starts).zip(&row.effects).map(run));
        }
        let sizes: Vec<f64> = self.0.iter().map(|row| row.size).collect();
        let is_whole = (1..).zip(&sizes).all(|(stage, &size)| size == f64::from(stage));
        let clock = if is_whole { Clock::WHOLE } else { Clock::listed(&sizes) };
        let cuts =
            self.0.iter().flat_map(|row| row.cutoffs.iter().map(|&z| (row.size, row.total(z))));
        (rule, Model { kind: plain.kind.evaluated(evaluation), clock }.with_cuts(cuts))
    }

    /// Whether its looks and its cut-offs rise, and the stops after any that are kept lie within
    /// the windows of some targets.
    pub fn is_allowed(&self, targets: &Targets, schedule: &Schedule) -> bool {
        let rises = |row: &Row| row.cutoffs.is_sorted_by(|a, b| b - a > ROUNDED);
        if !self.0.is_sorted_by(|a, b| a.size < b.size) || !self.0.iter().all(rises) {
            return false;
        }
        let sizes: Vec<f64> = self.0.iter().map(|row| row.size).collect();
        let model = &Model { clock: Clock::listed(&sizes), ..targets.model().clone() };
        let is_inside = |(stage, row): (u32, &Row)| {
            row.effects.iter().enumerate().all(|(part, effect)| {
                let Effect::Stop(accept) = *effect else {
                    return true;
                };
                let window = targets.windows.cells(model, schedule.look(stage), accept);
                let (least, most) = model.totals(row.size, &window);
                let slack = |beside: usize| match row.effects[beside] {
                    Effect::Continue => 1e-6,
                    Effect::Stop(_) => ROUNDED,
                };
                let starts_inside =
                    part == 0 || row.total(row.cutoffs[part - 1] + slack(part - 1)) >= least;
                let ends_inside =
                    row.cutoffs.get(part).is_none_or(|z| row.total(z - slack(part + 1)) <= most);
                !window.is_empty() && starts_inside && ends_inside
            })
        };
        (1..).zip(&self.0).filter(|&(stage, _)| schedule.kept_stage(stage).is_none()).all(is_inside)
    }
}

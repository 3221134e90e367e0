//! The exchange method: targets over whole classes, from a search that sees only points.
//!
//! A test is designed for the points so far, and its errors are bounded over each whole class.
//! Wherever one passes its target, the worst value becomes a point, and the design is repeated.
//!
//! Hettich, R. and Kortanek, K. O. (1993). Semi-infinite programming: theory, methods, and
//! applications. *SIAM Review*, 35(3), 380-429.

use crate::design::problem::accuracy::MET;
use crate::design::problem::settings::Settings;
use crate::design::problem::targets::Targets;
use crate::error::{Error, Proved, Result};
use crate::evaluate::assessed::Assessed;
use crate::evaluate::stops::Stops;
use crate::evaluate::worst::Survey;
use crate::model::Model;
use crate::rule::Rule;
use crate::runtime::Runtime;

/// For each limit that is not proved to hold over its class, that class and its worst value.
fn breaches(
    targets: &Targets,
    rule: &Rule,
    model: &Model,
    runtime: &Runtime,
) -> Result<Vec<(usize, f64)>> {
    let (stops, mut breaches) = (Stops::of(rule, model, runtime)?, Vec::new());
    let overruled = targets.with_clock(model.clock.clone()).overruled(rule, stops.last_stage());
    let overruled = overruled.map(|rule| Stops::of(&rule, model, runtime)).transpose()?;
    for (truth, &class) in targets.hypotheses.classes.iter().enumerate() {
        let mut surveys = [&stops, overruled.as_ref().unwrap_or(&stops)]
            .map(|stops| Survey::new(stops, class, runtime));
        for limit in targets.limits.iter().filter(|limit| limit.truth == truth) {
            let survey = &mut surveys[usize::from(limit.is_non_binding)];
            let worst = survey.largest_chance(|j| limit.covers(j), limit.alpha * MET)?;
            if worst.value > limit.alpha * MET || !worst.is_proved {
                breaches.push((truth, worst.theta));
            }
        }
    }
    Ok(breaches)
}

/// The first result of `design` whose test meets the targets at every value of every class.
pub(crate) fn over_whole_classes<T>(
    targets: &Targets,
    design: impl Fn(&Targets) -> Result<T>,
    test_of: impl Fn(&T) -> &Assessed,
    settings: &Settings,
    runtime: &Runtime,
) -> Result<T> {
    if targets.hypotheses.classes.iter().all(|class| class.low == class.high) {
        return design(targets);
    }
    let (mut targets, mut horizon) = (targets.clone(), 0.0);
    for _ in 0..settings.class_rounds {
        let found = design(&targets)?;
        let Assessed { rule, model, .. } = test_of(&found);
        let breaches = breaches(&targets, rule, model, runtime)?;
        if breaches.is_empty() {
            return Ok(found);
        }
        horizon = model.size(rule.horizon());
        breaches.into_iter().for_each(|(truth, theta)| targets.add_point(truth, theta));
    }
    Err(Error::Unmet { horizon, proved: Proved::Nothing, works: None })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::hypotheses::{Class, Hypotheses};

    #[test]
    fn a_target_that_fails_inside_its_class_alone_is_seen() {
        // It is undecided with a chance of 1 / 4 at the inner end, and of 27 / 64 at 1 / 4.
        let rule = Rule::drawn(&["..", "...", "....", "10222"]);
        let classes = vec![Class { low: 0.0, high: 0.5 }, Class { low: 0.9, high: 1.0 }];
        let targets =
            Targets::per_hypothesis(Hypotheses { model: Model::BERNOULLI, classes }, &[0.7, 0.1]);
        let found = |undecided: f64| {
            let targets = targets.clone().allowing_undecided(&[undecided; 2]);
            breaches(&targets, &rule, &Model::BERNOULLI, &Runtime::default()).unwrap()
        };
        assert!(found(27.0 / 64.0).is_empty());
        assert!(matches!(found(0.42)[..], [(0, theta)] if (theta - 0.25).abs() < 1e-6));
    }
}

//! A rule with its exact characteristics under each hypothesis.

use ndarray::Array2;

use crate::error::Result;
use crate::evaluate::stops::Stops;
use crate::evaluate::two_rates::model_for;
use crate::evaluate::two_rates::range::worst_rate;
use crate::evaluate::worst::Survey;
use crate::model::hypotheses::Hypotheses;
use crate::model::Model;
use crate::rule::Rule;
use crate::runtime::Runtime;

/// For a class of values, each figure is the largest over the class. For two rates that are
/// evaluated exactly, the null's `error_rate` is the largest over the control rates.
pub struct Assessed {
    pub rule: Rule,
    pub model: Model,
    /// A row for each true hypothesis, a column for each accepted one, zero diagonal.
    pub errors: Array2<f64>,
    /// The probability of accepting any other hypothesis.
    pub error_rate: Vec<f64>,
    pub undecided: Vec<f64>,
    pub ess: Vec<f64>,
    /// The largest sample size that can occur.
    pub max_n: f64,
    /// The control rate at which the null's `error_rate` is reached, for two rates that are
    /// evaluated exactly.
    pub worst_control: Option<f64>,
}

impl Assessed {
    pub fn new(rule: Rule, hypotheses: &Hypotheses, runtime: &Runtime) -> Result<Self> {
        Self::from_stops(&Stops::of(&rule, &hypotheses.model, runtime)?, rule, hypotheses, runtime)
    }

    /// Assesses a rule that no search has evaluated. For two rates, it first chooses whether to
    /// evaluate them exactly.
    pub fn as_brought(rule: Rule, hypotheses: &Hypotheses, runtime: &Runtime) -> Result<Self> {
        let stops = Stops::of(&rule, &model_for(&rule, &hypotheses.model), runtime)?;
        Self::from_stops(&stops, rule, hypotheses, runtime)
    }

    pub(crate) fn from_stops(
        stops: &Stops,
        rule: Rule,
        hypotheses: &Hypotheses,
        runtime: &Runtime,
    ) -> Result<Self> {
        let k = hypotheses.count();
        let mut errors = Array2::zeros((k, k));
        let (mut error_rate, mut undecided, mut ess) = (Vec::new(), Vec::new(), Vec::new());
        for (correct, &class) in (1..).zip(&hypotheses.classes) {
            let mut survey = Survey::new(stops, class, runtime);
            for (accept, error) in (1..).zip(errors.row_mut(usize::from(correct) - 1)) {
                *error = survey.largest_chance(|j| j == accept && j != correct, 0.0)?.value;
            }
            error_rate.push(survey.largest_chance(|j| j != 0 && j != correct, 0.0)?.value);
            undecided.push(survey.largest_chance(|j| j == 0, 0.0)?.value);
            ess.push(survey.largest_ess()?);
        }
        let mut worst_control = None;
        if let Some(two) = stops.model.kind.real_arms() {
            let worst = worst_rate(&rule, &stops.model, two, runtime)?;
            (error_rate[usize::from(two.null_decision) - 1], worst_control) =
                (worst.error, Some(worst.control));
        }
        Ok(Self {
            worst_control,
            rule,
            model: stops.model.clone(),
            errors,
            error_rate,
            undecided,
            ess,
            max_n: stops.max_n(),
        })
    }
}

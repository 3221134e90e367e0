//! An interrupt at any poll of a search ends it cleanly.

use std::cell::Cell;

use crate::design::designs::fixed::smallest_fixed_test;
use crate::design::designs::msprt::{fitted_msprt, msprt};
use crate::design::designs::optimal::{for_multipliers, for_targets};
use crate::design::designs::optimal::{with_chosen_looks, with_shortest_horizon};
use crate::design::problem::goal::Goal;
use crate::design::problem::look_counts::LookCounts;
use crate::design::problem::settings::Settings;
use crate::design::problem::targets::Targets;
use crate::design::problem::Request;
use crate::error::{Error, Result};
use crate::induction::Lagrangian;
use crate::model::hypotheses::{Class, Hypotheses};
use crate::model::{
    clock::Clock, counts::Counts, draws::Draws, lot::Lot, normal::Normal, Kind, Model,
};
use crate::rule::schedule::Schedule;
use crate::rule::windows::Windows;
use crate::runtime::Runtime;
use ndarray::Array2;

/// Each poll costs a run of the search, so they are spaced to be about this many.
const POLLS: usize = 40;

/// How a search ended, and after how many polls.
#[derive(Debug, PartialEq)]
struct Ending {
    error: Option<Error>,
    polls: usize,
}

/// Runs a search in which the poll after `allowed` asks to stop.
fn run<T>(search: &impl Fn(&Runtime) -> Result<T>, poll_every: usize, allowed: usize) -> Ending {
    let polls = Cell::new(0);
    let poll = |_| polls.replace(polls.get() + 1) < allowed;
    let mut runtime = Runtime::new(1, &poll);
    runtime.poll_every = poll_every;
    Ending { error: search(&runtime).err(), polls: polls.get() }
}

fn interrupt_each_poll<T>(search: impl Fn(&Runtime) -> Result<T>) {
    let mut every = 1;
    let polls = loop {
        match run(&search, every, usize::MAX).polls {
            polls if polls <= POLLS => break polls,
            polls => every = every * polls / POLLS + every / 4 + 1,
        }
    };
    assert!(polls > 5, "{polls}");
    for allowed in 0..polls {
        // The host holds a pending interrupt, so it must not be polled again.
        assert_eq!(
            run(&search, every, allowed),
            Ending { error: Some(Error::Interrupted), polls: allowed + 1 }
        );
    }
}

/// Each search is run many times, so its budgets are small.
const BRIEF: Settings =
    Settings { patience: 5, proof_steps: 1e8, fit_stages: 2e5, ..Settings::DEFAULT };

fn request<'a>(targets: &'a Targets, goal: &'a Goal, runtime: &'a Runtime<'a>) -> Request<'a> {
    Request { targets, goal, settings: &BRIEF, runtime }
}

fn two() -> Targets {
    Targets::per_hypothesis(Hypotheses::points(&[0.2, 0.5]), &[0.1, 0.1])
}

fn weighted() -> Goal {
    Goal::Weighted { ess_at: vec![0.2, 0.5], weights: vec![0.5, 0.5] }
}

#[test]
fn optimal_tests() {
    let pairs = Targets::per_pair(
        Hypotheses::points(&[0.1, 0.5, 0.9]),
        Array2::from_elem((3, 3), 0.1).view(),
    );
    let looks = Schedule::Looks(vec![4, 8, 14]);
    let far_apart = Targets::per_hypothesis(Hypotheses::points(&[0.1, 0.8]), &[0.1, 0.1]);
    interrupt_each_poll(|runtime| for_targets(request(&far_apart, &weighted(), runtime), None));
    interrupt_each_poll(|runtime| for_targets(request(&pairs, &weighted(), runtime), Some(&looks)));
}

#[test]
fn tests_of_classes_that_may_end_undecided() {
    let classes = vec![Class { low: 0.0, high: 0.2 }, Class { low: 0.7, high: 1.0 }];
    let targets =
        Targets::per_hypothesis(Hypotheses { model: Model::BERNOULLI, classes }, &[0.05; 2])
            .allowing_undecided(&[0.2; 2]);
    interrupt_each_poll(|runtime| for_targets(request(&targets, &weighted(), runtime), None));
}

#[test]
fn minimax_tests() {
    let looks = Schedule::Looks(vec![8, 16, 24]);
    interrupt_each_poll(|runtime| {
        for_targets(request(&two(), &Goal::Minimax, runtime), Some(&looks))
    });
}

#[test]
fn tests_from_multipliers() {
    let lambda = ndarray::array![[0.0, 50.0], [50.0, 0.0]];
    let problem = Lagrangian {
        look_cost: 0.0,
        model: Model::BERNOULLI,
        theta: vec![0.2, 0.5],
        lambda,
        undecided: None,
        windows: Windows::OPEN,
        overruled: None,
        ess_at: vec![0.3],
        weights: vec![1.0],
    };
    interrupt_each_poll(|runtime| {
        for_multipliers(&two().hypotheses, problem.clone(), None, &|_, _, _| 0.0, &BRIEF, runtime)
    });
}

#[test]
fn msprts() {
    let thresholds = Array2::from_elem((2, 2), 2.0);
    interrupt_each_poll(|runtime| fitted_msprt(&two(), None, &BRIEF, runtime));
    interrupt_each_poll(|runtime| msprt(&two().hypotheses, thresholds.view(), None, runtime));
}

#[test]
fn fixed_tests() {
    interrupt_each_poll(|runtime| smallest_fixed_test(&two(), &BRIEF, runtime));
}

#[test]
fn searches_for_a_horizon_that_works() {
    let short = Schedule::EveryStage { horizon: 5 };
    interrupt_each_poll(|runtime| for_targets(request(&two(), &weighted(), runtime), Some(&short)));
    interrupt_each_poll(|runtime| fitted_msprt(&two(), Some(&short), &BRIEF, runtime));
}

#[test]
fn choices_of_looks_and_of_the_horizon() {
    let design = |horizon: Option<f64>, runtime: &Runtime| {
        with_chosen_looks(request(&two(), &weighted(), runtime), &LookCounts(vec![3, 1]), horizon)
    };
    interrupt_each_poll(|runtime| design(None, runtime));
    interrupt_each_poll(|runtime| {
        with_shortest_horizon(request(&two(), &weighted(), runtime), |n| {
            design(Some(n.into()), runtime)
        })
    });
}

#[test]
fn tests_of_each_kind_of_data() {
    let kinds = [
        Kind::Draws(Draws::Lot(Lot { items: 50.0 })),
        Kind::Counts(Counts { dispersion: 0.0 }),
        Kind::Counts(Counts { dispersion: 0.5 }),
        Kind::Normal(Normal::new(0.5, 0.4)),
    ];
    for model in kinds.map(|kind| Model { kind, clock: Clock::WHOLE }) {
        let hypotheses = Hypotheses { model, ..Hypotheses::points(&[0.1, 0.7]) };
        let (targets, counts) =
            (Targets::per_hypothesis(hypotheses, &[0.1; 2]), LookCounts(vec![2, 2]));
        interrupt_each_poll(|runtime| {
            with_chosen_looks(request(&targets, &weighted(), runtime), &counts, None)
        });
        interrupt_each_poll(|runtime| {
            fitted_msprt(&targets, Some(&Schedule::Looks(vec![5, 20])), &BRIEF, runtime)
        });
    }
}

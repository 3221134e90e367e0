//! Properties that hold for every problem, on seeded random ones.

use crate::evaluate::stops::Stops;
use crate::induction::{Lagrangian, Optimum};
use crate::model::support::Support;
use crate::model::Model;
use crate::numeric::kernel::Kernel;
use crate::rule::codec::{decode, encode};
use crate::rule::schedule::Schedule;
use crate::rule::windows::Windows;
use crate::rule::Effect;
use crate::runtime::Runtime;
use ndarray::Array2;
use proptest::collection::{btree_set, vec};
use proptest::option;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

fn check<S: Strategy>(strategy: S, property: impl Fn(S::Value)) {
    let config = Config { cases: 300, failure_persistence: None, ..Config::default() };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
        .run(&strategy, |value| {
            property(value);
            Ok(())
        })
        .unwrap();
}

/// Multiples of `2^-20`, so that `1 - theta` is exact, with the ends now and then.
fn probability() -> impl Strategy<Value = f64> {
    let inner = (1..1_u32 << 20).prop_map(|m| f64::from(m) / f64::from(1 << 20));
    prop_oneof![20 => inner, 1 => Just(0.0), 1 => Just(1.0)]
}

fn problem() -> impl Strategy<Value = Lagrangian> {
    let multiplier = || prop_oneof![5 => (0.0..9.0).prop_map(f64::exp), 1 => Just(0.0)];
    (2..=6_usize)
        .prop_flat_map(move |k| {
            let points = vec((probability(), 0.01..1.0), 1..7);
            (
                vec(probability(), k),
                vec(multiplier(), k * k),
                option::of(vec(multiplier(), k)),
                points,
            )
        })
        .prop_map(|(theta, multipliers, undecided, points)| {
            let k = theta.len();
            let entry = |(i, j)| if i == j { 0.0 } else { multipliers[i * k + j] };
            let (ess_at, weights) = points.into_iter().unzip();
            Lagrangian {
                look_cost: 0.0,
                model: Model::BERNOULLI,
                theta,
                lambda: Array2::from_shape_fn((k, k), entry),
                undecided,
                ess_at,
                weights,
                windows: Windows::OPEN,
                overruled: None,
            }
        })
}

fn schedule() -> impl Strategy<Value = Schedule> {
    prop_oneof![
        (1..600_u32).prop_map(|horizon| Schedule::EveryStage { horizon }),
        btree_set(1..600_u32, 1..8).prop_map(|looks| Schedule::Looks(Vec::from_iter(looks))),
    ]
}

fn minimise(problem: &Lagrangian, schedule: &Schedule) -> Optimum {
    problem.minimise(schedule, None, &Runtime::default()).unwrap()
}

/// The backward value is a difference of numbers as large as the multipliers.
fn rounding(problem: &Lagrangian) -> f64 {
    1e-11 * (problem.lambda.sum() + 1000.0)
}

#[test]
fn probabilities_sum_to_one() {
    check((problem(), schedule(), probability()), |(problem, schedule, theta)| {
        let stops =
            Stops::of(&minimise(&problem, &schedule).rule, &Model::BERNOULLI, &Runtime::default())
                .unwrap();
        let behaviour = stops.behaviour(theta);
        let decisions: f64 = (0..=problem.theta.len()).map(|j| behaviour.accepts(j)).sum();
        let sizes: f64 = stops.distribution(theta).iter().map(|&(_, chance)| chance).sum();
        assert!((decisions - 1.0).abs() < 1e-12 && (sizes - 1.0).abs() < 1e-12);
    });
}

#[test]
fn the_forward_pass_rebuilds_the_backward_value() {
    check((problem(), schedule()), |(problem, schedule)| {
        let (optimum, runtime) = (minimise(&problem, &schedule), &Runtime::default());
        let stops = Stops::of(&optimum.rule, &Model::BERNOULLI, runtime).unwrap();
        let ess = stops.ess_at_each(&problem.ess_at, runtime).unwrap();
        let chances = stops.chances(&problem.theta, problem.theta.len(), runtime).unwrap();
        let sampling: f64 = ess.iter().zip(&problem.weights).map(|(ess, w)| ess * w).sum();
        let forward = sampling + problem.charge_on(&chances);
        assert!(
            (forward - optimum.value).abs() < rounding(&problem),
            "{forward} {}",
            optimum.value
        );
    });
}

#[test]
fn a_longer_horizon_never_raises_the_value_of_a_test_that_must_decide() {
    check((problem(), schedule(), 1..200_u32), |(problem, schedule, more)| {
        let problem = Lagrangian { undecided: None, windows: Windows::OPEN, ..problem };
        let longer = minimise(&problem, &schedule.extended_to(schedule.horizon() + more));
        assert!(longer.value <= minimise(&problem, &schedule).value + rounding(&problem));
    });
}

#[test]
fn swapping_success_and_failure_mirrors_the_test() {
    check((problem(), schedule()), |(problem, schedule)| {
        let swap = |theta: &[f64]| theta.iter().map(|p| 1.0 - p).collect();
        let (theta, ess_at) = (swap(&problem.theta), swap(&problem.ess_at));
        let mirrored = Lagrangian { theta, ess_at, ..problem.clone() };
        let values = [&problem, &mirrored].map(|problem| minimise(problem, &schedule).value);
        assert!((values[0] - values[1]).abs() < rounding(&problem));
        // With a host, the engine is the one that decides even the cells that cannot matter.
        let [rule, mirrored] = [&problem, &mirrored].map(|problem| {
            problem.minimise(&schedule, Some(&|_, _, _| 0.0), &Runtime::default()).unwrap().rule
        });
        for n in schedule.looks() {
            let effects: Vec<Effect> = (0..=n).map(|s| rule.effect(n, s)).collect();
            assert_eq!(effects, Vec::from_iter((0..=n).rev().map(|s| mirrored.effect(n, s))));
        }
    });
}

#[test]
fn vectorised_and_plain_loops_give_the_same_bits() {
    check((problem(), schedule(), probability()), |(problem, schedule, theta)| {
        let [fastest, plain] = [Kernel::fastest(), Kernel::PLAIN].map(|kernel| {
            let mut runtime = Runtime::default();
            runtime.kernel = kernel;
            let optimum = problem.minimise(&schedule, None, &runtime).unwrap();
            let ess =
                Stops::of(&optimum.rule, &Model::BERNOULLI, &runtime).unwrap().behaviour(theta).ess;
            (optimum.rule, optimum.value, ess)
        });
        assert_eq!(fastest, plain);
    });
}

#[test]
fn a_rule_survives_encoding_and_damage_never_changes_it() {
    check((problem(), schedule(), any::<usize>(), 1..=255_u8), |(problem, schedule, at, bits)| {
        let (rule, runtime) = (minimise(&problem, &schedule).rule, &Runtime::default());
        let mut bytes = encode(&rule);
        assert_eq!(decode(&bytes, Support::Binary, runtime).as_ref(), Ok(&rule));
        let at = at % bytes.len();
        bytes[at] ^= bits;
        assert!(decode(&bytes, Support::Binary, runtime)
            .ok()
            .is_none_or(|decoded| decoded == rule));
    });
}

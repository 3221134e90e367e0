//! What the core knows of the values of `theta`, before there is any rule.

use extendr_api::prelude::*;
use multihypothesis_core::model::hypotheses::Hypotheses;
use multihypothesis_core::model::Model;

use crate::convert::integers;
use crate::host::answer;
use crate::problem::{classes, hypotheses};
use crate::theta_scale::{inward, ThetaScale};

// Each end that faces another class, and the position of its class. They are the same for any
// model.
#[extendr]
fn rs_inner_ends(theta: Robj) -> List {
    let classes = classes(theta).unwrap_or_default();
    let (classes, ends): (Vec<usize>, Vec<f64>) =
        Hypotheses { model: Model::BERNOULLI, classes }.inner_ends().into_iter().unzip();
    list!(class = integers(classes, |class| class as u32 + 1), ends = ends)
}

#[extendr]
fn rs_stabilised(problem: List, theta: &[f64], host: List) -> Robj {
    answer(&host, |_| {
        let model = hypotheses(&problem)?.model;
        Ok(inward(&problem, theta)?
            .iter()
            .map(|&theta| model.family().stabilised(theta))
            .collect::<Vec<f64>>())
    })
}

// A place beyond the scale stands for its end.
#[extendr]
fn rs_unstabilised(problem: List, places: &[f64], host: List) -> Robj {
    answer(&host, |_| {
        let model = hypotheses(&problem)?.model;
        let family = model.family();
        let [least, most] = <[f64; 2]>::from(family.range()).map(|end| family.stabilised(end));
        let value = |place: &f64| family.unstabilised(place.clamp(least, most));
        Ok(ThetaScale::of(&problem)?.all_outward(&places.iter().map(value).collect::<Vec<f64>>()))
    })
}

extendr_module! {
    mod values;
    fn rs_inner_ends;
    fn rs_stabilised;
    fn rs_unstabilised;
}

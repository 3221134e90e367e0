//! Calendar time.

use extendr_api::prelude::*;
use multihypothesis_core::evaluate::calendar::{Calendar, Outcome, Period};

use crate::convert::{field, numbers, optional};
use crate::host::answer;

// A `study` has the `rate` and `duration` of each period, and either a `median`, `dropout` and
// `ratio`, or a `delay` and `max_n`. The result is for each of its `sizes`, or else for each of its
// times `at`.
#[extendr]
fn rs_calendar(study: List, theta: f64, host: List) -> Robj {
    answer(&host, |runtime| {
        let periods = numbers(&study, "rate")?.into_iter().zip(numbers(&study, "duration")?);
        let periods: Vec<Period> =
            periods.map(|(rate, duration)| Period { rate, duration }).collect();
        let number = |name: &str| field::<f64>(&study, name);
        let outcome = match optional(&study, "median")? {
            Some(control_median) => Outcome::Event {
                control_median,
                theta,
                ratio: number("ratio")?,
                dropout: number("dropout")?,
            },
            None => Outcome::Delayed { delay: number("delay")?, max_n: number("max_n")? },
        };
        let calendar = Calendar { periods: &periods, outcome };
        let (mut sizes, mut times) = (numbers(&study, "sizes")?, numbers(&study, "at")?);
        let steps = 100 * periods.len();
        if times.is_empty() {
            times = runtime.map(sizes.len(), 64 * steps, |i| calendar.time_of(sizes[i]))?;
        } else {
            sizes = runtime.map(times.len(), steps, |i| calendar.size(times[i]))?;
        }
        let enrolled = runtime.map(times.len(), steps, |i| calendar.enrolled(times[i]))?;
        Ok(list!(n = sizes, time = times, enrolled = enrolled))
    })
}

extendr_module! {
    mod calendar;
    fn rs_calendar;
}

//! An exported Rust oracle behaves as the linked one does, and its faults become errors.

use std::ffi::{c_char, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind, panic_any};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use qprefine::oracle::{Activity::*, Answer, Claim, Effort, Info, OracleError, Request, Reuse};

use super::*;
use crate::export::{Constructed, Constructors, Exports, entry};

static DROPS: AtomicUsize = AtomicUsize::new(0);

/// Does what its last option says.
#[derive(Default)]
struct Mock {
    key: String,
    value: String,
}

/// A panic's payload that panics again.
struct Bomb;

impl Drop for Bomb {
    fn drop(&mut self) {
        panic!("in the payload");
    }
}

impl Drop for Mock {
    fn drop(&mut self) {
        if self.key == "panic-in-drop" {
            DROPS.fetch_add(1, Relaxed);
            panic!("in drop");
        }
    }
}

impl<F: Float> Oracle<F> for Mock {
    fn info(&self) -> Info {
        assert!(self.key != "panic-in-info", "in info");
        let mut info = Info::new(format!("mock:{}", self.key), format!("\0é{}", self.value));
        [info.working_set, info.hot_start, info.reliable_mode] = ["w", "h", "r"].map(|a| self.value == a);
        info.takes_rows = self.value == "r";
        info.options = vec![(self.key.clone(), format!("={}", self.value)); 2];
        info
    }

    fn set_option(&mut self, key: &str, value: &str) -> Result<(), OracleError> {
        match key {
            "failed" => return Err(OracleError::Failed(value.repeat(5000))),
            "unsupported" => return Err(OracleError::Unsupported(format!("a\0{value}"))),
            "bad" => return Err(OracleError::BadOption(value.into())),
            "panic-in-option" => panic!("in option {value}"),
            _ => (self.key, self.value) = (key.into(), value.into()),
        }
        Ok(())
    }

    fn solve(&mut self, qp: &Qp<F>, request: &Request<'_>) -> Result<Answer<F>, OracleError> {
        let claims = [Claim::Optimal, Claim::Inaccurate, Claim::Infeasible, Claim::Unbounded, Claim::Stopped];
        let iterations = request.iteration_limit.unwrap_or(u64::MAX);
        let mut answer =
            Answer::new(claims[(iterations % 5) as usize], qp.cost.clone(), qp.rhs.clone(), iterations);
        answer.working_set = request.working_set.map(|set| set.iter().rev().copied().collect());
        answer.solver_time = request.time_limit;
        match self.key.as_str() {
            "echo" => {
                let Request { reuse, effort, working_set, iteration_limit, time_limit, interrupt, .. } =
                    *request;
                let poll = |poll| std::thread::scope(|scope| scope.spawn(poll).join().unwrap());
                let seen = (qp, reuse, effort, working_set, iteration_limit, time_limit, interrupt.map(poll));
                return Err(OracleError::Unsupported(format!("{seen:?}")));
            }
            "nan" => answer.x.fill(F::from_f64(f64::NAN)),
            "long-x" => answer.x.push(F::one()),
            "short-y" => answer.y.clear(),
            "long-set" => answer.working_set = Some(vec![Free; 1000]),
            "panic" => panic!("in solve"),
            "bomb" => panic_any(Bomb),
            _ => {}
        }
        Ok(answer)
    }
}

struct Working;

impl Exports for Working {
    const CONSTRUCTORS: Constructors = Constructors {
        f32: Some(|| Constructed::construct(Mock::default)),
        f64: Some(|| Constructed::construct(|| Ok(Mock::default()))),
        f64x2: Some(|| Constructed::construct(Mock::default)),
    };
}

fn mock(key: &str) -> Box<dyn Oracle<f64>> {
    let mut oracle = f64_oracle(&load(entry::<Working>()).unwrap());
    oracle.set_option(key, "").unwrap();
    oracle
}

#[test]
fn an_older_host_is_told_of_no_options() {
    unsafe extern "C" fn count(calls: *mut c_void, _: *const c_char, _: usize) {
        // SAFETY: the context is the counter below.
        unsafe { *calls.cast::<usize>() += 1 }
    }
    let mut calls = 0_usize;
    let text = abi::Text { context: (&raw mut calls).cast(), append: count };
    let size = std::mem::offset_of!(abi::Info, options);
    let mut info = abi::Info { size, name: &text, version: &text, abilities: 0, options: &text };
    // SAFETY: the descriptor is static, and its functions are called as the header says.
    unsafe {
        let (oracle, mut state) = (*entry::<Working>().f64, std::ptr::null_mut());
        assert_eq!(oracle.create.unwrap()(&mut state, &text), abi::OK);
        assert_eq!(oracle.describe.unwrap()(state, &mut info, &text), abi::OK);
        oracle.destroy.unwrap()(state);
    }
    assert_eq!(calls, 2, "only the name and the version are written");
}

fn failed<T>(message: &str) -> Result<T, OracleError> {
    Err(OracleError::Failed(message.into()))
}

fn assert_same_as_linked<F: Float>(loaded: &mut dyn Oracle<F>) {
    let linked: &mut dyn Oracle<F> = &mut Mock::default();
    let none = SparseMatrix::zeros(0, 0);
    let empty =
        Qp { hessian: none.clone(), cost: vec![], matrix: none, rhs: vec![], lower: vec![], upper: vec![] };
    let interrupts: [Option<&(dyn Fn() -> bool + Sync)>; 3] = [None, Some(&|| false), Some(&|| true)];
    let options =
        [("echo", "w"), ("nan", "h"), ("", "r"), ("failed", "ü"), ("unsupported", "b"), ("bad", "c")];
    for (key, value) in options {
        assert_eq!(loaded.set_option(key, value), linked.set_option(key, value));
        assert_eq!(loaded.info(), linked.info());
        for (qp, k) in [&problem(), &empty].into_iter().flat_map(|qp| (0..12).map(move |k| (qp, k))) {
            let mut request = Request::default();
            request.reuse = [Reuse::Nothing, Reuse::Pattern, Reuse::Matrices][k % 3];
            request.effort = [Effort::Fast, Effort::Reliable][k % 2];
            request.working_set = (k % 4 > 0).then_some(&[Free, Lower, Upper, Held][..qp.variables()]);
            request.iteration_limit = (k < 10).then_some(k as u64);
            request.time_limit = (k != 1).then_some(Duration::new(1_000_000_000, 1) * k as u32);
            request.interrupt = interrupts[k / 4];
            // `Debug` tells −0 from 0, and lets NaN equal NaN.
            assert_eq!(
                format!("{:?}", loaded.solve(qp, &request)),
                format!("{:?}", linked.solve(qp, &request))
            );
        }
    }
}

#[test]
fn every_field_crosses_in_every_precision() {
    let plugin = load(entry::<Working>()).unwrap();
    assert_eq!(plugin.precisions(), [Precision::F32, Precision::F64, Precision::F64x2]);
    for precision in plugin.precisions() {
        let oracle = plugin.oracle(precision).unwrap();
        assert_eq!(oracle.precision(), precision);
        match oracle {
            AnyOracle::F32(mut oracle) => assert_same_as_linked(&mut *oracle),
            AnyOracle::F64(mut oracle) => assert_same_as_linked(&mut *oracle),
            AnyOracle::F64x2(mut oracle) => assert_same_as_linked(&mut *oracle),
            other => panic!("{other:?} is untested"),
        }
    }
}

#[test]
fn wrong_lengths_and_panics_are_errors() {
    for (key, message) in [
        ("long-x", "the oracle's x has length 5, not 4"),
        ("short-y", "the oracle's y has length 0, not 2"),
        ("long-set", "the oracle's working set has length 1000, not 4"),
        ("panic", "the oracle panicked: in solve"),
        ("bomb", "the oracle panicked: no message"),
    ] {
        assert_eq!(mock(key).solve(&problem(), &Request::default()), failed(message));
    }
    assert_eq!(mock("").set_option("panic-in-option", "1"), failed("the oracle panicked: in option 1"));
    assert_eq!(mock("").set_option("panic-in-info", ""), failed("the oracle panicked: in info"));
    drop(mock("panic-in-drop"));
    assert_eq!(DROPS.load(Relaxed), 1);
}

#[test]
fn nothing_is_reused_after_a_panic_or_a_refusal() {
    let mut request = Request::default();
    request.reuse = Reuse::Matrices;
    let short = Qp { upper: vec![], ..problem() };
    for (key, qp) in [("panic", problem()), ("", short)] {
        let mut oracle = mock(key);
        assert!(oracle.solve(&qp, &request).is_err());
        oracle.set_option("echo", "").unwrap();
        for reuse in ["Nothing", "Matrices"] {
            assert!(oracle.solve(&problem(), &request).unwrap_err().to_string().contains(reuse));
        }
    }
}

#[test]
fn the_host_refuses_what_c_would_misread() {
    let mut request = Request::default();
    request.working_set = Some(&[Free]);
    let answer = mock("").solve(&problem(), &request);
    assert_eq!(answer, failed("the starting working set needs one entry per variable"));
    assert!(matches!(mock("").set_option("key", "1\0"), Err(OracleError::BadOption(_))));
}

#[test]
fn a_panic_of_the_interrupt_goes_round_the_plugin() {
    let mut request = Request::default();
    request.interrupt = Some(&|| panic_any(7_u8));
    let payload = catch_unwind(AssertUnwindSafe(|| mock("echo").solve(&problem(), &request))).unwrap_err();
    assert_eq!(payload.downcast_ref(), Some(&7_u8));
}

#[test]
fn constructors_may_fail_panic_or_be_missing() {
    struct Broken;
    impl Exports for Broken {
        const CONSTRUCTORS: Constructors = Constructors {
            f32: Some(|| Constructed::construct(|| failed::<Mock>("no licence"))),
            f64: None,
            f64x2: Some(|| panic!("in create")),
        };
    }
    let plugin = load(entry::<Broken>()).unwrap();
    let error = |precision| plugin.oracle(precision).unwrap_err().to_string();
    assert_eq!(error(Precision::F32), "mock cannot start its oracle: no licence");
    assert_eq!(error(Precision::F64), "mock does not compute in f64, only in f32, f64x2");
    assert_eq!(error(Precision::F64x2), "mock cannot start its oracle: the oracle panicked: in create");
}

//! The host's side: the functions of the C ABI behind a Rust [`Oracle`].
//!
//! A plugin is trusted to stay within the memory that it is given, and in nothing else. Results
//! are read from the host's own buffers, never through pointers that the plugin could have changed.

use std::any::Any;
use std::ffi::{CStr, CString, c_char, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Mutex, PoisonError};
use std::{mem, ptr, slice};

use qprefine::oracle::{Activity, Answer, Claim, Info, Oracle, OracleError, Qp, Request, Reuse, Rows};
use qprefine::scalar::Float;
use qprefine::sparse::SparseMatrix;

use crate::abi;
use crate::codes::{Coded, decode_status, decode_time, encode_time};

/// The byte with which outputs are preset. It is no activity, and a float made of it is a NaN
/// that arithmetic does not produce.
const UNWRITTEN: u8 = 0xff;

/// A descriptor that has its required functions. They keep the header's promises about memory.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Functions<F> {
    pub descriptor: abi::Descriptor<F>,
    pub describe: abi::Describe,
    pub solve: abi::Solve<F>,
}

/// One instance of a plugin's oracle.
pub(crate) struct Instance<F> {
    functions: Functions<F>,
    state: *mut c_void,
    info: Info,
    /// The last problem reached the plugin, so that a [`Reuse`] means the same to both sides.
    may_reuse: bool,
}

// SAFETY: the header lets the calls on an instance come from different threads.
unsafe impl<F> Send for Instance<F> {}

impl<F: Float> Instance<F> {
    pub(crate) fn new(functions: Functions<F>) -> Result<Self, OracleError> {
        let mut state = ptr::null_mut();
        if let Some(create) = functions.descriptor.create {
            // SAFETY: both arguments outlive the call.
            call(|error| unsafe { create(&mut state, error) })?;
        }
        let mut instance = Self { functions, state, info: Info::new("", ""), may_reuse: true };
        instance.info = instance.describe()?;
        Ok(instance)
    }

    fn describe(&mut self) -> Result<Info, OracleError> {
        let (mut name, mut version, mut options) = (Vec::new(), Vec::new(), Vec::new());
        let texts = [text(&mut name), text(&mut version), text(&mut options)];
        let mut out = abi::Info {
            size: size_of::<abi::Info>(),
            name: &texts[0],
            version: &texts[1],
            abilities: 0,
            options: &texts[2],
        };
        // SAFETY: the state is live and ours alone, and the other arguments outlive the call.
        call(|error| unsafe { (self.functions.describe)(self.state, &mut out, error) })?;
        let (Ok(name), Ok(version)) = (String::from_utf8(name), String::from_utf8(version)) else {
            return Err(fault("gave a name or a version that is not UTF-8"));
        };
        if name.is_empty() {
            return Err(fault("gave no name"));
        }
        let mut info = Info::new(name, version);
        info.working_set = out.abilities & abi::ABILITY_WORKING_SET != 0;
        info.hot_start = out.abilities & abi::ABILITY_HOT_START != 0;
        info.reliable_mode = out.abilities & abi::ABILITY_RELIABLE_MODE != 0;
        info.takes_rows = out.abilities & abi::ABILITY_ROWS != 0;
        for line in String::from_utf8_lossy(&options).lines() {
            let (key, value) = line
                .split_once('=')
                .ok_or_else(|| fault(&format!("gave the option {line:?} without `=`")))?;
            info.options.push((key.into(), value.into()));
        }
        Ok(info)
    }
}

impl<F> Drop for Instance<F> {
    fn drop(&mut self) {
        if let Some(destroy) = self.functions.descriptor.destroy {
            // SAFETY: the state is live, and this is the last call on it.
            unsafe { destroy(self.state) }
        }
    }
}

impl<F: Float> Oracle<F> for Instance<F> {
    fn info(&self) -> Info {
        self.info.clone()
    }

    fn set_option(&mut self, key: &str, value: &str) -> Result<(), OracleError> {
        let Some(set_option) = self.functions.descriptor.set_option else {
            return Err(OracleError::BadOption(format!("unknown option `{key}`: this oracle has none")));
        };
        let (Ok(c_key), Ok(c_value)) = (CString::new(key), CString::new(value)) else {
            return Err(OracleError::BadOption(format!("option {key:?} contains a zero byte")));
        };
        // SAFETY: the state is live and ours alone, and the other arguments outlive the call.
        call(|error| unsafe { set_option(self.state, c_key.as_ptr(), c_value.as_ptr(), error) })?;
        self.info = self.describe()?;
        Ok(())
    }

    fn solve(&mut self, qp: &Qp<F>, request: &Request<'_>) -> Result<Answer<F>, OracleError> {
        self.call_solve(qp, None, request)
    }

    fn solve_rows(
        &mut self,
        qp: &Qp<F>,
        rows: &Rows<F>,
        request: &Request<'_>,
    ) -> Result<Answer<F>, OracleError> {
        if self.info.takes_rows {
            self.call_solve(qp, Some(rows), request)
        } else {
            WithSlacks(self).solve_rows(qp, rows, request)
        }
    }
}

/// An instance with the trait's own `solve_rows`, for a plugin that takes equations alone.
struct WithSlacks<'a, F>(&'a mut Instance<F>);

impl<F: Float> Oracle<F> for WithSlacks<'_, F> {
    fn info(&self) -> Info {
        self.0.info()
    }

    fn solve(&mut self, qp: &Qp<F>, request: &Request<'_>) -> Result<Answer<F>, OracleError> {
        self.0.solve(qp, request)
    }
}

impl<F: Float> Instance<F> {
    fn call_solve(
        &mut self,
        qp: &Qp<F>,
        rows: Option<&Rows<F>>,
        request: &Request<'_>,
    ) -> Result<Answer<F>, OracleError> {
        // The plugin takes the arrays' lengths on trust.
        let may_reuse = mem::take(&mut self.may_reuse);
        rows.map_or_else(|| qp.validate(), |rows| rows.validate(qp))?;
        let n = qp.variables();
        let places = n + rows.map_or(0, |_| qp.rows());
        if request.working_set.is_some_and(|set| set.len() != places) {
            let each = if rows.is_some() { "variable and row" } else { "variable" };
            return Err(OracleError::Failed(format!("the starting working set needs one entry per {each}")));
        }
        self.may_reuse = true;

        let start: Option<Vec<u8>> = request.working_set.map(|set| set.iter().map(|a| a.encode()).collect());
        let mut hot_start = abi::HotStart {
            activities: start.as_ref().map_or(ptr::null(), Vec::as_ptr),
            reuse: if may_reuse { request.reuse } else { Reuse::Nothing }.encode(),
        };
        let mut activities = vec![UNWRITTEN; places];
        let mut sides = rows.map(|rows| abi::Rows {
            lower: rows.lower.as_ptr(),
            upper: rows.upper.as_ptr(),
            start: rows.start.as_ref().map_or(ptr::null(), Vec::as_ptr),
        });
        let mut working_set = abi::WorkingSet { activities: activities.as_mut_ptr(), written: 0 };
        let context = Context {
            interrupt: request.interrupt,
            panic: Mutex::new(None),
            hot_start: &raw mut hot_start,
            working_set: &raw mut working_set,
            rows: sides.as_mut().map_or(ptr::null_mut(), |sides| ptr::from_mut(sides).cast()),
        };
        let (mut x, mut y) = (unwritten::<F>(n), unwritten::<F>(qp.rows()));
        let mut out = abi::Answer {
            size: size_of::<abi::Answer<F>>(),
            x: x.as_mut_ptr(),
            y: y.as_mut_ptr(),
            iterations: 0,
            solver_time_ns: abi::NONE,
            claim: 0,
        };

        let (problem, request) = (view_problem(qp), view_request(request, &context));
        // SAFETY: the state is live and ours alone. The arrays outlive the call, and were checked
        // or made to have the lengths that the header states.
        let result =
            call(|error| unsafe { (self.functions.solve)(self.state, &problem, &request, &mut out, error) });
        if let Some(payload) = context.panic.into_inner().unwrap_or_else(PoisonError::into_inner) {
            resume_unwind(payload);
        }
        result?;

        let claim = Claim::decode(out.claim).ok_or_else(|| match out.claim {
            0 => fault("left its claim unwritten"),
            code => fault(&format!("made the unknown claim {code}")),
        })?;
        let mut answer = Answer::new(claim, written(x, "x")?, written(y, "y")?, out.iterations);
        answer.solver_time = decode_time(out.solver_time_ns);
        answer.working_set =
            (working_set.written != 0).then(|| decode_working_set(&activities)).transpose()?;
        Ok(answer)
    }
}

fn view_problem<F: Float>(qp: &Qp<F>) -> abi::Problem<F> {
    let view = |matrix: &SparseMatrix<F>| abi::Matrix {
        starts: matrix.starts().as_ptr(),
        indices: matrix.indices().as_ptr(),
        values: matrix.values().as_ptr(),
    };
    abi::Problem {
        size: size_of::<abi::Problem<F>>(),
        variables: qp.variables(),
        rows: qp.rows(),
        hessian: view(&qp.hessian),
        cost: qp.cost.as_ptr(),
        matrix: view(&qp.matrix),
        rhs: qp.rhs.as_ptr(),
        lower: qp.lower.as_ptr(),
        upper: qp.upper.as_ptr(),
    }
}

fn view_request(request: &Request<'_>, context: &Context<'_>) -> abi::Request {
    abi::Request {
        size: size_of::<abi::Request>(),
        iteration_limit: request.iteration_limit.unwrap_or(abi::NONE),
        time_limit_ns: encode_time(request.time_limit),
        effort: request.effort.encode(),
        context: ptr::from_ref(context).cast_mut().cast(),
        interrupted: request.interrupt.map(|_| interrupted as _),
        extension,
    }
}

/// What the host's callbacks need during one solve.
struct Context<'a> {
    interrupt: Option<&'a (dyn Fn() -> bool + Sync)>,
    /// A panic of `interrupt`, which stops the solve and goes on once the plugin has returned.
    panic: Mutex<Option<Box<dyn Any + Send>>>,
    hot_start: *mut abi::HotStart,
    working_set: *mut abi::WorkingSet,
    /// An `abi::Rows` in the oracle's float, or null.
    rows: *mut c_void,
}

unsafe extern "C" fn interrupted(context: *mut c_void) -> i32 {
    // SAFETY: the plugin hands back the request's context, during the solve.
    let Some(context) = (unsafe { context.cast::<Context<'_>>().as_ref() }) else { return 0 };
    let poll = AssertUnwindSafe(|| context.interrupt.is_some_and(|interrupt| interrupt()));
    catch_unwind(poll).map(i32::from).unwrap_or_else(|payload| {
        // Dropping an earlier payload could panic.
        mem::forget(context.panic.lock().unwrap_or_else(PoisonError::into_inner).replace(payload));
        1
    })
}

unsafe extern "C" fn extension(context: *mut c_void, name: *const c_char) -> *mut c_void {
    if context.is_null() || name.is_null() {
        return ptr::null_mut();
    }
    // SAFETY: the plugin hands back the request's context, during the solve, with a C string.
    let (context, name) = unsafe { (&*context.cast::<Context<'_>>(), CStr::from_ptr(name)) };
    match name {
        _ if name == abi::EXT_HOT_START => context.hot_start.cast(),
        _ if name == abi::EXT_WORKING_SET => context.working_set.cast(),
        _ if name == abi::EXT_ROWS => context.rows,
        _ => ptr::null_mut(),
    }
}

/// Calls one of the plugin's functions with a text for its error.
fn call(function: impl FnOnce(&abi::Text) -> abi::Status) -> Result<(), OracleError> {
    let mut message = Vec::new();
    let status = function(&text(&mut message));
    decode_status(status, &message)
}

/// A text that appends to `buffer`, which must outlive its use.
fn text(buffer: &mut Vec<u8>) -> abi::Text {
    unsafe extern "C" fn append(buffer: *mut c_void, bytes: *const c_char, length: usize) {
        // A length beyond `isize` is the -1 of a failed C call.
        if !buffer.is_null() && !bytes.is_null() && isize::try_from(length).is_ok() {
            // SAFETY: the plugin hands back the text's context, with this many bytes.
            unsafe { (*buffer.cast::<Vec<u8>>()).extend(slice::from_raw_parts(bytes.cast::<u8>(), length)) }
        }
    }
    abi::Text { context: ptr::from_mut(buffer).cast(), append }
}

fn unwritten<F: Float>(length: usize) -> Vec<F> {
    let mut values = vec![F::zero(); length];
    // SAFETY: `Float` is sealed, and any bits are a value of its three types.
    unsafe { values.as_mut_ptr().write_bytes(UNWRITTEN, length) };
    values
}

fn written<F: Float>(values: Vec<F>, name: &str) -> Result<Vec<F>, OracleError> {
    // SAFETY: none of the three floats has padding.
    let bytes = unsafe { slice::from_raw_parts(values.as_ptr().cast::<u8>(), size_of_val(&values[..])) };
    // Each half of a double-double counts on its own.
    let word = size_of::<F>().min(size_of::<f64>());
    match bytes.chunks_exact(word).position(|word| word.iter().all(|&byte| byte == UNWRITTEN)) {
        Some(k) => Err(fault(&format!("left {name}[{}] unwritten", k * word / size_of::<F>()))),
        None => Ok(values),
    }
}

fn decode_working_set(codes: &[u8]) -> Result<Vec<Activity>, OracleError> {
    let decode = |(j, &code)| {
        Activity::decode(code).ok_or_else(|| match code {
            UNWRITTEN => fault(&format!("left the activity of variable {j} unwritten")),
            _ => fault(&format!("gave variable {j} the unknown activity {code}")),
        })
    };
    codes.iter().enumerate().map(decode).collect()
}

fn fault(what: &str) -> OracleError {
    OracleError::Failed(format!("the plugin {what}"))
}

//! The plugin's side: a Rust [`Oracle`] behind the functions of the C ABI.
//!
//! Every `unsafe` function here requires that its caller, the host, keeps the header's promises.

use std::any::Any;
use std::ffi::{CStr, c_char, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{mem, ptr, slice};

use qprefine::oracle::{Activity, Answer, Effort, Oracle, OracleError, Qp, Request, Reuse, Rows};
use qprefine::scalar::{DoubleDouble, Float};
use qprefine::sparse::SparseMatrix;

use crate::abi;
use crate::codes::{Coded, decode_count, decode_time, encode_error, encode_time};

/// Makes this crate, a `cdylib`, a plugin.
///
/// List a constructor for each of the precisions `f32`, `f64` and `f64x2` that the solver has. A
/// constructor takes no arguments, and returns an [`Oracle`] or a `Result` of one with an
/// [`OracleError`]. A panic in it or in the oracle becomes [`OracleError::Failed`], unless the
/// crate is built with `panic = "abort"`.
///
/// ```
/// #![forbid(unsafe_code)]
/// use qprefine::oracle::{Answer, Claim, Info, Oracle, OracleError, Qp, Request};
///
/// /// Answers with the point of the bounds' box that is nearest to zero.
/// struct Clamp;
///
/// impl Oracle<f64> for Clamp {
///     fn info(&self) -> Info {
///         Info::new("clamp", "1.0")
///     }
///
///     fn solve(&mut self, qp: &Qp<f64>, _: &Request<'_>) -> Result<Answer<f64>, OracleError> {
///         let x = qp.lower.iter().zip(&qp.upper).map(|(&l, &u)| f64::clamp(0.0, l, u));
///         Ok(Answer::new(Claim::Inaccurate, x.collect(), vec![0.0; qp.rows()], 0))
///     }
/// }
///
/// qprefine_plugin::export!(f64: || Clamp);
/// # fn main() {}
/// ```
#[macro_export]
macro_rules! export {
    ($($precision:ident: $constructor:expr),+ $(,)?) => {
        const _: () = {
            struct __QprefineExports;

            impl $crate::__private::Exports for __QprefineExports {
                #[allow(clippy::needless_update, reason = "a plugin may list every precision")]
                const CONSTRUCTORS: $crate::__private::Constructors = $crate::__private::Constructors {
                    $($precision: ::core::option::Option::Some(|| {
                        $crate::__private::Constructed::construct($constructor)
                    }),)+
                    ..$crate::__private::Constructors::NONE
                };
            }

            #[unsafe(export_name = "qprefine_plugin")]
            static __QPREFINE_ENTRY: $crate::__private::Entry =
                $crate::__private::entry::<__QprefineExports>();
        };
    };
}

type Created<F> = Result<Box<dyn Oracle<F>>, OracleError>;

/// The arguments of [`export!`].
pub struct Constructors {
    /// For `f32`.
    pub f32: Option<fn() -> Created<f32>>,
    /// For `f64`.
    pub f64: Option<fn() -> Created<f64>>,
    /// For double-double.
    pub f64x2: Option<fn() -> Created<DoubleDouble>>,
}

impl Constructors {
    /// No precision.
    pub const NONE: Self = Self { f32: None, f64: None, f64x2: None };
}

/// Carries constructors in a type, because C functions capture no values.
pub trait Exports {
    /// The constructors.
    const CONSTRUCTORS: Constructors;
}

/// What a constructor may return. `FALLIBLE` keeps the two implementations apart.
pub trait Constructed<F: Float, const FALLIBLE: bool>: Sized {
    /// Calls `constructor` and boxes its oracle.
    fn construct(constructor: impl FnOnce() -> Self) -> Created<F>;
}

impl<F: Float, O: Oracle<F> + 'static> Constructed<F, false> for O {
    fn construct(constructor: impl FnOnce() -> Self) -> Created<F> {
        Ok(Box::new(constructor()))
    }
}

impl<F: Float, O: Oracle<F> + 'static> Constructed<F, true> for Result<O, OracleError> {
    fn construct(constructor: impl FnOnce() -> Self) -> Created<F> {
        Ok(Box::new(constructor()?))
    }
}

/// A pointer to the descriptor of one precision, or null if it has no constructor.
macro_rules! descriptor {
    ($exports:ty, $precision:ident, $float:ty) => {{
        unsafe extern "C" fn new<E: Exports>(
            state: *mut *mut c_void,
            error: *const abi::Text,
        ) -> abi::Status {
            // SAFETY: the host's arguments, passed on.
            unsafe { create(E::CONSTRUCTORS.$precision, state, error) }
        }
        let descriptor: &'static _ = &const {
            abi::Descriptor {
                size: size_of::<abi::Descriptor<$float>>(),
                create: Some(new::<$exports>),
                destroy: Some(destroy::<$float>),
                describe: Some(describe::<$float>),
                set_option: Some(set_option::<$float>),
                solve: Some(solve::<$float>),
            }
        };
        if <$exports>::CONSTRUCTORS.$precision.is_some() { ptr::from_ref(descriptor) } else { ptr::null() }
    }};
}

/// The entry of the plugin that has the constructors of `E`.
pub const fn entry<E: Exports>() -> abi::Entry {
    abi::Entry {
        abi_version: abi::VERSION,
        size: size_of::<abi::Entry>(),
        f64: descriptor!(E, f64, f64),
        extension: Some(extension::<E>),
    }
}

unsafe extern "C" fn extension<E: Exports>(name: *const c_char) -> *const c_void {
    // SAFETY: the host passes a C string.
    match unsafe { CStr::from_ptr(name) } {
        name if name == abi::EXT_F32 => descriptor!(E, f32, f32).cast(),
        name if name == abi::EXT_F64X2 => descriptor!(E, f64x2, DoubleDouble).cast(),
        _ => ptr::null(),
    }
}

/// What the opaque state points to.
struct State<F> {
    oracle: Box<dyn Oracle<F>>,
    /// The oracle returned from the last solve. After a panic, what it kept may be half updated.
    may_reuse: bool,
}

unsafe fn create<F: Float>(
    constructor: Option<fn() -> Created<F>>,
    state: *mut *mut c_void,
    error: *const abi::Text,
) -> abi::Status {
    let body = || {
        let constructor = constructor.ok_or_else(|| OracleError::Unsupported("no such precision".into()))?;
        let instance = Box::new(State { oracle: constructor()?, may_reuse: true });
        // SAFETY: the host gives room for one pointer.
        unsafe { state.write(Box::into_raw(instance).cast()) };
        Ok(())
    };
    // SAFETY: `error` is the host's.
    unsafe { report(error, body) }
}

unsafe extern "C" fn destroy<F: Float>(state: *mut c_void) {
    // SAFETY: `create` made the box, and this is the last call on it.
    let state = unsafe { Box::from_raw(state.cast::<State<F>>()) };
    // Nobody is left to tell of a destructor's panic.
    let _ = catch(|| drop(state));
}

unsafe extern "C" fn describe<F: Float>(
    state: *mut c_void,
    out: *mut abi::Info,
    error: *const abi::Text,
) -> abi::Status {
    // SAFETY: `create` made the state, calls on it do not overlap, and the rest is the host's.
    unsafe {
        report(error, || {
            let info = (*state.cast::<State<F>>()).oracle.info();
            write((*out).name, &info.name);
            write((*out).version, &info.version);
            (*out).abilities = u64::from(info.working_set) * abi::ABILITY_WORKING_SET
                + u64::from(info.hot_start) * abi::ABILITY_HOT_START
                + u64::from(info.reliable_mode) * abi::ABILITY_RELIABLE_MODE
                + u64::from(info.takes_rows) * abi::ABILITY_ROWS;
            if (*out).size > mem::offset_of!(abi::Info, options) {
                for (key, value) in &info.options {
                    write((*out).options, &(format!("{key}={value}").replace('\n', " ") + "\n"));
                }
            }
            Ok(())
        })
    }
}

unsafe extern "C" fn set_option<F: Float>(
    state: *mut c_void,
    key: *const c_char,
    value: *const c_char,
    error: *const abi::Text,
) -> abi::Status {
    // SAFETY: as in `describe`; the key and the value are C strings.
    unsafe {
        report(error, || match (CStr::from_ptr(key).to_str(), CStr::from_ptr(value).to_str()) {
            (Ok(key), Ok(value)) => (*state.cast::<State<F>>()).oracle.set_option(key, value),
            _ => Err(OracleError::BadOption("the option is not UTF-8".into())),
        })
    }
}

unsafe extern "C" fn solve<F: Float>(
    state: *mut c_void,
    problem: *const abi::Problem<F>,
    request: *const abi::Request,
    out: *mut abi::Answer<F>,
    error: *const abi::Text,
) -> abi::Status {
    // SAFETY: as in `describe`; the arrays and the extensions have the sizes of the problem.
    unsafe {
        report(error, || {
            let (state, request) = (&mut *state.cast::<State<F>>(), &*request);
            let may_reuse = mem::take(&mut state.may_reuse);
            let qp = read_problem(&*problem)?;
            let rows = read_rows(request, qp.rows());
            let places = qp.variables() + if rows.is_some() { qp.rows() } else { 0 };
            let (reuse, working_set) = read_hot_start(request, places);
            let interrupt = || request.interrupted.is_some_and(|poll| poll(request.context) != 0);
            let interrupt: &(dyn Fn() -> bool + Sync) = &interrupt;

            let mut ours = Request::default();
            ours.reuse = if may_reuse { reuse } else { Reuse::Nothing };
            ours.effort = Effort::decode(request.effort).unwrap_or_default();
            ours.working_set = working_set.as_deref();
            ours.iteration_limit = decode_count(request.iteration_limit);
            ours.time_limit = decode_time(request.time_limit_ns);
            ours.interrupt = request.interrupted.map(|_| interrupt);

            let answer = match &rows {
                Some(rows) => state.oracle.solve_rows(&qp, rows, &ours),
                None => state.oracle.solve(&qp, &ours),
            };
            state.may_reuse = true;
            write_answer(&answer?, &qp, places, request, &mut *out)
        })
    }
}

unsafe fn read_problem<F: Float>(problem: &abi::Problem<F>) -> Result<Qp<F>, OracleError> {
    let (n, m) = (problem.variables, problem.rows);
    // SAFETY: the header states these lengths.
    unsafe {
        let matrix = |matrix: &abi::Matrix<F>, rows| {
            let starts = read(matrix.starts, n + 1);
            let (indices, values) = (read(matrix.indices, starts[n]), read(matrix.values, starts[n]));
            SparseMatrix::from_columns(rows, starts, indices, values)
                .map_err(|error| OracleError::Failed(error.to_string()))
        };
        Ok(Qp {
            hessian: matrix(&problem.hessian, n)?,
            cost: read(problem.cost, n),
            matrix: matrix(&problem.matrix, m)?,
            rhs: read(problem.rhs, m),
            lower: read(problem.lower, n),
            upper: read(problem.upper, n),
        })
    }
}

unsafe fn read_rows<F: Float>(request: &abi::Request, count: usize) -> Option<Rows<F>> {
    // SAFETY: the extension of this name is null or a `Rows`, whose arrays have an entry per row.
    unsafe {
        let theirs = (request.extension)(request.context, abi::EXT_ROWS.as_ptr());
        let theirs = theirs.cast::<abi::Rows<F>>().as_ref()?;
        let mut rows = Rows::new(read(theirs.lower, count), read(theirs.upper, count));
        rows.start = (!theirs.start.is_null()).then(|| read(theirs.start, count));
        Some(rows)
    }
}

/// Hints that are missing or not understood give a cold start.
unsafe fn read_hot_start(request: &abi::Request, places: usize) -> (Reuse, Option<Vec<Activity>>) {
    // SAFETY: the extension of this name is null or a `HotStart`, with so many activities.
    unsafe {
        let hot = (request.extension)(request.context, abi::EXT_HOT_START.as_ptr());
        let Some(hot) = hot.cast::<abi::HotStart>().as_ref() else { return (Reuse::Nothing, None) };
        let codes = (!hot.activities.is_null()).then(|| read(hot.activities, places));
        let working_set = codes.and_then(|codes| codes.into_iter().map(Activity::decode).collect());
        (Reuse::decode(hot.reuse).unwrap_or_default(), working_set)
    }
}

unsafe fn write_answer<F: Float>(
    answer: &Answer<F>,
    qp: &Qp<F>,
    places: usize,
    request: &abi::Request,
    out: &mut abi::Answer<F>,
) -> Result<(), OracleError> {
    // SAFETY: the host's arrays have these lengths, and the extension is null or a `WorkingSet`.
    unsafe {
        fill(out.x, qp.variables(), &answer.x, "x")?;
        fill(out.y, qp.rows(), &answer.y, "y")?;
        let room = (request.extension)(request.context, abi::EXT_WORKING_SET.as_ptr());
        if let (Some(set), Some(room)) = (&answer.working_set, room.cast::<abi::WorkingSet>().as_mut()) {
            let codes: Vec<u8> = set.iter().map(|activity| activity.encode()).collect();
            fill(room.activities, places, &codes, "working set")?;
            room.written = 1;
        }
    }
    out.iterations = answer.iterations;
    out.solver_time_ns = encode_time(answer.solver_time);
    out.claim = answer.claim.encode();
    Ok(())
}

unsafe fn read<T: Copy>(array: *const T, length: usize) -> Vec<T> {
    // SAFETY: the array has this length. An empty one, whose pointer may be null, is not touched.
    if length == 0 { Vec::new() } else { unsafe { slice::from_raw_parts(array, length) }.to_vec() }
}

/// Copies `values` to an array of `length` entries, if they are as many.
unsafe fn fill<T: Copy>(array: *mut T, length: usize, values: &[T], name: &str) -> Result<(), OracleError> {
    if values.len() != length {
        let found = values.len();
        return Err(OracleError::Failed(format!("the oracle's {name} has length {found}, not {length}")));
    }
    for (k, &value) in values.iter().enumerate() {
        // SAFETY: `k` is below the array's length.
        unsafe { array.add(k).write(value) };
    }
    Ok(())
}

unsafe fn write(text: *const abi::Text, string: &str) {
    // SAFETY: the text is the host's, which copies the bytes.
    unsafe { ((*text).append)((*text).context, string.as_ptr().cast(), string.len()) }
}

/// Runs `body`, and turns its error or its panic into a status and a message.
unsafe fn report(text: *const abi::Text, body: impl FnOnce() -> Result<(), OracleError>) -> abi::Status {
    let Err(error) = catch(body).and_then(|result| result) else { return abi::OK };
    // SAFETY: the text is the host's.
    unsafe { write(text, &error.to_string()) };
    encode_error(&error)
}

fn catch<T>(body: impl FnOnce() -> T) -> Result<T, OracleError> {
    catch_unwind(AssertUnwindSafe(body)).map_err(|payload| {
        let error = OracleError::Failed(format!("the oracle panicked: {}", message(&*payload)));
        // A payload's destructor may panic in its turn.
        if let Err(second) = catch_unwind(AssertUnwindSafe(|| drop(payload))) {
            mem::forget(second);
        }
        error
    })
}

fn message(payload: &dyn Any) -> &str {
    let owned = payload.downcast_ref::<String>().map(String::as_str);
    owned.or_else(|| payload.downcast_ref::<&str>().copied()).unwrap_or("no message")
}

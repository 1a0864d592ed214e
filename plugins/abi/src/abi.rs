//! The mirror of `include/qprefine.h`, which documents every field.
//!
//! Codes are plain integers and the plugin's functions are `Option`s, so that whatever bits a
//! plugin writes are a valid value. The header's unions of pointers are pointers to `F`.

use std::ffi::{CStr, c_char, c_void};
use std::mem::offset_of;

use qprefine::scalar::DoubleDouble;

pub(crate) const VERSION: u32 = 1;
pub(crate) const ENTRY: &str = "qprefine_plugin";

pub(crate) const EXT_F32: &CStr = c"qprefine.f32/1";
pub(crate) const EXT_F64X2: &CStr = c"qprefine.f64x2/1";
pub(crate) const EXT_HOT_START: &CStr = c"qprefine.hot-start/1";
pub(crate) const EXT_WORKING_SET: &CStr = c"qprefine.working-set/1";
pub(crate) const EXT_ROWS: &CStr = c"qprefine.rows/1";

pub(crate) const NONE: u64 = u64::MAX;

pub(crate) type Status = i32;
pub(crate) const OK: Status = 0;
pub(crate) const FAILED: Status = 1;
pub(crate) const UNSUPPORTED: Status = 2;
pub(crate) const BAD_OPTION: Status = 3;

pub(crate) const ABILITY_WORKING_SET: u64 = 1;
pub(crate) const ABILITY_HOT_START: u64 = 2;
pub(crate) const ABILITY_RELIABLE_MODE: u64 = 4;
pub(crate) const ABILITY_ROWS: u64 = 8;

// Arrays of double-doubles cross as they are, so another crate's type must be `qprefine_f64x2`.
const _: () = assert!(
    size_of::<DoubleDouble>() == 16
        && align_of::<DoubleDouble>() == align_of::<f64>()
        && offset_of!(DoubleDouble, 0) == 0
);

#[repr(C)]
pub(crate) struct Text {
    pub context: *mut c_void,
    pub append: unsafe extern "C" fn(*mut c_void, *const c_char, usize),
}

#[repr(C)]
pub(crate) struct Matrix<F> {
    pub starts: *const usize,
    pub indices: *const usize,
    pub values: *const F,
}

#[repr(C)]
pub(crate) struct Problem<F> {
    pub size: usize,
    pub variables: usize,
    pub rows: usize,
    pub hessian: Matrix<F>,
    pub cost: *const F,
    pub matrix: Matrix<F>,
    pub rhs: *const F,
    pub lower: *const F,
    pub upper: *const F,
}

#[repr(C)]
pub(crate) struct Request {
    pub size: usize,
    pub iteration_limit: u64,
    pub time_limit_ns: u64,
    pub effort: u32,
    pub context: *mut c_void,
    pub interrupted: Option<unsafe extern "C" fn(*mut c_void) -> i32>,
    pub extension: unsafe extern "C" fn(*mut c_void, *const c_char) -> *mut c_void,
}

// SAFETY: threads share a request only to call `interrupted`, which the header allows.
unsafe impl Sync for Request {}

#[repr(C)]
pub(crate) struct Answer<F> {
    pub size: usize,
    pub x: *mut F,
    pub y: *mut F,
    pub iterations: u64,
    pub solver_time_ns: u64,
    pub claim: u32,
}

#[repr(C)]
pub(crate) struct Info {
    pub size: usize,
    pub name: *const Text,
    pub version: *const Text,
    pub abilities: u64,
    /// Absent in an older host.
    pub options: *const Text,
}

pub(crate) type Create = unsafe extern "C" fn(*mut *mut c_void, *const Text) -> Status;
pub(crate) type Describe = unsafe extern "C" fn(*mut c_void, *mut Info, *const Text) -> Status;
pub(crate) type SetOption =
    unsafe extern "C" fn(*mut c_void, *const c_char, *const c_char, *const Text) -> Status;
pub(crate) type Solve<F> = unsafe extern "C" fn(
    *mut c_void,
    *const Problem<F>,
    *const Request,
    *mut Answer<F>,
    *const Text,
) -> Status;

/// `qprefine_oracle`.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct Descriptor<F> {
    pub size: usize,
    pub create: Option<Create>,
    pub destroy: Option<unsafe extern "C" fn(*mut c_void)>,
    pub describe: Option<Describe>,
    pub set_option: Option<SetOption>,
    pub solve: Option<Solve<F>>,
}

/// The one symbol that a plugin exports.
#[repr(C)]
pub struct Entry {
    pub(crate) abi_version: u32,
    pub(crate) size: usize,
    pub(crate) f64: *const Descriptor<f64>,
    pub(crate) extension: Option<unsafe extern "C" fn(*const c_char) -> *const c_void>,
}

// SAFETY: an entry, and all that it leads to, is constant.
unsafe impl Sync for Entry {}

#[repr(C)]
pub(crate) struct HotStart {
    pub activities: *const u8,
    pub reuse: u32,
}

#[repr(C)]
pub(crate) struct WorkingSet {
    pub activities: *mut u8,
    pub written: u32,
}

#[repr(C)]
pub(crate) struct Rows<F> {
    pub lower: *const F,
    pub upper: *const F,
    pub start: *const F,
}

//! The host's errors for the slips of a plugin in C, and for files that are no plugin.

use std::ffi::c_void;
use std::{env, fs, ptr};

use qprefine::oracle::{OracleError, Request};

use super::*;
use crate::plugin::locate;

unsafe fn write(text: *const abi::Text, bytes: &[u8]) {
    // SAFETY: the text is the host's, which must bear a null pointer.
    unsafe {
        ((*text).append)((*text).context, ptr::null(), 3);
        ((*text).append)((*text).context, bytes.as_ptr().cast(), bytes.len());
    }
}

/// Gives a name of this one byte, or none for zero.
unsafe extern "C" fn describe<const NAME: u8>(
    _: *mut c_void,
    info: *mut abi::Info,
    _: *const abi::Text,
) -> i32 {
    // SAFETY: the info is the host's.
    unsafe { write((*info).name, &[NAME][..usize::from(NAME != 0)]) };
    abi::OK
}

/// Makes the slip whose number is the iteration limit.
unsafe extern "C" fn solve(
    _: *mut c_void,
    _: *const abi::Problem<f64>,
    request: *const abi::Request,
    answer: *mut abi::Answer<f64>,
    error: *const abi::Text,
) -> i32 {
    // SAFETY: the arguments are the host's, for a problem of four variables and two rows.
    unsafe {
        let (request, answer) = (&*request, &mut *answer);
        let slip = request.iteration_limit;
        let find = |name| (request.extension)(request.context, name);
        assert!(find(ptr::null()).is_null() && find(c"qprefine.working-set/2".as_ptr()).is_null());
        let set = &mut *find(abi::EXT_WORKING_SET.as_ptr()).cast::<abi::WorkingSet>();
        answer.x.write_bytes(0, if slip == 0 { 3 } else { 4 });
        answer.y.write_bytes(0, if slip == 1 { 0 } else { 2 });
        answer.claim = 1;
        match slip {
            2 => answer.claim = 0,
            3 => answer.claim = 99,
            4 => set.written = 1,
            5 => (set.written, *set.activities) = (1, 4),
            6 => return abi::FAILED,
            7 => {
                write(error, b"a\xff");
                return -1;
            }
            _ => (answer.x, answer.y) = (ptr::null_mut(), ptr::null_mut()),
        }
    }
    abi::OK
}

/// The least plugin, changed by `edit`.
fn least(edit: impl FnOnce(&mut abi::Entry, &mut abi::Descriptor<f64>)) -> Result<Plugin, PluginError> {
    let mut descriptor = abi::Descriptor {
        size: size_of::<abi::Descriptor<f64>>(),
        create: None,
        destroy: None,
        describe: Some(describe::<b'c'>),
        set_option: None,
        solve: Some(solve),
    };
    let mut entry =
        abi::Entry { abi_version: 1, size: size_of::<abi::Entry>(), f64: ptr::dangling(), extension: None };
    edit(&mut entry, &mut descriptor);
    if !entry.f64.is_null() {
        entry.f64 = Box::leak(Box::new(descriptor));
    }
    load(entry)
}

#[test]
fn faulty_answers_are_errors() {
    let mut oracle = f64_oracle(&least(|_, _| ()).unwrap());
    let messages = [
        "left x[3] unwritten",
        "left y[0] unwritten",
        "left its claim unwritten",
        "made the unknown claim 99",
        "left the activity of variable 0 unwritten",
        "gave variable 0 the unknown activity 4",
        "gave no reason",
        "returned the unknown status -1: a\u{fffd}",
    ];
    for (slip, message) in (0..).zip(messages) {
        let mut request = Request::default();
        request.iteration_limit = Some(slip);
        assert_eq!(
            oracle.solve(&problem(), &request),
            Err(OracleError::Failed(format!("the plugin {message}")))
        );
    }
    assert_eq!(oracle.solve(&problem(), &Request::default()).unwrap().x, [0.0; 4]);
    assert!(matches!(oracle.set_option("a", "b"), Err(OracleError::BadOption(_))));
}

#[test]
fn faulty_entries_are_errors() {
    let refused = |plugin: Result<Plugin, _>, message| {
        let error = plugin.and_then(|plugin| plugin.oracle(Precision::F64)).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    };
    refused(least(|entry, _| entry.abi_version = 2), "built for version 2 of the plugin ABI");
    refused(least(|entry, _| entry.size = 0), "the `size` of its entry is 0");
    refused(least(|entry, _| entry.f64 = ptr::null()), "it has no oracle");
    refused(least(|_, oracle| oracle.size = 8), "the `size` of its f64 oracle is 8");
    refused(least(|_, oracle| oracle.solve = None), "lacks `solve`");
    refused(least(|_, oracle| oracle.describe = None), "lacks `describe`");
    refused(least(|_, oracle| oracle.describe = Some(describe::<0>)), "gave no name");
    refused(least(|_, oracle| oracle.describe = Some(describe::<0xff>)), "not UTF-8");
    // SAFETY: null is allowed.
    refused(unsafe { Plugin::from_entry("mock".as_ref(), ptr::null()) }, "does not export `qprefine_plugin`");
}

#[test]
fn a_plugin_with_later_fields_loads() {
    let plugin = least(|entry, oracle| (entry.size, oracle.size) = (entry.size + 8, oracle.size + 8));
    assert_eq!(f64_oracle(&plugin.unwrap()).info().name, "c");
}

#[test]
fn files_are_found_by_name_and_refused_if_no_library() {
    let folder = tempfile::tempdir().unwrap();
    let name = libloading::library_filename("qprefine_my_solver");
    let file = folder.path().join(&name);
    let folders = env::join_paths(["".as_ref(), folder.path()]).unwrap();

    let error = locate("my-solver", &folders).unwrap_err();
    assert!(error.to_string().contains(file.to_str().unwrap()));
    let searched = vec![env::current_exe().unwrap().with_file_name(&name), file.clone()];
    assert_eq!(error, PluginError::NotFound { name: "my-solver".into(), searched });
    assert!(matches!(Plugin::load(&file), Err(PluginError::Unloadable { .. })));

    fs::write(&file, "not a library").unwrap();
    assert_eq!(locate("my-solver", &folders), Ok(file.clone()));
    assert!(matches!(Plugin::load(&file), Err(PluginError::Unloadable { .. })));
    assert!(matches!(locate("a/b", &folders), Err(PluginError::BadName(_))));
}

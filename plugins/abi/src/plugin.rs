//! Finding a plugin's file, loading it and checking its entry.

use std::collections::BTreeMap;
use std::env::{self, consts};
use std::error::Error;
use std::ffi::{CStr, OsStr};
use std::fmt::Display;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::ptr;

use libloading::Library;
use qprefine::oracle::{AnyOracle, OracleError};
use qprefine::scalar::{DoubleDouble, Float, Precision};

use crate::abi;
use crate::instance::{Functions, Instance};

/// The environment variable that lists folders of plugins, in the manner of `PATH`.
const PATH_VARIABLE: &str = "QPREFINE_PLUGIN_PATH";

/// Why a plugin gives no oracle.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PluginError {
    /// The name is not one that a plugin can have.
    #[error("{0:?} is no plugin name: a name has letters, digits, `-` and `_`")]
    BadName(String),
    /// No folder has a plugin of this name.
    #[error("no plugin `{name}`: looked for {}; {PATH_VARIABLE} adds folders", list(searched.iter().map(|path| path.display())))]
    #[non_exhaustive]
    NotFound {
        /// The name asked for.
        name: String,
        /// The files that do not exist, in the order tried.
        searched: Vec<PathBuf>,
    },
    /// The file is missing, is no shared library, or needs one that is missing.
    #[error("cannot load {path} as a plugin: {cause}")]
    #[non_exhaustive]
    Unloadable {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: String,
    },
    /// The library has no entry, or a faulty one.
    #[error("{path} is no qprefine plugin: {cause}")]
    #[non_exhaustive]
    Malformed {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The plugin was built for another version of the ABI.
    #[error("{path} was built for version {found} of the plugin ABI, but this is version {}", abi::VERSION)]
    #[non_exhaustive]
    Version {
        /// The file.
        path: PathBuf,
        /// Its version of the ABI.
        found: u32,
    },
    /// The plugin lacks the precision asked for.
    #[error("{path} does not compute in {asked}, only in {}", list(offered))]
    #[non_exhaustive]
    Precision {
        /// The file.
        path: PathBuf,
        /// The precision asked for.
        asked: Precision,
        /// Those that it has.
        offered: Vec<Precision>,
    },
    /// The plugin could not make an instance of its oracle.
    #[error("{path} cannot start its oracle: {cause}")]
    #[non_exhaustive]
    Create {
        /// The file.
        path: PathBuf,
        /// What the plugin said.
        cause: OracleError,
    },
}

fn list(items: impl IntoIterator<Item: Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// A loaded plugin, which makes oracles.
///
/// A plugin is native code that runs with the rights of the process: load only what you trust.
/// It is never unloaded, because its oracles, and any threads that its solver has started, may
/// outlive this value.
#[derive(Clone, Debug)]
pub struct Plugin {
    path: PathBuf,
    f32: Option<Functions<f32>>,
    f64: Option<Functions<f64>>,
    f64x2: Option<Functions<DoubleDouble>>,
}

impl Plugin {
    /// Loads the plugin in the file at `path`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, PluginError> {
        let path = path.as_ref();
        let unloadable = |cause: &dyn Error| PluginError::Unloadable {
            path: path.into(),
            cause: cause.source().unwrap_or(cause).to_string(),
        };
        // Given a bare file name, the system would search its own folders instead.
        let absolute = path.canonicalize().map_err(|error| unloadable(&error))?;
        // SAFETY: loading runs the library's initialisers, which the user has chosen to trust.
        let library = unsafe { Library::new(absolute.as_os_str()) };
        let library = ManuallyDrop::new(library.map_err(|error| unloadable(&error))?);
        // SAFETY: a symbol of this name is an entry, and its library stays loaded.
        unsafe {
            let entry = library.get::<*const abi::Entry>(abi::ENTRY).map_or(ptr::null(), |symbol| *symbol);
            Self::from_entry(path, entry)
        }
    }

    /// Loads the plugin of this name, from beside the executable or else from the first folder in
    /// `QPREFINE_PLUGIN_PATH` that has it.
    ///
    /// The file of `my-solver` is `libqprefine_my_solver.so`, with the platform's own prefix and
    /// suffix.
    pub fn find(name: &str) -> Result<Self, PluginError> {
        Self::load(locate(name, &env::var_os(PATH_VARIABLE).unwrap_or_default())?)
    }

    /// The name and file of each plugin that [`find`](Self::find) would find. None is loaded.
    pub fn discover() -> BTreeMap<String, PathBuf> {
        let mut found = BTreeMap::new();
        let folders = search_path(&env::var_os(PATH_VARIABLE).unwrap_or_default());
        for entry in folders.iter().filter_map(|folder| folder.read_dir().ok()).flatten().flatten() {
            let file = entry.file_name();
            let stem = file
                .to_str()
                .and_then(|file| file.strip_prefix(consts::DLL_PREFIX)?.strip_suffix(consts::DLL_SUFFIX));
            if let Some(name) = stem.and_then(|stem| stem.strip_prefix("qprefine_")) {
                found.entry(name.replace('_', "-")).or_insert_with(|| entry.path());
            }
        }
        found
    }

    /// The file from which it was loaded.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The precisions in which it computes, the least precise first. There is at least one.
    pub fn precisions(&self) -> Vec<Precision> {
        let offered = [
            self.f32.map(|_| Precision::F32),
            self.f64.map(|_| Precision::F64),
            self.f64x2.map(|_| Precision::F64x2),
        ];
        offered.into_iter().flatten().collect()
    }

    /// Makes a new instance of its oracle.
    pub fn oracle(&self, precision: Precision) -> Result<AnyOracle, PluginError> {
        let created = match precision {
            Precision::F32 => self.f32.map(|f| Instance::new(f).map(AnyOracle::new)),
            Precision::F64 => self.f64.map(|f| Instance::new(f).map(AnyOracle::new)),
            Precision::F64x2 => self.f64x2.map(|f| Instance::new(f).map(AnyOracle::new)),
            _ => None,
        };
        let path = self.path.clone();
        match created {
            Some(created) => created.map_err(|cause| PluginError::Create { path, cause }),
            None => Err(PluginError::Precision { path, asked: precision, offered: self.precisions() }),
        }
    }

    /// # Safety
    ///
    /// `entry` is null or an entry of any version, valid for ever.
    pub(crate) unsafe fn from_entry(path: &Path, entry: *const abi::Entry) -> Result<Self, PluginError> {
        let malformed = |cause| PluginError::Malformed { path: path.into(), cause };
        if entry.is_null() {
            return Err(malformed(format!("it does not export `{}`", abi::ENTRY)));
        }
        // SAFETY: every version begins with its number, and the rest is read only once the number
        // and the size show that it is there. An extension's name fixes its type.
        let plugin = unsafe {
            let found = entry.cast::<u32>().read();
            if found != abi::VERSION {
                return Err(PluginError::Version { path: path.into(), found });
            }
            check_size::<abi::Entry>((*entry).size, "entry").map_err(malformed)?;
            let extension = |name: &CStr| (*entry).extension.map_or(ptr::null(), |find| find(name.as_ptr()));
            Self {
                path: path.into(),
                f32: functions(extension(abi::EXT_F32).cast()).map_err(malformed)?,
                f64: functions((*entry).f64).map_err(malformed)?,
                f64x2: functions(extension(abi::EXT_F64X2).cast()).map_err(malformed)?,
            }
        };
        if plugin.precisions().is_empty() {
            return Err(malformed("it has no oracle".into()));
        }
        Ok(plugin)
    }
}

/// The folders in which plugins are sought, given the value of [`PATH_VARIABLE`].
fn search_path(folders: &OsStr) -> Vec<PathBuf> {
    let beside = env::current_exe().ok().and_then(|executable| executable.parent().map(PathBuf::from));
    // An empty entry would mean the current folder, whose code nobody has chosen to trust.
    beside
        .into_iter()
        .chain(env::split_paths(folders).filter(|folder| !folder.as_os_str().is_empty()))
        .collect()
}

/// The file of the plugin `name`, given the value of [`PATH_VARIABLE`].
pub(crate) fn locate(name: &str, folders: &OsStr) -> Result<PathBuf, PluginError> {
    if name.is_empty() || !name.chars().all(|c| c.is_alphanumeric() || matches!(c, '-' | '_')) {
        return Err(PluginError::BadName(name.into()));
    }
    let file = format!("{}qprefine_{}{}", consts::DLL_PREFIX, name.replace('-', "_"), consts::DLL_SUFFIX);
    let searched: Vec<_> = search_path(folders).iter().map(|folder| folder.join(&file)).collect();
    let found = searched.iter().find(|path| path.is_file()).cloned();
    found.ok_or_else(|| PluginError::NotFound { name: name.into(), searched })
}

/// # Safety
///
/// `descriptor` is null, or points to as many bytes as its first field says.
unsafe fn functions<F: Float>(descriptor: *const abi::Descriptor<F>) -> Result<Option<Functions<F>>, String> {
    if descriptor.is_null() {
        return Ok(None);
    }
    let name = format!("{} oracle", F::PRECISION);
    // SAFETY: the size comes first, and is checked before the rest is read.
    let descriptor = unsafe {
        check_size::<abi::Descriptor<F>>(descriptor.cast::<usize>().read(), &name)?;
        descriptor.read()
    };
    let describe = descriptor.describe.ok_or_else(|| format!("its {name} lacks `describe`"))?;
    let solve = descriptor.solve.ok_or_else(|| format!("its {name} lacks `solve`"))?;
    Ok(Some(Functions { descriptor, describe, solve }))
}

/// Every field of `T` dates from the first release, so none may be missing. Later ones are ignored.
fn check_size<T>(size: usize, name: &str) -> Result<(), String> {
    let least = size_of::<T>();
    if size < least { Err(format!("the `size` of its {name} is {size}, less than {least}")) } else { Ok(()) }
}

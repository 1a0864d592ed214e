//! Why an experiment cannot be run or read. A run that fails is no error, but a row with a reason.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use crate::SpecError;

/// Why an experiment cannot be run or read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or folder cannot be read or written, or does not hold what it should.
    #[error("{path}: {cause}")]
    #[non_exhaustive]
    File {
        /// The file or folder.
        path: PathBuf,
        /// What is wrong.
        cause: String,
    },
    /// An oracle cannot be made.
    #[error(transparent)]
    Oracle(#[from] SpecError),
    /// The grid is empty, has a name that is unknown or repeated, or has a setting out of range.
    #[error("{0}")]
    Grid(String),
}

/// Turns any failure into one of the file at `path`.
pub(crate) fn at<E: Display>(path: &Path) -> impl Fn(E) -> Error {
    move |cause| Error::File { path: path.into(), cause: cause.to_string() }
}

/// Writes a file whole or not at all.
pub(crate) fn write_whole(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Error> {
    let folder = path.parent().unwrap_or(Path::new("."));
    let mut draft =
        tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path)).map_err(at(path))?;
    std::io::Write::write_all(&mut draft, contents.as_ref()).map_err(at(path))?;
    draft.persist(path).map(drop).map_err(at(path))
}

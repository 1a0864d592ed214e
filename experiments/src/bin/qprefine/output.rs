//! Writing to the terminal and to files, without panics and without half-written files.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use same_file::Handle;

/// Prints a result. A reader that has seen enough and closed the pipe is no error.
pub(crate) fn print(text: impl Display) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(error).context("cannot write to standard output")
        }
        _ => Ok(()),
    }
}

/// Prints progress or a warning, which is not worth failing for.
pub(crate) fn note(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}

/// A file that will be written whole or not at all.
pub(crate) struct Destination {
    path: PathBuf,
    /// Standard output may be a file that a shell appends to, which must not be replaced.
    is_stdout: bool,
}

impl Destination {
    /// Checks now, before any long work, that `path` can be written and is not the input.
    pub(crate) fn new(path: &Path, input: &Path) -> Result<Self> {
        let is_stdout = path == Path::new("-")
            || (path.is_file()
                && Handle::from_path(path).ok().is_some_and(|file| Handle::stdout().ok() == Some(file)));
        if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
            bail!("{} is a folder: name a file to write", path.display());
        }
        if path.is_file() && same_file::is_same_file(path, input).unwrap_or(false) {
            bail!("{} is the input: name another file to write", path.display());
        }
        // Through a symbolic link, the file that it points to is replaced, not the link.
        let destination =
            Self { path: fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()), is_stdout };
        if !is_stdout && !destination.is_device() {
            destination.draft()?;
        }
        Ok(destination)
    }

    /// Whether both would be written to one place.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        let place = |path: &Path| {
            let path = std::path::absolute(path).ok()?;
            Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?))
        };
        if self.is_stdout || other.is_stdout {
            return self.is_stdout == other.is_stdout;
        }
        !self.is_device() && place(&self.path).is_some_and(|own| Some(own) == place(&other.path))
    }

    pub(crate) fn write(&self, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        let finish = || {
            if self.is_stdout {
                return write(&mut io::stdout().lock());
            }
            if self.is_device() {
                return write(&mut File::options().write(true).open(&self.path)?);
            }
            let mut draft = self.draft()?;
            write(draft.as_file_mut())?;
            draft.persist(&self.path).map_err(|error| error.error)?;
            Ok(())
        };
        finish().with_context(|| format!("cannot write {}", self.path.display()))
    }

    /// A pipe or a device must be written to, not replaced.
    fn is_device(&self) -> bool {
        fs::metadata(&self.path).is_ok_and(|metadata| !metadata.is_file())
    }

    fn draft(&self) -> Result<tempfile::NamedTempFile> {
        let folder =
            self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Made by `File::create_new`, the draft gets ordinary permissions, not a temporary file's.
        let draft =
            tempfile::Builder::new().prefix(".qprefine").make_in(folder, |path| File::create_new(path));
        draft
            .map_err(|error| io::Error::from(error.kind()))
            .with_context(|| format!("cannot write in {}", folder.display()))
    }
}

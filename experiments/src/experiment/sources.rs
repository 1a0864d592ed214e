//! Where the problems of a grid come from.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use qprefine::Problem;

use super::Make;
use crate::error::{Error, at};

/// In a folder, the files with these extensions, gzipped or not, are the problems.
const EXTENSIONS: [&str; 7] = ["qps", "mps", "sif", "lp", "qplib", "npz", "mat"];

#[derive(Clone)]
pub(super) enum Source {
    File(PathBuf),
    Made(Make<Problem>),
}

/// A file's name without `.gz`, split into its stem and whether its extension is a problem's.
fn stem(path: &Path) -> (String, bool) {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    let known = name
        .rsplit_once('.')
        .filter(|(_, extension)| EXTENSIONS.contains(&extension.to_lowercase().as_str()));
    (known.map_or(name, |(stem, _)| stem).into(), known.is_some())
}

/// The files by their stems, or by their paths where stems collide.
pub(super) fn named_files(paths: &[PathBuf]) -> Result<Vec<(String, Source)>, Error> {
    let mut files = Vec::new();
    for path in paths {
        if !fs::metadata(path).map_err(at(path))?.is_dir() {
            files.push(path.clone());
            continue;
        }
        let mut found: Vec<PathBuf> =
            path.read_dir().map_err(at(path))?.flatten().map(|entry| entry.path()).collect();
        found.retain(|file| stem(file).1 && !file.is_dir());
        if found.is_empty() {
            return Err(at(path)(format!("no file here ends in .{}", EXTENSIONS.join(", ."))));
        }
        found.sort();
        files.extend(found);
    }
    let mut counts = HashMap::<String, usize>::new();
    files.iter().for_each(|file| *counts.entry(stem(file).0).or_default() += 1);
    let name = |file: &Path| {
        Some(stem(file).0).filter(|stem| counts[stem] == 1).unwrap_or_else(|| file.display().to_string())
    };
    Ok(files.into_iter().map(|file| (name(&file), Source::File(file))).collect())
}

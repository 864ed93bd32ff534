//! The limits on size and depth that keep a file from exhausting its parser.

use crate::{
    error::{Error, Result, at_most},
    limits,
};

pub fn check_size(text: &str) -> Result<()> {
    at_most(
        "bytes in a file of this format",
        text.len(),
        limits::FILE_BYTES,
    )
}

/// `line` is where the depth passed the limit.
pub fn check_depth(depth: usize, line: impl FnOnce() -> usize) -> Result<()> {
    if depth > limits::NESTING {
        let error = Error::over_limit("levels of nesting", "this many", limits::NESTING);
        return Err(error.at(format!("line {}", line())));
    }
    Ok(())
}

/// `bytes` is an estimate of the memory that the file's values take, up to `line`.
pub fn check_tree_size(bytes: usize, line: impl FnOnce() -> usize) -> Result<()> {
    if bytes > limits::TREE_BYTES {
        let limit = format!("{} MiB", limits::TREE_BYTES >> 20);
        let error = Error::over_limit("values", "the memory for this many", limit);
        return Err(error.at(format!("line {}", line())));
    }
    Ok(())
}

//! From bytes to text, tables and trees.

pub mod encoding;
pub mod number;
pub mod table;
pub mod xml;

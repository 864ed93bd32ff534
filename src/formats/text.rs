//! From bytes to text, and from text to tables and trees: the syntax of a file, not its meaning.

pub mod bounds;
pub mod delimited;
mod delimiter;
pub mod encoding;
pub mod gml;
pub mod header;
pub mod json;
pub mod lines;
pub mod message;
pub mod number;
pub mod sndlib;
pub mod table;
pub mod xml;

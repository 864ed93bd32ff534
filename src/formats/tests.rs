//! Tests that give whole files to the readers, as users do.

mod demands;
mod encodings;
mod export;
mod hostile;
mod networks;
mod support;

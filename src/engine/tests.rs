//! The engine against slow methods that are plainly right, on random networks.

mod oracle;
mod placement;
mod routes;

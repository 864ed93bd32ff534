//! The engine against slow methods that are plainly right, on random networks.

mod any_cores;
mod bounds;
pub mod oracle;
mod placement;
mod prices;
mod routes;
mod segments;
mod sites;
mod trial;

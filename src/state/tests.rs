mod changes;
mod constraints;
mod papers;
mod properties;
mod protection;
mod schedule;

//! Type erasure for the work that calls hand to other threads.
//!
//! Every call has a closure and an answer of its own type. Hiding both lets the queues, the
//! channels and the futures that carry them be compiled once, rather than once a call.

use std::any::Any;

use crate::{engine::Engine, error::Result, state::State};

/// An answer whose type only its caller knows.
pub struct Erased(Box<dyn Any + Send>);

impl Erased {
    pub fn new<T: Send + 'static>(answer: T) -> Self {
        Self(Box::new(answer))
    }

    /// `T` must be the type that was put in.
    pub fn into_inner<T: 'static>(self) -> T {
        let Self(answer) = self;
        *answer.downcast().expect("an answer keeps its type")
    }
}

/// A change to a network's state, or a read of it.
pub type Operation = Box<dyn FnOnce(&mut State, &mut Engine) -> Result<Erased> + Send>;

pub fn erase<T: Send + 'static>(
    operation: impl FnOnce(&mut State, &mut Engine) -> Result<T> + Send + 'static,
) -> Operation {
    Box::new(move |state, engine| operation(state, engine).map(Erased::new))
}

//! The answer to a streaming RPC, in the form that both protocols send.

use bytes::Bytes;
use futures_util::{
    FutureExt, StreamExt,
    stream::{self, BoxStream},
};
use prost::Message;
use tokio::sync::mpsc;

use crate::error::{Error, Result};

pub struct Subscription {
    /// In a stream that can be resumed: the sequence number that the first message follows.
    pub after_sequence: Option<u64>,
    /// An error is the last.
    pub messages: BoxStream<'static, Result<StreamedMessage>>,
}

pub struct StreamedMessage {
    pub wire: Bytes,
    /// Where to resume after this message.
    pub sequence: Option<u64>,
}

impl Subscription {
    pub fn new<M: Message + 'static>(
        after_sequence: Option<u64>,
        mut receiver: mpsc::Receiver<Result<M>>,
        sequence_of: fn(&M) -> Option<u64>,
    ) -> Self {
        let encode = move |message: M| StreamedMessage {
            wire: message.encode_to_vec().into(),
            sequence: sequence_of(&message),
        };
        let received = stream::poll_fn(move |context| receiver.poll_recv(context));
        Self {
            after_sequence,
            messages: received.map(move |message| message.map(encode)).boxed(),
        }
    }

    /// The same stream, which ends early if `interruption` gives an error.
    pub fn until(self, interruption: impl Future<Output = Error> + Send + 'static) -> Self {
        let running = Some((self.messages, interruption.boxed()));
        let messages = stream::unfold(running, |running| async {
            let (mut messages, mut interruption) = running?;
            tokio::select! {
                biased;
                error = &mut interruption => Some((Err(error), None)),
                next = messages.next() => Some((next?, Some((messages, interruption)))),
            }
        });
        Self {
            after_sequence: self.after_sequence,
            messages: messages.boxed(),
        }
    }
}

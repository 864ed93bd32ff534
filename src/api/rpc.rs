//! The service's RPCs as enums, so that the compiler checks that each has a handler of its own types.

use bytes::Bytes;
use prost::{DecodeError, Message};

use crate::proto::v1;

/// One of the RPCs in `service.proto`.
#[derive(Clone, Copy, Debug)]
pub enum Rpc {
    Unary(UnaryRpc),
    Streaming(StreamingRpc),
}

/// Defines the enums, each with a variant for every RPC that it is given.
macro_rules! rpcs {
    (
        unary { $($unary:ident($request:ty) -> $response:ty;)* }
        streaming { $($streaming:ident($streaming_request:ty);)* }
    ) => {
        impl Rpc {
            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    $(stringify!($unary) => Some(Self::Unary(UnaryRpc::$unary)),)*
                    $(stringify!($streaming) => Some(Self::Streaming(StreamingRpc::$streaming)),)*
                    _ => None,
                }
            }
        }

        /// An RPC that is answered with one message.
        #[derive(Clone, Copy, Debug)]
        pub enum UnaryRpc {
            $($unary,)*
        }

        impl UnaryRpc {
            pub fn decode(self, wire: Bytes) -> Result<UnaryRequest, DecodeError> {
                Ok(match self {
                    $(Self::$unary => UnaryRequest::$unary(Message::decode(wire)?),)*
                })
            }
        }

        /// A unary RPC with its request message.
        pub enum UnaryRequest {
            $($unary($request),)*
        }

        /// A unary RPC with its response message.
        pub enum UnaryResponse {
            $($unary($response),)*
        }

        impl UnaryResponse {
            pub fn encoded_len(&self) -> usize {
                match self {
                    $(Self::$unary(message) => message.encoded_len(),)*
                }
            }

            pub fn encode(self) -> Vec<u8> {
                match &self {
                    $(Self::$unary(message) => message.encode_to_vec(),)*
                }
            }
        }

        /// An RPC that is answered with a stream of messages.
        #[derive(Clone, Copy, Debug)]
        pub enum StreamingRpc {
            $($streaming,)*
        }

        impl StreamingRpc {
            pub fn decode(self, wire: Bytes) -> Result<StreamingRequest, DecodeError> {
                Ok(match self {
                    $(Self::$streaming => StreamingRequest::$streaming(Message::decode(wire)?),)*
                })
            }
        }

        /// A streaming RPC with its request message.
        pub enum StreamingRequest {
            $($streaming($streaming_request),)*
        }
    };
}

// `build.rs` writes the call of the macro, with lines such as
// `GetNetwork(v1::GetNetworkRequest) -> v1::Network;`.
include!(concat!(env!("OUT_DIR"), "/rpcs.rs"));

//! A connected client, and how it prints the service's answers.

use tonic::transport::Channel;

use super::rpc::Api;
use crate::{
    cli::output::{Failure, Outcome, print},
    codec::to_json_pretty,
    error::listed,
    proto::v1,
};

pub struct Client {
    pub api: Api,
    /// The connection under `api`, for the standard health service.
    pub channel: Channel,
    /// Whether answers are printed as JSON, rather than for people.
    pub json: bool,
}

impl Client {
    /// The id of the service's network, if it has exactly one.
    pub(super) async fn only_network(&mut self) -> Outcome<String> {
        let answer = self.api.call(v1::ListNetworksRequest {}).await?;
        let ids: Vec<String> = answer
            .networks
            .into_iter()
            .map(|network| network.id)
            .collect();

        match &ids[..] {
            [only] => Ok(only.clone()),
            [] => Err(Failure::bad_input(
                "the service has no network yet; try `corepath networks create nsfnet`",
            )),
            several => Err(Failure::bad_input(format!(
                "choose a network with --network: {}",
                listed(several)
            ))),
        }
    }

    /// Prints an answer as JSON, or as `for_people` has it.
    pub fn show<M: prost::Name>(&self, answer: &M, for_people: fn(&M) -> String) -> Outcome {
        if self.json {
            print(to_json_pretty(answer))
        } else {
            print(for_people(answer))
        }
    }

    /// Prints that a call whose answer is empty has succeeded.
    pub fn confirm(&self, message: &str) -> Outcome {
        print(if self.json { "{}" } else { message })
    }
}

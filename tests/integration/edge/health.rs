//! The gRPC health service.

use tempfile::TempDir;
use tonic_health::pb::{
    HealthCheckRequest, health_check_response::ServingStatus, health_client::HealthClient,
};

use crate::support::Server;

#[cfg(unix)]
#[tokio::test(flavor = "multi_thread")]
async fn a_watch_needs_no_token_and_ends_with_not_serving() {
    let tokens = [("COREPATH_TOKENS", "me:read-write:0123456789abcdef")];
    let server = Server::start_with(TempDir::new().unwrap(), &[], &tokens);
    let mut health = HealthClient::new(server.api.channel());

    let unknown = HealthCheckRequest {
        service: "other".into(),
    };
    let mut of_unknown = health.watch(unknown).await.unwrap().into_inner();
    let first = of_unknown.message().await.unwrap().unwrap();
    assert_eq!(first.status(), ServingStatus::ServiceUnknown);

    let mut watch = health
        .watch(HealthCheckRequest::default())
        .await
        .unwrap()
        .into_inner();
    let mut next = async || watch.message().await.unwrap().map(|answer| answer.status());
    assert_eq!(next().await, Some(ServingStatus::Serving));

    server.process.signal("TERM");
    assert_eq!(next().await, Some(ServingStatus::NotServing));
    assert_eq!(next().await, None);
}

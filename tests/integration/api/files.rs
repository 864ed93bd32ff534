//! Uploads and exports.

use crate::support::{Api, request, service};

/// Makes a network afresh from a file, and gives the answer. `settings` continues the query.
#[track_caller]
fn upload(api: &Api, id: &str, settings: &str, content: &str) -> String {
    api.delete_if_present(id);
    let path = format!("/v1/networks:import?id={id}{settings}");
    let reply = api.send("POST", &path, &[], content.as_bytes());
    assert_eq!(reply.status, 201, "{}", reply.body);
    reply.body
}

#[test]
fn files_and_exports_can_be_uploaded() {
    let (api, _server) = service();
    let edge_list = "A B 100\nB A 100\n";
    let answer = upload(&api, "uploaded", "&layout=hex19&slots=64", edge_list);
    assert!(answer.contains("both directions"), "{answer}");
    assert!(answer.contains("hex19"), "{answer}");

    api.expect(201, "POST /uploaded/lightpaths", request("=p"));
    let export = api.get("/uploaded:export").to_string();
    upload(&api, "copied", "", &export);
    assert_eq!(api.audited("copied"), api.audited("uploaded"));

    // The apostrophe keeps a spreadsheet from taking the id for a formula.
    let csv = api.fetch("/v1/networks/copied/lightpaths:export").body;
    assert!(csv.contains(r#""'=p","A","B",50"#), "{csv}");
}

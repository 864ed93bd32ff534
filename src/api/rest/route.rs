//! The REST rules of the RPCs, as axum's routes.
//!
//! axum cannot match a field and a verb in one segment, as in `{network_id}:audit`. So in both the routes
//! and the requests, such a verb is first moved to a segment of its own.

use std::{collections::BTreeMap, sync::Arc};

use axum::{
    Router,
    extract::{Request, State},
    http::{Method as HttpMethod, Uri, uri::PathAndQuery},
    routing::{MethodFilter, MethodRouter},
};

use super::{handler, response::wrong_method};
use crate::api::{
    context::Api,
    methods::{METHODS, Method},
};

/// Stands between a field and its verb in a route. Nobody writes this in a path.
const VERB_MARK: &str = "/$verb/";

pub fn routes() -> Router<Arc<Api>> {
    let mut by_path: BTreeMap<&str, Vec<&'static Method>> = BTreeMap::new();
    for method in METHODS.iter() {
        by_path.entry(&method.rule.path).or_default().push(method);
    }

    let mut router = Router::new();
    for (path, methods) in by_path {
        let path = path.replace("}:", &format!("}}{VERB_MARK}"));
        router = router.route(&path, by_http_method(methods));
    }
    router
}

/// axum adds HEAD to each GET.
fn by_http_method(methods: Vec<&'static Method>) -> MethodRouter<Arc<Api>> {
    let mut router = MethodRouter::new();
    let mut allowed = Vec::new();
    for method in methods {
        let name = method.rule.method.as_str();
        let http_method: HttpMethod = name.parse().expect("a rule names an HTTP method");
        let filter = MethodFilter::try_from(http_method).expect("a rule names a common method");
        let handle = move |State(api), request| handler::handle(api, method, request);
        router = router.on(filter, handle);
        allowed.push(name);
    }
    router.fallback(async move || wrong_method(&allowed))
}

/// Moves a verb to a segment of its own, if some rule has that verb there. Any other colon is part of an id.
pub fn separate_verb(mut request: Request) -> Request {
    let uri = request.uri();
    let Some((resource, verb)) = uri.path().rsplit_once(':') else {
        return request;
    };
    if !METHODS
        .iter()
        .any(|method| takes_verb(method, resource, verb))
    {
        return request;
    }

    let query = uri.query().unwrap_or_default();
    if let Ok(target) = PathAndQuery::try_from(format!("{resource}{VERB_MARK}{verb}?{query}")) {
        *request.uri_mut() = Uri::from(target);
    }
    request
}

/// The path as it was before `separate_verb`.
pub fn as_written(path: &str) -> String {
    path.replace(VERB_MARK, ":")
}

/// Whether the rule ends in a field of the same collection as `resource`, and then in `verb`.
fn takes_verb(method: &Method, resource: &str, verb: &str) -> bool {
    let Some((rule_resource, rule_verb)) = method.rule.path.split_once("}:") else {
        return false;
    };
    rule_verb == verb && collection(rule_resource) == collection(resource)
}

fn collection(resource: &str) -> Option<&str> {
    resource.rsplit('/').nth(1)
}

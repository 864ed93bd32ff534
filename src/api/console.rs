//! The web console's files, built into the binary.

use axum::{
    Router,
    http::header::{CONTENT_SECURITY_POLICY, CONTENT_TYPE, REFERRER_POLICY},
    routing::get,
};

/// Trusted Types makes the browser refuse any text that a script tries to insert as markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

macro_rules! files {
    ($($name:literal),* $(,)?) => {
        [$(($name, include_str!(concat!("../../console/", $name)))),*]
    };
}

pub fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    let files = files![
        "actions.js",
        "api.js",
        "console.css",
        "dom.js",
        "failures.js",
        "form.js",
        "format.js",
        "icon.svg",
        "index.html",
        "layout.js",
        "lightpath.js",
        "link.js",
        "live.js",
        "main.js",
        "map.js",
        "reference.html",
        "reference.js",
        "state.js",
        "table.js",
        "time.js",
        "welcome.js"
    ];
    files
        .into_iter()
        .fold(Router::new(), |router, (name, text)| {
            let content_type = match name.rsplit('.').next() {
                Some("html") => "text/html; charset=utf-8",
                Some("css") => "text/css; charset=utf-8",
                Some("svg") => "image/svg+xml",
                _ => "text/javascript; charset=utf-8",
            };
            let headers = [
                (CONTENT_TYPE, content_type),
                (CONTENT_SECURITY_POLICY, POLICY),
                (REFERRER_POLICY, "no-referrer"),
            ];
            let path = if name == "index.html" {
                "/".into()
            } else {
                format!("/console/{name}")
            };
            router.route(&path, get(async move || (headers, text)))
        })
}

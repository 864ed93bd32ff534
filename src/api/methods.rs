//! The service's calls, with their REST rules, as the descriptor has them.

use std::sync::LazyLock;

use prost_reflect::MethodDescriptor;

use crate::proto::{POOL, v1};

pub const SERVICE: &str = "corepath.v1.CorepathService";

pub struct Method {
    pub descriptor: MethodDescriptor,
    pub rule: v1::HttpRule,
}

pub static METHODS: LazyLock<Vec<Method>> = LazyLock::new(|| {
    let http = POOL
        .get_extension_by_name("corepath.v1.http")
        .expect("http.proto defines the option");
    let method = |descriptor: MethodDescriptor| {
        let rule = descriptor
            .options()
            .get_extension(&http)
            .as_message()
            .and_then(|rule| rule.transcode_to().ok());
        Method {
            rule: rule.expect("every call has an http option"),
            descriptor,
        }
    };
    POOL.get_service_by_name(SERVICE)
        .expect("service.proto defines the service")
        .methods()
        .map(method)
        .collect()
});

impl Method {
    pub fn name(&self) -> &str {
        self.descriptor.name()
    }

    pub fn changes_state(&self) -> bool {
        self.rule.method != "GET" && !self.rule.read_only
    }

    pub fn status(&self) -> u16 {
        if self.rule.status == 0 {
            200
        } else {
            self.rule.status as u16
        }
    }

    pub fn path_fields(&self) -> impl Iterator<Item = &str> {
        self.rule
            .path
            .split('{')
            .skip(1)
            .filter_map(|rest| Some(rest.split_once('}')?.0))
    }

    pub fn is_query_field(&self, name: &str) -> bool {
        self.rule.body != "*"
            && self.rule.body != name
            && self.path_fields().all(|field| field != name)
    }

    /// The path's values for the rule's fields, still percent-encoded, if the path fits the rule.
    pub fn match_path<'p>(&self, path: &'p str) -> Option<Vec<&'p str>> {
        let (mut given, mut values) = (path.split('/'), Vec::new());
        for wanted in self.rule.path.split('/') {
            let segment = given.next()?;
            match wanted.split_once('}') {
                Some((_, verb)) => values.push(
                    segment
                        .strip_suffix(verb)
                        .filter(|value| !value.is_empty())?,
                ),
                None if wanted == segment => {}
                None => return None,
            }
        }
        given.next().is_none().then_some(values)
    }
}

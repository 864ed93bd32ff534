//! Finds the RPC whose REST rule fits a request's method and path.

use crate::api::methods::{METHODS, Method};

/// An RPC whose rule fits a path.
pub struct Route<'p> {
    pub method: &'static Method,
    /// What the path has for each of the rule's fields, still percent-encoded.
    pub path_values: Vec<&'p str>,
}

pub enum NoRoute {
    UnknownPath,
    /// The path is known, but only for these HTTP methods.
    WrongMethod {
        allowed: Vec<&'static str>,
    },
}

impl<'p> Route<'p> {
    pub fn find(http_method: &str, path: &'p str) -> Result<Self, NoRoute> {
        let mut routes: Vec<Self> = METHODS
            .iter()
            .filter_map(|method| Self::fit(method, path))
            .collect();
        if routes.is_empty() {
            return Err(NoRoute::UnknownPath);
        }

        // "x:audit" is a verb on x, not a resource of that name.
        if routes.iter().any(Self::has_verb) {
            routes.retain(Self::has_verb);
        }

        let mut allowed = Vec::new();
        for route in routes {
            let accepted = route.method.rule.method.as_str();
            if accepted == http_method {
                return Ok(route);
            }
            allowed.push(accepted);
        }
        Err(NoRoute::WrongMethod { allowed })
    }

    /// Matches `path` against the rule's, whose segments are a literal, `{field}` or `{field}:verb`.
    fn fit(method: &'static Method, path: &'p str) -> Option<Self> {
        let mut segments = path.split('/');
        let mut path_values = Vec::new();
        for pattern in method.rule.path.split('/') {
            let segment = segments.next()?;
            if let Some((_field, verb)) = pattern.split_once('}') {
                let value = segment.strip_suffix(verb)?;
                if value.is_empty() {
                    return None;
                }
                path_values.push(value);
            } else if segment != pattern {
                return None;
            }
        }

        if segments.next().is_some() {
            return None;
        }
        Some(Self {
            method,
            path_values,
        })
    }

    fn has_verb(&self) -> bool {
        self.method.rule.path.contains(':')
    }
}

//! The OpenAPI document, from the descriptor.

use std::{collections::BTreeMap, sync::LazyLock};

use axum::{Router, http::header::CONTENT_TYPE, routing::get};
use prost_reflect::{FieldDescriptor, FileDescriptor, Kind, MessageDescriptor};
use serde_json::{Map, Value, json};

use super::methods::{METHODS, Method};
use crate::proto::{TIMESTAMP, descriptor, enum_values, v1};

static DOCUMENT: LazyLock<Value> = LazyLock::new(document);
static YAML: LazyLock<String> = LazyLock::new(|| {
    let text = serde_saphyr::to_string(&*DOCUMENT).expect("JSON values have a YAML form");
    format!(
        "# Generated from proto/. To refresh it: UPDATE_OPENAPI=1 cargo test --lib openapi\n{text}"
    )
});

pub fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    Router::new()
        .route(
            "/openapi.yaml",
            get(async || ([(CONTENT_TYPE, "application/yaml")], YAML.as_str())),
        )
        .route(
            "/openapi.json",
            get(async || ([(CONTENT_TYPE, "application/json")], DOCUMENT.to_string())),
        )
}

fn document() -> Value {
    let mut schemas = Schemas::default();
    let mut paths = Map::new();
    for method in METHODS.iter() {
        paths.entry(&method.rule.path).or_insert_with(|| json!({}))
            [method.rule.method.to_lowercase()] = schemas.operation(method);
    }
    let error = json!({"type": "object", "required": ["error"], "properties": {"error": schemas.message(&descriptor::<v1::Error>())}});
    json!({
        "openapi": "3.1.0",
        "info": {"title": "Corepath", "version": "v1", "description": env!("CARGO_PKG_DESCRIPTION")},
        "security": [{}, {"bearer": []}],
        "paths": paths,
        "components": {
            "securitySchemes": {"bearer": {"type": "http", "scheme": "bearer"}},
            "responses": {"Error": {"description": "The call failed, and changed nothing.", "content": {"application/json": {"schema": error}}}},
            "schemas": schemas.0,
        },
    })
}

fn comment(file: &FileDescriptor, path: &[i32]) -> String {
    let locations = file
        .file_descriptor_proto()
        .source_code_info
        .iter()
        .flat_map(|info| &info.location);
    let text = locations
        .filter(|location| location.path == path)
        .map(|location| location.leading_comments());
    text.flat_map(str::split_whitespace)
        .collect::<Vec<_>>()
        .join(" ")
}

fn described(mut schema: Value, description: String) -> Value {
    if !description.is_empty() {
        schema["description"] = description.into();
    }
    schema
}

#[derive(Default)]
struct Schemas(BTreeMap<String, Value>);

impl Schemas {
    fn operation(&mut self, method: &Method) -> Value {
        let (input, output) = (method.descriptor.input(), method.descriptor.output());
        let in_path =
            |field: &FieldDescriptor| method.path_fields().any(|name| name == field.name());
        let parameters: Vec<Value> = (input.fields().filter(|field| in_path(field) || method.is_query_field(field.name())))
            .map(|field| match in_path(&field) {
                true => json!({"name": field.name(), "in": "path", "required": true, "schema": {"type": "string", "minLength": 1}}),
                false => json!({"name": field.name(), "in": "query", "schema": self.field(&field)}),
            })
            .collect();
        let summary = comment(&method.descriptor.parent_file(), method.descriptor.path());
        let mut operation =
            json!({"operationId": method.name(), "summary": summary, "parameters": parameters});
        match input
            .get_field_by_name(&method.rule.body)
            .map(|field| field.kind())
        {
            Some(Kind::Message(body)) => {
                operation["requestBody"] = json!({"required": true, "content": {"application/json": {"schema": self.message(&body)}}});
            }
            Some(_) => {
                let file = json!({"schema": {"type": "string", "format": "binary"}});
                operation["requestBody"] =
                    json!({"required": true, "content": {"application/octet-stream": file}});
            }
            None if method.rule.body == "*" && input.fields().any(|field| !in_path(&field)) => {
                let schema = self.object(input.fields().filter(|field| !in_path(field)));
                operation["requestBody"] =
                    json!({"content": {"application/json": {"schema": schema}}});
            }
            None => {}
        }
        let success = match output.name() {
            "Empty" => json!({"description": "Done."}),
            "FileContent" => {
                json!({"description": "The file.", "content": {"text/csv": {"schema": {"type": "string"}}}})
            }
            _ if method.descriptor.is_server_streaming() => {
                json!({"description": "Each event's data is an Event.", "content": {"text/event-stream": {"schema": {"type": "string"}}}})
            }
            name => {
                json!({"description": name, "content": {"application/json": {"schema": self.message(&output)}}})
            }
        };
        if method.name() == "ProvisionLightpath" {
            operation["responses"]["200"] = success.clone();
        }
        operation["responses"][method.status().to_string()] = success;
        for status in ["4XX", "503"] {
            operation["responses"][status] = json!({"$ref": "#/components/responses/Error"});
        }
        operation
    }

    fn message(&mut self, message: &MessageDescriptor) -> Value {
        if message.full_name() == TIMESTAMP {
            return json!({"type": "string", "format": "date-time"});
        }
        if !self.0.contains_key(message.name()) {
            let schema = described(
                self.object(message.fields()),
                comment(&message.parent_file(), message.path()),
            );
            self.0.insert(message.name().into(), schema);
        }
        json!({"$ref": format!("#/components/schemas/{}", message.name())})
    }

    fn object(&mut self, fields: impl Iterator<Item = FieldDescriptor>) -> Value {
        let properties: Map<String, Value> = fields
            .map(|field| (field.name().into(), self.field(&field)))
            .collect();
        json!({"type": "object", "additionalProperties": false, "properties": properties})
    }

    fn field(&mut self, field: &FieldDescriptor) -> Value {
        let single = match field.kind() {
            Kind::Message(message) => self.message(&message),
            Kind::Enum(kind) => {
                let values: Vec<String> = enum_values(&kind).map(|value| value.0).collect();
                let notes = values
                    .iter()
                    .zip(kind.values().skip(1))
                    .map(|(name, value)| (name, comment(&kind.parent_file(), value.path())));
                let notes = notes
                    .filter(|(_, note)| !note.is_empty())
                    .map(|(name, note)| format!(" {name}: {note}"));
                let description =
                    comment(&kind.parent_file(), kind.path()) + &notes.collect::<String>();
                self.0.insert(
                    kind.name().into(),
                    described(json!({"type": "string", "enum": values}), description),
                );
                json!({"$ref": format!("#/components/schemas/{}", kind.name())})
            }
            Kind::Bool => json!({"type": "boolean"}),
            Kind::Double | Kind::Float => json!({"type": "number"}),
            Kind::String | Kind::Bytes => json!({"type": "string"}),
            Kind::Uint32 => json!({"type": "integer", "minimum": 0, "maximum": u32::MAX}),
            Kind::Uint64 => json!({"type": "integer", "minimum": 0}),
            _ => json!({"type": "integer"}),
        };
        let schema = if field.is_list() {
            json!({"type": "array", "items": single})
        } else {
            single
        };
        described(schema, comment(&field.parent_file(), field.path()))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn openapi_yaml_is_what_the_proto_gives() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/openapi.yaml");
        if std::env::var_os("UPDATE_OPENAPI").is_some() {
            std::fs::write(path, &*super::YAML).unwrap();
        }
        assert!(
            std::fs::read_to_string(path).unwrap() == *super::YAML,
            "openapi.yaml is stale; its first line says what to run"
        );
    }
}

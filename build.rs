//! Compiles `proto/` with a pure-Rust compiler, so that no protoc is needed.

use std::{env, error::Error, fs, path::PathBuf};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=proto");
    let mut compiler = protox::Compiler::new(["proto"])?;
    compiler.include_imports(true).include_source_info(true);
    compiler.open_files([
        "corepath/v1/service.proto",
        "corepath/scenario/v1/scenario.proto",
    ])?;
    // The encoded form keeps the `http` options, which the typed form drops.
    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(
        out.join("descriptor.bin"),
        compiler.encode_file_descriptor_set(),
    )?;

    let mut config = tonic_prost_build::Config::new();
    config.enable_type_names().btree_map(["."]);
    for field in [
        "constraints",
        "backup_constraints",
        "working",
        "backup",
        "restoration",
    ] {
        config.boxed(format!(".corepath.v1.Lightpath.{field}"));
    }
    tonic_prost_build::configure()
        .build_server(false)
        .compile_fds_with_config(compiler.file_descriptor_set(), config)?;
    Ok(())
}

//! `cargo bench --features bench -- [PART]...`; `docs/performance.md` names the parts.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    // Cargo adds flags of its own, such as `--bench`.
    let parts: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    corepath::bench::run(env!("CARGO_BIN_EXE_corepath"), &parts);
}

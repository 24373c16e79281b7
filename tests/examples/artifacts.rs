//! Rebuilds the committed ABI and bytecode: `cargo run -p rootseal-tests --example artifacts`.

#[path = "../contract/compiler.rs"]
mod compiler;

fn main() -> std::io::Result<()> {
    for (path, text) in compiler::artifacts() {
        std::fs::write(&path, text)?;
        println!("wrote {}", path.display());
    }
    Ok(())
}

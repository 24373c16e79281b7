//! Lists the files of web/ for the binary to embed.

use std::{env, fmt::Write, fs, io, path::Path};

fn main() -> io::Result<()> {
    // `web` is a link, which packaging follows. Where git cannot make links it is a plain file.
    let link = Path::new(&env::var("CARGO_MANIFEST_DIR").expect("cargo sets it")).join("web");
    let web = if link.is_dir() { link } else { link.with_file_name("../../web") };
    println!("cargo::rerun-if-changed={}", web.display());
    let mut table = String::from("&[\n");
    list(&web, "", &mut table)?;
    fs::write(Path::new(&env::var("OUT_DIR").expect("cargo sets it")).join("assets.rs"), table + "]\n")
}

fn list(directory: &Path, route: &str, table: &mut String) -> io::Result<()> {
    let mut entries = fs::read_dir(directory)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
        let media_type = match path.extension().and_then(|extension| extension.to_str()) {
            Some("html") => "text/html; charset=utf-8",
            Some("js") => "text/javascript; charset=utf-8",
            Some("css") => "text/css; charset=utf-8",
            Some("svg") => "image/svg+xml",
            None if path.is_dir() && !["node_modules", "types"].contains(&name.as_str()) => {
                list(&path, &format!("{route}/{name}"), table)?;
                continue;
            }
            _ => continue,
        };
        writeln!(table, "({:?}, {media_type:?}, include_bytes!({path:?})),", format!("{route}/{name}"))
            .expect("a String");
    }
    Ok(())
}

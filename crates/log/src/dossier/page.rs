//! The verification page as one file, with a dossier inside it.

use std::{
    collections::BTreeMap,
    io::{self, BufWriter, Write},
};

use base64::{Engine, prelude::BASE64_STANDARD};
use rootseal_publisher::PublicUrl;

use crate::{
    error::{Error, Result},
    web::WEB_FILES,
};

pub(super) const START: &str =
    "<!doctype html>\n<!-- A Rootseal dossier. Check it with `rootseal verify`. -->\n";
const DATA_START: &str = "\n<script type=\"text/plain\" id=\"rootseal-dossier\">\n";
/// All code is in the file itself. The page may ask any node, as its reader chooses that.
const POLICY: &str = "default-src 'none'; script-src 'unsafe-inline' data:; style-src 'unsafe-inline'; \
    img-src data: blob:; connect-src http: https:; base-uri 'none'; form-action 'none'";

/// Writes the page, and has `dossier` write the data in its place.
pub(super) fn write_around(
    out: impl Write,
    site: Option<&PublicUrl>,
    dossier: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let cannot_write = || Error::io("cannot write the dossier");
    let (page, mut out) = (standalone_page(site), BufWriter::with_capacity(64 << 10, out));
    let (before, after) = page.rsplit_once("</body>").unwrap_or((&page, ""));
    write!(out, "{START}{before}{DATA_START}").map_err(cannot_write())?;
    dossier(&mut Escaped(&mut out))?;
    write!(out, "</script>\n</body>{after}").and_then(|()| out.flush()).map_err(cannot_write())
}

/// Keeps a record from ending the element that holds it.
struct Escaped<W>(W);

impl<W: Write> Write for Escaped<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match bytes.iter().position(|byte| b"&<".contains(byte)) {
            Some(0) => self.0.write_all(if bytes[0] == b'&' { b"&amp;" } else { b"&lt;" }).map(|()| 1),
            plain => self.0.write(&bytes[..plain.unwrap_or(bytes.len())]),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn file(path: &str) -> &'static str {
    let found = WEB_FILES.iter().find(|(route, ..)| route.strip_prefix('/') == Some(path));
    found.and_then(|(.., content)| str::from_utf8(content).ok()).unwrap_or_default()
}

fn data_url(media_type: &str, content: &str) -> String {
    format!("data:{media_type};base64,{}", BASE64_STANDARD.encode(content))
}

/// web/index.html, where each line that loads a file holds that file instead.
fn standalone_page(site: Option<&PublicUrl>) -> String {
    let lines = file("index.html").lines().skip(1).filter(|line| !line.contains("modulepreload")).map(|line| {
        let quoted_after = |start: &str| Some(line.trim_start().strip_prefix(start)?.split_once('"')?.0);
        if line.contains("Content-Security-Policy") {
            let node = site.map(|site| format!("\n<meta name=\"rootseal-sender-node\" content=\"{site}/rpc\">"));
            format!(r#"<meta http-equiv="Content-Security-Policy" content="{POLICY}">{}"#, node.unwrap_or_default())
        } else if let Some(path) = quoted_after(r#"<link rel="stylesheet" href=""#) {
            format!("<style>\n{}</style>", file(path))
        } else if let Some(path) = quoted_after(r#"<script type="module" src=""#) {
            let mut modules = BTreeMap::new();
            add_module(path, &mut modules);
            let map = serde_json::json!({ "imports": modules });
            format!("<script type=\"importmap\">{map}</script>\n<script type=\"module\">import \"{path}\";</script>")
        } else {
            line.replace("\"icon.svg\"", &format!("\"{}\"", data_url("image/svg+xml", file("icon.svg"))))
        }
    });
    lines.map(|line| line + "\n").collect()
}

/// Adds a module and all that it imports. A data URL has no folder, so each import is rewritten to a name in the map.
fn add_module(path: &str, modules: &mut BTreeMap<String, String>) {
    if modules.contains_key(path) {
        return;
    }
    // Entered at once, so that two modules that import each other end the descent.
    modules.insert(path.to_owned(), String::new());
    let mut source = String::new();
    for line in file(path).lines() {
        let import = line.strip_suffix("\";").and_then(|line| line.rsplit_once(" from \""));
        match import.filter(|(_, relative)| relative.starts_with('.')) {
            Some((names, relative)) => {
                let imported = resolve(path, relative);
                source += &format!("{names} from \"{imported}\";\n");
                add_module(&imported, modules);
            }
            None => source.extend([line, "\n"]),
        }
    }
    modules.insert(path.to_owned(), data_url("text/javascript;charset=utf-8", &source));
}

fn resolve(importer: &str, relative: &str) -> String {
    let mut steps: Vec<&str> = importer.split('/').collect();
    steps.pop();
    for step in relative.split('/').filter(|&step| step != ".") {
        if step == ".." {
            steps.pop();
        } else {
            steps.push(step);
        }
    }
    steps.join("/")
}

//! Links as they arrive from messengers and keyboards.

use super::served::*;
use crate::support::*;

#[test]
fn a_link_opens_whatever_was_put_around_it() {
    let user = User::new();
    let served = Served::start(&user, &[]);
    let id = served.add("a", "1")["id"].as_str().unwrap().to_owned();
    for (path, root) in [
        (format!("/r/{id}"), "../"),
        (format!("/r/{id}/"), "../../"),
        (format!("/r/{id})."), "../"),
        (format!("/r/{id}.Thanks"), "../"),
        (format!("/r/{id}%E2%80%8B?utm_source=chat"), "../"),
        (format!("/r/{}%0A{}", &id[..20], &id[20..]), "../"),
        (format!("/r/{id}").to_uppercase(), "../"),
    ] {
        let answer = served.get(&path);
        assert!(
            answer.status == 303 && answer.head.contains(&format!("location: {root}#id={id}\r")),
            "{path}"
        );
    }
}

#[test]
fn a_cut_link_gets_a_page_unless_json_is_asked_for() {
    let user = User::new();
    let served = Served::start(&user, &[]);
    let long = format!("/r/{}", "a".repeat(57));
    for (path, root) in [
        ("/r", "./"),
        ("/r/", "../"),
        ("/r/abc", "../"),
        ("/r/%ff<b>", "../"),
        (&long, "../"),
        ("/s", "./"),
        ("/s/abc/", "../../"),
    ] {
        let path = path.replace('<', "%3C").replace('>', "%3E");
        let page = served.get(&path);
        assert!(page.status == 404 && page.head.contains("content-type: text/html"), "{path}: {page:?}");
        assert!(
            page.body.contains(&format!("href=\"{root}style.css\"")) && !page.body.contains("<b>"),
            "{path}"
        );
        let detail = served.send(&format!("GET {path}"), &["Accept: application/json"], "").problem(404);
        assert!(detail.ends_with("has this id"), "{path}");
    }
    served.get("/rs").problem(404);
}

//! A report as one HTML page, which loads nothing and runs nothing.

use std::fmt::{self, Display, Write};

use crate::time::time;
use crate::{Conclusion, Entry, Report, Standing};

/// Rows of streams, and verified, disowned or lost anchors at each end of the timeline. The JSON report has them all.
const SHOWN: usize = 500;

/// Text that stays text, and cannot reorder what is around it.
struct Text<'a>(&'a str);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '<' | '>' | '&' | '"' | '\'' => write!(f, "&#{};", u32::from(c)),
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => write!(f, "\\u{:04x}", u32::from(c)),
            _ => f.write_char(c),
        })
    }
}

impl Report {
    /// The report as a self-contained page with a timeline.
    pub fn to_html(&self) -> String {
        let mut page = String::new();
        self.write_page(&mut page).expect("a String takes any write");
        page
    }

    fn write_page(&self, page: &mut String) -> fmt::Result {
        let tone = match self.conclusion {
            Conclusion::Complete => "complete",
            Conclusion::Incomplete => "incomplete",
            Conclusion::Failed => "failed",
        };
        writeln!(
            page,
            "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n\
             <meta name=viewport content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=Content-Security-Policy content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <title>Rootseal audit: {tone}</title>\n<style>\n{}</style>\n<h1>Rootseal audit</h1>\n\
             <p class=\"banner {tone}\">{}</p>",
            include_str!("page.css"),
            self.headline()
        )?;
        for caveat in self.caveats() {
            writeln!(page, "<p class=doubt>{}</p>", Text(&caveat))?;
        }
        if self.sandbox {
            page.push_str("<p class=\"banner doubt\">SANDBOX: this chain lives inside the store. It proves nothing to others.</p>\n");
        }
        page.push_str("<dl>\n");
        for (label, value) in self.facts() {
            writeln!(page, "<dt>{label}</dt><dd>{}</dd>", Text(&value))?;
        }
        page.push_str("</dl>\n");
        self.write_findings(page)?;
        self.write_timeline(page)?;
        self.write_streams(page)
    }

    /// What was audited, as labels and values for people.
    pub fn facts(&self) -> Vec<(&'static str, String)> {
        let Self { records, disclosed, segments, snapshots, proofs, .. } = self;
        let chain = match self.chain_name {
            _ if self.sandbox => "the sandbox".into(),
            Some(name) => format!("{} ({name})", self.chain_id),
            None => self.chain_id.to_string(),
        };
        let stated_by = self.stated_by.as_ref().map(|it| format!(" ({it})")).unwrap_or_default();
        let mut facts = vec![
            ("Publisher", format!("{}{stated_by}", self.publisher)),
            ("Registry", self.registry.to_string()),
            ("Chain", chain),
        ];
        facts.extend(self.explorer.clone().map(|url| ("Explorer", url)));
        let Some(block) = self.block else { return facts };
        let verified = self.timeline.iter().filter(|entry| entry.standing == Standing::Verified).count();
        let statuses = [
            (proofs.valid, "valid"),
            (proofs.revoked, "revoked"),
            (proofs.disowned, "disowned"),
            (proofs.unknown, "unknown"),
        ];
        let statuses: String =
            statuses.iter().filter(|(n, _)| *n > 0).map(|(n, word)| format!(", {n} {word}")).collect();
        facts.extend([
            ("As of block", format!("{}, {}", block.number, time(block.timestamp))),
            ("Block hash", block.hash.to_string()),
        ]);
        facts.extend(
            self.later_block.map(|it| ("Read up to", format!("block {}, {}", it.number, time(it.timestamp)))),
        );
        facts.extend([
            ("Anchors", format!("{} on the chain, {verified} verified", self.anchor_count)),
            ("Records", format!("{records}, of which {disclosed} disclosed")),
            (
                "Recomputed",
                format!("streams: {}, segments: {segments}, snapshots: {snapshots}", self.streams.len()),
            ),
            ("Proofs", format!("{} run in the registry's bytecode{statuses}", proofs.run)),
        ]);
        facts.extend(
            self.compared_rows
                .map(|rows| ("Compared", format!("{rows} rows of your file, in both directions"))),
        );
        facts
    }

    fn write_findings(&self, page: &mut String) -> fmt::Result {
        if self.findings.is_empty() {
            return Ok(());
        }
        page.push_str("<h2>Findings</h2>\n");
        for finding in &self.findings {
            let (word, place, message) =
                (finding.severity.word(), Text(&finding.place), Text(&finding.message));
            writeln!(page, "<p class={word}><b>{word}</b> <strong>{place}</strong>: {message}.</p>")?;
        }
        match self.unlisted_findings {
            0 => Ok(()),
            more => writeln!(page, "<p>And {more} more of these kinds.</p>"),
        }
    }

    fn write_timeline(&self, page: &mut String) -> fmt::Result {
        if self.anchor_count == 0 {
            return Ok(());
        }
        page.push_str("<h2>Timeline</h2>\n<ol>\n");
        let middle = SHOWN..self.timeline.len().saturating_sub(SHOWN);
        let is_folded = |(at, entry): &(usize, &Entry)| {
            middle.contains(at)
                && matches!(entry.standing, Standing::Verified | Standing::Disowned | Standing::Lost)
        };
        let entries: Vec<_> = self.timeline.iter().enumerate().collect();
        for run in entries.chunk_by(|left, right| {
            is_folded(left) && is_folded(right) && left.1.standing == right.1.standing
        }) {
            let (entry, word) = (run[0].1, run[0].1.standing.word());
            if let [_, .., (_, last)] = run {
                writeln!(
                    page,
                    "<li class={word}>Anchors {} to {} <b>{word}</b></li>",
                    entry.sequence, last.sequence
                )?;
                continue;
            }
            write!(page, "<li class={word}>Anchor {} <b>{word}</b>", entry.sequence)?;
            if let Entry {
                snapshot: Some(snapshot),
                root: Some(root),
                timestamp: Some(at),
                records: Some(records),
                ..
            } = *entry
            {
                let share = 100.0 * records as f64 / self.records.max(1) as f64;
                write!(
                    page,
                    " · {} · snapshot {snapshot} · records: {records}<div class=bar style=\"width:{share:.1}%\"></div>\
                     <small><code>{root}</code></small>",
                    time(at)
                )?;
            }
            page.push_str("</li>\n");
        }
        let last = self.timeline.last().map_or(0, |entry| entry.sequence);
        if last < self.anchor_count {
            writeln!(page, "<li class=doubt>From anchor {} on <b>not audited</b></li>", last + 1)?;
        }
        writeln!(page, "</ol>")
    }

    fn write_streams(&self, page: &mut String) -> fmt::Result {
        if self.streams.is_empty() {
            return Ok(());
        }
        page.push_str("<h2>Streams</h2>\n<table>\n<tr><th>Index<th>Name<th>Segments<th>Records<th>Texts<th>Digests<th>Withheld\n");
        for (at, stream) in self.streams.iter().enumerate().take(SHOWN) {
            let name = stream
                .name
                .as_deref()
                .map_or("<small>not disclosed</small>".into(), |name| Text(name).to_string());
            writeln!(
                page,
                "<tr><td>{}<td><bdi>{name}</bdi><td>{}<td>{}<td>{}<td>{}<td>{}",
                2 * at + 1,
                stream.segments,
                stream.records,
                stream.texts,
                stream.digests,
                stream.withheld
            )?;
        }
        if self.streams.len() > SHOWN {
            writeln!(page, "<tr><td colspan=7>And {} more.", self.streams.len() - SHOWN)?;
        }
        writeln!(page, "</table>")
    }
}

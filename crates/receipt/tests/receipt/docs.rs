use std::collections::HashMap;

use alloy_primitives::{hex, keccak256};
use rootseal_receipt::{Receipt, canonicalize};

use crate::repository_file;

fn block<'a>(text: &'a str, language: &str) -> &'a str {
    text.split_once(&format!("```{language}")).unwrap().1.split_once("```").unwrap().0.trim()
}

#[test]
fn each_step_of_the_worked_example_holds() {
    let page = repository_file("docs/formats.md");
    let example = page.split_once("## Worked example").unwrap().1;
    let receipt = Receipt::from_json(block(example, "json")).unwrap();
    let leaf = receipt.check().unwrap();

    let mut values = HashMap::from([
        ("record".to_owned(), receipt.record.unwrap().into_bytes()),
        ("stream".to_owned(), receipt.stream.as_str().into()),
        ("salt".to_owned(), receipt.salt.0.into()),
    ]);
    values
        .extend(receipt.proof.siblings.iter().enumerate().map(|(n, hash)| (format!("s{n}"), hash.to_vec())));
    let lines: Vec<_> = block(example, "text").lines().collect();
    for step in lines.chunks(2) {
        let (name, terms) = step[0].trim_end_matches(')').split_once(" = keccak(").unwrap();
        let bytes = |term: &str| values.get(term).cloned().unwrap_or_else(|| hex::decode(term).unwrap());
        let hash = keccak256(terms.split(" ‖ ").flat_map(bytes).collect::<Vec<_>>());
        assert_eq!(step[1].trim(), format!("= {hash}"), "{name}");
        values.insert(name.trim().to_owned(), hash.to_vec());
    }
    assert_eq!(values["leaf"], leaf.0);
    assert_eq!(values["root"], receipt.anchor.root.0);
}

#[test]
fn the_table_of_number_layouts_holds() {
    let page = repository_file("docs/formats.md");
    let table = page.split_once("| Case | Layout |").unwrap().1;
    let rows: Vec<_> = table.lines().skip(2).take_while(|line| line.starts_with('|')).collect();
    assert_eq!(rows.len(), 4);
    for row in rows {
        let cells: Vec<_> = row.split('|').map(|cell| cell.trim().trim_matches('`')).collect();
        assert_eq!(canonicalize(cells[3]).unwrap(), cells[4]);
    }
}

//! Each doubt stops on the right line, and its advice reads the file right.

use rootseal_ingest::{Doubt, Header, Options};

use crate::tables::{File, csv, forms, sheet, with};

/// The options that a remedy gives.
fn advised(doubt: &Doubt, remedy: usize) -> Options {
    with(|options| doubt.remedies().nth(remedy).unwrap().apply(options))
}

#[track_caller]
fn assert_settled(files: Vec<File>, line: u64, advice: &str, records: &[&str]) {
    for file in files {
        let (found, doubt) = file.doubt(&Options::default());
        let changes = doubt.remedies().next().unwrap().changes.iter().map(|change| change.parts());
        let first: Vec<_> =
            changes.flat_map(|(name, value)| [name.to_owned()].into_iter().chain(value)).collect();
        assert_eq!((found, first.join(" ").as_str()), (line, advice), "{}: {doubt}", file.shown());
        assert!(doubt.lines.iter().any(|(shown, _)| *shown == line), "{doubt}");
        assert_eq!(file.records(&advised(&doubt, 0)), records, "{}", file.shown());
        assert_last_remedies_lead_through(&file);
    }
}

/// The last remedy always says "I mean it".
#[track_caller]
fn assert_last_remedies_lead_through(file: &File) {
    let mut options = Options::default();
    for _ in 0..4 {
        if file.read(&options).is_ok() {
            return;
        }
        file.doubt(&options).1.remedies().last().unwrap().apply(&mut options);
    }
    panic!("{} cannot be read with {options:?}", file.shown());
}

#[test]
fn a_row_of_data_is_not_taken_for_the_header() {
    for (table, records) in [
        (
            "2026-03-01T00:00:00Z,4.1\n2026-03-01T00:10:00Z,4.2\n",
            ["1=2026-03-01T00:00:00Z 2=4.1", "1=2026-03-01T00:10:00Z 2=4.2"],
        ),
        (
            "urn:epc:id:sgtin:1.2.17\nurn:epc:id:sgtin:1.2.18\n",
            ["1=urn:epc:id:sgtin:1.2.17", "1=urn:epc:id:sgtin:1.2.18"],
        ),
        (
            "0;2020.10.28 08:45;9,875\n1;2020.10.28 09:00;6,8\n",
            ["1=0 2=2020.10.28 08:45 3=9,875", "1=1 2=2020.10.28 09:00 3=6,8"],
        ),
        ("00:00,ERR\n00:10,4.1\n", ["1=00:00 2=ERR", "1=00:10 2=4.1"]),
        ("1 Mar 2026,Rent\n2 Mar 2026,Gas\n", ["1=1 Mar 2026 2=Rent", "1=2 Mar 2026 2=Gas"]),
        ("LOT-7,held\nLOT-8,released\n", ["1=LOT-7 2=held", "1=LOT-8 2=released"]),
        (
            "Ann,ann@example.org\nBob,bob@example.org\n",
            ["1=Ann 2=ann@example.org", "1=Bob 2=bob@example.org"],
        ),
        ("Dock,4.1°C\nYard,9.0°C\n", ["1=Dock 2=4.1°C", "1=Yard 2=9.0°C"]),
        ("2019,4.5\n2020,4.7\n", ["1=2019 2=4.5", "1=2020 2=4.7"]),
        ("1,2,3\n4,5,6\n", ["1=1 2=2 3=3", "1=4 2=5 3=6"]),
        ("04006381333931\n04006381333948\n", ["1=04006381333931", "1=04006381333948"]),
        ("Model,TL-20\nSerial,EF1234\n", ["1=Model 2=TL-20", "1=Serial 2=EF1234"]),
    ] {
        assert_settled(forms(table), 1, "no-header", &records);
    }
    assert_settled(forms("00:00,4.1\n"), 1, "no-header", &["1=00:00 2=4.1"]);
    let rows = ["1=00:00 2=4.1", "1=00:10 2=4.2"];
    assert_settled(forms("Cold room\n00:00,4.1\n00:10,4.2\n"), 2, "no-header lines 2-", &rows);
    assert_settled(forms("Model,TL-20\nSerial,77\n\n00:00,4.1\n00:10,4.2\n"), 4, "no-header lines 4-", &rows);
}

#[test]
fn columns_name_a_table_without_a_header_or_replace_one() {
    for file in forms("00:00,4.1\n00:10,4.2\n") {
        let options = advised(&file.doubt(&Options::default()).1, 1);
        assert_eq!(file.records(&options), ["time=00:00 value2=4.1", "time=00:10 value2=4.2"]);
    }
    for file in forms("Zeit,Wert\n00:00,4.1\n") {
        let mut options = with(|it| it.columns = Options::parse_columns(r"t,c\,d").ok());
        file.doubt(&options).1.remedies().next().unwrap().apply(&mut options);
        assert_eq!(
            (options.header, file.records(&options)),
            (Header::Line(1), vec!["c,d=4.1 t=00:00".into()])
        );
    }
    let (line, doubt) =
        csv("00:00,4.1\n00:10,4.2,80\n").doubt(&with(|it| it.columns = Options::parse_columns("t,c").ok()));
    assert!(line == 2 && doubt.problem.contains("3 cells"), "{doubt}");
    assert!(Options::parse_columns(" ,").is_err());
}

#[test]
fn a_title_or_unknown_settings_are_not_taken_for_the_header() {
    assert_settled(
        forms("Details,,Values\nlot,site,temp\nA,B,4\n"),
        1,
        "header-line 2",
        &["lot=A site=B temp=4"],
    );
    assert_settled(
        forms("Kühlraum,Nord\nZeit,Temp\n00:00,4.1\n"),
        1,
        "header-line 2",
        &["Temp=4.1 Zeit=00:00"],
    );
    assert_settled(
        forms("Kühlraum,Nord\nPrüfer,Ann\n\nZeit,Temp\n00:00,4.1\n"),
        4,
        "header-line 4",
        &["Temp=4.1 Zeit=00:00"],
    );
    assert_settled(
        forms("01.03.2026,Stock list,1\n\nlot,qty\n7,4\n8,5\n"),
        1,
        "header-line 3",
        &["lot=7 qty=4", "lot=8 qty=5"],
    );
}

#[test]
fn a_repeated_or_changed_header_stops() {
    for (table, line, records) in [
        ("t,c,h\n00:00,4,80\nt,h,c\n00:10,82,5\n", 3, ["c=4 h=80 t=00:00", "c=5 h=82 t=00:10"]),
        ("t,c\n00:00,4\nt,c\n00:10,5\n", 3, ["c=4 t=00:00", "c=5 t=00:10"]),
        ("t,c\n00:00,4\nt,c,h\n00:10,5,80\n", 3, ["c=4 t=00:00", "c=5 h=80 t=00:10"]),
        ("t,c\n00:00,4\nZeit,Wert\n00:10,5\n", 3, ["c=4 t=00:00", "Wert=5 Zeit=00:10"]),
        ("name,role\nAnn,host\nrole,name\nguest,Bob\n", 3, ["name=Ann role=host", "name=Bob role=guest"]),
        (
            "site,2025,2026\nDock,1,2\nsite,2025,2026\nYard,3,4\n",
            3,
            ["2025=1 2026=2 site=Dock", "2025=3 2026=4 site=Yard"],
        ),
        ("epc\nurn:epc:1\nepc\nurn:epc:2\n", 3, ["epc=urn:epc:1", "epc=urn:epc:2"]),
        (
            "Model,TL-20\nSerial,77\n\ntime,c\n00:00,4\nModel,TL-20\nSerial,78\n\ntime,c\n00:10,5\n",
            9,
            ["c=4 time=00:00", "c=5 time=00:10"],
        ),
    ] {
        assert_settled(forms(table), line, "all-tables", &records);
    }
    assert_settled(vec![csv("t,c\n00:00,4\nt;c\n00:10;5\n")], 3, "lines 1-2", &["c=4 t=00:00"]);
}

#[test]
fn a_header_is_found_however_late_it_comes() {
    let rows: String = (0..300).map(|n| format!("{n},4.1\n")).collect();
    for file in forms(&format!("n,c\n{rows}c,n\n4.2,300\n")) {
        let (line, doubt) = file.doubt(&Options::default());
        assert_eq!((line, file.records(&advised(&doubt, 0))[300].as_str()), (302, "c=4.2 n=300"));
    }
}

#[test]
fn a_second_table_stops_and_each_can_be_read() {
    let meeting = "Meeting ID,Topic,Start,Guests\n111,Safety,09:00,2\n,,,\nName,Email,Minutes,\nAnn,a@example.org,59,\n\n\
                   3. Polls\nQuestion,Yes,No\nClear?,2,0\n";
    let records = [
        "Guests=2 Meeting ID=111 Start=09:00 Topic=Safety",
        "Email=a@example.org Minutes=59 Name=Ann",
        "No=0 Question=Clear? Yes=2",
    ];
    assert_settled(forms(meeting), 4, "all-tables", &records);
    for file in forms(meeting) {
        let (_, doubt) = file.doubt(&Options::default());
        assert_eq!(file.records(&advised(&doubt, 1)), records[..1]);
        assert_eq!(file.records(&advised(&doubt, 2)), records[1..2]);
    }
    let table = "lot,temp\nA1,4\nA2,5\n\nsite,zone,rh\nDock,N,80\n";
    assert_settled(
        forms(table),
        5,
        "all-tables",
        &["lot=A1 temp=4", "lot=A2 temp=5", "rh=80 site=Dock zone=N"],
    );
    // The advice replaces a header's line that was given.
    let mut options = with(|it| it.header = Header::Line(1));
    csv(table).doubt(&options).1.remedies().nth(2).unwrap().apply(&mut options);
    assert_eq!(csv(table).records(&options), ["rh=80 site=Dock zone=N"]);
}

#[test]
fn a_stray_quote_swallows_no_row() {
    for (table, line, records) in [
        ("lot\tsite\tc\nA2\t\"\t4.3\nA3\t\"\t9.9\n", 2, ["c=4.3 lot=A2 site=\"", "c=9.9 lot=A3 site=\""]),
        ("lot,site,c\nA2,\",4.3\nA3,\",9.9\n", 2, ["c=4.3 lot=A2 site=\"", "c=9.9 lot=A3 site=\""]),
        (
            "lot,item,n\nA1,\"Best,4\nA2,pipe 5\",6\n",
            2,
            ["item=\"Best lot=A1 n=4", "item=pipe 5\" lot=A2 n=6"],
        ),
        (
            "lot\titem\nA1\t\"Best\" apples\nA2\tpears\n",
            2,
            ["item=\"Best\" apples lot=A1", "item=pears lot=A2"],
        ),
        ("lot,item\nA1,pears\nA2,\"Best apples\n", 3, ["item=pears lot=A1", "item=\"Best apples lot=A2"]),
    ] {
        assert_settled(forms(table), line, "no-quotes", &records);
    }
    let (_, doubt) = csv("lot\titem\nA1\t\"Best\" apples\u{1b}\n").doubt(&Options::default());
    assert_eq!(doubt.lines, [(2, r#"A1\t"Best" apples\u{1b}"#.to_owned())]);
}

#[test]
fn a_quote_after_a_space_splits_no_cell() {
    for (table, record) in [
        ("lot, site, note\nA1, \"Dock 2, north\"\n", "lot=A1 site=Dock 2, north"),
        ("lot, site\nA1, \"Dock 2, north\" \n", "lot=A1 site=Dock 2, north"),
        ("lot; site\nA1; \"Dock 2\nnorth\"\n", "lot=A1 site=Dock 2\nnorth"),
    ] {
        assert_settled(vec![csv(table)], 2, "skip-spaces", &[record]);
    }
}

#[test]
fn a_row_that_is_longer_than_its_header_stops() {
    for (table, line, advice, last) in [
        (
            "No.,Time,Temp,RH,Event,Stop\n1,00:00,17,97,53,24,,\n",
            2,
            "header-line 1 columns No.,Time,Temp,Temp decimals,RH,RH decimals,Event,Stop",
            &["No.=1 RH=53 RH decimals=24 Temp=17 Temp decimals=97 Time=00:00"][..],
        ),
        (
            "t,c,event\n00:00,17,97,\n",
            2,
            "header-line 1 columns t,c,c decimals,event",
            &["c=17 c decimals=97 t=00:00"],
        ),
        (
            "t,c\n00:00,18\n00:10,17,9\n",
            3,
            "header-line 1 delimiter none",
            &["t,c=00:00,18", "t,c=00:10,17,9"],
        ),
        (
            "\"mpg\"\t\"cyl\"\n\"Fiat\"\t32.4\t4\n",
            2,
            "header-line 1 columns row,mpg,cyl",
            &["cyl=4 mpg=32.4 row=Fiat"],
        ),
        ("t;c\n00:00;4,1\n00:10;4,2;door\n", 3, "accept surplus", &["c=4,1 t=00:00", "c=4,2 3=door t=00:10"]),
    ] {
        assert_settled(vec![csv(table)], line, advice, last);
    }
    let records = ["c=4.1 3=80 t=00:00", "c=4.2 3=81 t=00:10"];
    assert_settled(vec![sheet("t,c\n00:00,4.1,80\n00:10,4.2,81\n")], 2, "accept surplus", &records);
}

#[test]
fn the_released_reading_has_no_doubts() {
    for (table, records) in [
        ("00:00,4.1\n00:10,4.2\n", &["00:00=00:10 4.1=4.2"][..]),
        ("t,c\n1,4\nc,t\n5,2\n", &["c=4 t=1", "c=t t=c", "c=2 t=5"]),
        ("a\tb\n1\t\"\n2\t\"\n", &["a=1 b=\n2\t"]),
        ("a,b\n1,2,3\n", &["a=1 b=2 3=3"]),
        (",status\nA1,released\nA2,held\n", &["A1=A2 released=held"]),
        ("Model,TL-20\n\ntime,c\n00:00,4\n", &["Model=time TL-20=c", "Model=00:00 TL-20=4"]),
    ] {
        let newer = with(|it| (it.no_quotes, it.all_tables, it.lines) = (true, true, "2-".parse().ok()));
        assert_eq!(csv(table).as_released(&newer).unwrap(), records);
    }
    let error =
        csv("Device,T1\nSerial,9\n\nt,c,h\n1,2,3\n").read(&with(|it| it.as_released = true)).unwrap_err();
    assert!(error.to_string().contains("the header could be here or on line 4"), "{error}");
}

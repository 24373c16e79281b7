//! Each doubt stops on the right line, and its advice reads the file right.

use rootseal_ingest::{Doubt, Header, Options};

use crate::tables::{File, csv, forms, sheet, with};

/// The options that a remedy gives.
pub(crate) fn advised(doubt: &Doubt, remedy: usize) -> Options {
    with(|options| doubt.remedies().nth(remedy).unwrap().apply(options))
}

#[track_caller]
pub(crate) fn assert_settled(files: Vec<File>, line: u64, advice: &str, records: &[&str]) {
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
fn a_header_is_not_taken_for_a_record_of_words() {
    for (table, line, records) in [
        ("lot,kg,eur\nA,4,5\n\nLine,Pass,Fail\nL1,4,2\n", 4, ["eur=5 kg=4 lot=A", "Fail=2 Line=L1 Pass=4"]),
        ("time,value\n00:00,4\nalarm,duration\nhigh,5\n", 3, ["time=00:00 value=4", "alarm=high duration=5"]),
        (
            "t,c,h\n00:00,4.1,80\nKl,Fukt,Varme\n00:10,81,4.2\n",
            3,
            ["c=4.1 h=80 t=00:00", "Fukt=81 Kl=00:10 Varme=4.2"],
        ),
    ] {
        assert_settled(forms(table), line, "all-tables", &records);
    }
}

#[test]
fn a_second_table_of_words_stops() {
    let records = ["c=4 h=80 t=00:00", "c=5 h=81 t=00:10", "Event=Door User=Ann", "Event=Ack User=Bob"];
    assert_settled(
        forms("t,c,h\n00:00,4,80\n00:10,5,81\n\nEvent,User\nDoor,Ann\nAck,Bob\n"),
        5,
        "all-tables",
        &records,
    );
}

#[test]
fn the_byte_order_mark_of_a_joined_file_is_in_no_record() {
    for header in ["t,c", "\"t\",\"c\""] {
        let joined = format!("\u{feff}{header}\n00:00,4\n\u{feff}{header}\n00:10,5\n");
        assert_settled(vec![csv(&joined)], 3, "all-tables", &["c=4 t=00:00", "c=5 t=00:10"]);
    }
    let file = csv("t,c\n00:00,4\n\u{feff}00:10,5\n");
    assert_eq!(file.records(&Options::default())[1], "c=5 t=00:10");
    assert_eq!(file.as_released(&Options::default()).unwrap()[1], "c=5 t=\u{feff}00:10");
}

#[test]
fn erased_memory_is_text_in_no_code_page() {
    for (above, record) in [(&b"t,c\n00:00,4\n"[..], "c=4 t=00:00"), (b"t,\xb0C\n00:00,4\n", "t=00:00 °C=4")]
    {
        for tail in [&b""[..], b"00:1"] {
            let file = File("in.csv", [above, tail, &[0xff; 64]].concat());
            let named = with(|it| it.encoding = "windows-1251".parse().ok());
            assert!(file.doubt(&named).1.lines[0].1.ends_with("<64 × 0xFF>"));
            assert_settled(vec![file], 3, "lines 1-2", &[record]);
        }
    }
}

#[test]
fn each_place_of_a_decimal_comma_is_offered_with_its_number() {
    let file = csv("time,temp,rh,note\n00:00,4,1,80,\n00:10,4,2,81,\n");
    let (_, doubt) = file.doubt(&Options::default());
    let purposes: Vec<_> = doubt.remedies().take(2).map(|remedy| remedy.purpose.as_str()).collect();
    assert_eq!(purposes, [r#"if "temp" is "4,1""#, r#"if "rh" is "1,80""#]);
    assert_eq!(file.records(&advised(&doubt, 0))[0], "rh=80 temp=4 temp decimals=1 time=00:00");
    assert_eq!(file.records(&advised(&doubt, 1))[0], "rh=1 rh decimals=80 temp=4 time=00:00");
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

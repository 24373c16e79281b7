//! A first row that is no header stops the reading, and the advice reads the file right.

use rootseal_ingest::{Header, Options};

use crate::doubts::{advised, assert_settled};
use crate::tables::{csv, forms, with};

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
        ("Sensor,00:00,4.1\nSensor,00:10,4.2\n", ["1=Sensor 2=00:00 3=4.1", "1=Sensor 2=00:10 3=4.2"]),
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
fn settings_as_wide_as_the_table_do_not_become_its_keys() {
    for (table, advice, record) in [
        ("Kunde,Meier\nOrt,Halle\nZeit,Temp\n00:00,4\n", "header-line 3", "Temp=4 Zeit=00:00"),
        (
            "Client,Acme,Route,N\nDriver,Ann,Truck,12\ntime,c,h,d\n00:00,4,80,0\n",
            "header-line 3",
            "c=4 d=0 h=80 time=00:00",
        ),
        ("Kunde,Meier\nOrt,Halle\nCharge,Temp\nA1,4\n", "header-line 3", "Charge=A1 Temp=4"),
        ("Client,Acme,North\nn,time,c\n1,00:00,4\n", "header-line 2", "c=4 n=1 time=00:00"),
        (
            ",,1,2\nS/N,,81,81\nType,,TG-4,TG-4\nProperty,,Heat,Damp\n1,01/03/2026 00:00,4,80\n",
            "header-line 4",
            "Damp=80 Heat=4 Property=1 2=01/03/2026 00:00",
        ),
    ] {
        assert_settled(forms(table), 1, advice, &[record]);
    }
}

#[test]
fn a_list_of_settings_has_no_header_among_them() {
    let records = ["1=Serial 2=EF1234", "1=Model 2=TL-20", "1=Operator 2=Smith", "1=Min 2=2"];
    assert_settled(forms("Serial,EF1234\nModel,TL-20\nOperator,Smith\nMin,2\n"), 1, "no-header", &records);
}

#[test]
fn a_list_of_channels_does_not_head_the_readings() {
    let named = "Model,GL2\nVersion,V1.05\nCH,Signal,Input,Span\nCH1,Air,TEMP,100\nData\n\
                 Number,Date&Time,ms,CH1\nNO.,Time,ms,degC\n1,2026/03/01 00:00,0,4.1\n";
    let records =
        ["CH1=degC Date&Time=Time Number=NO. ms=ms", "CH1=4.1 Date&Time=2026/03/01 00:00 Number=1 ms=0"];
    assert_settled(forms(named), 3, "header-line 6", &records);
    let numbered = "Owner:,lab\nChannels:,1\nChannel,Name,Function\n101,Air,Temp\nControl:,Start:,Now\n\
                    Scan,Time,101 (C),Alarm 101\n1,3/1/2026 10:00,4.1,0\n";
    assert_settled(
        forms(numbered),
        6,
        "header-line 6",
        &["101 (C)=4.1 Alarm 101=0 Scan=1 Time=3/1/2026 10:00"],
    );
}

#[test]
fn the_header_of_an_index_of_several_columns_is_not_taken_for_a_title() {
    let records = ["1=A 2=x status=ok", "1=B 2=y status=bad"];
    assert_settled(forms(",,status\nA,x,ok\nB,y,bad\n"), 2, "header-line 1", &records);
}

#[test]
fn a_line_that_was_skipped_as_a_setting_is_offered_as_the_header() {
    for file in forms("Model,TL-20\nSerial,77\n\n00:00,4.1\n00:10,4.2\n") {
        let (_, doubt) = file.doubt(&Options::default());
        assert_eq!(advised(&doubt, 2).header, Header::Line(1), "{doubt}");
    }
}

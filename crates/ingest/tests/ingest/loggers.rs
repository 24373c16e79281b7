//! The layouts that are read without options. The files are made up, after what each tool writes.

use rootseal_ingest::Options;

use crate::tables::{File, csv, forms, with};

#[track_caller]
fn assert_read(files: Vec<File>, records: &[&str], left_out: &str) {
    for file in files {
        assert_eq!(file.records(&Options::default()), records, "{}", file.shown());
        assert_eq!(
            file.read(&Options::default()).unwrap().1.left_out().describe().concat(),
            left_out,
            "{}",
            file.shown()
        );
    }
}

const TOA5: &str = "\"TOA5\",\"Dock2\",\"CR1000X\",\"4711\",\"Std.05\",\"CPU:cold.CR1X\",\"1234\",\"Min10\"\r\n\
    \"TIMESTAMP\",\"RECORD\",\"T\"\r\n\"TS\",\"RN\",\"Deg C\"\r\n\"\",\"\",\"Avg\"\r\n\
    \"2026-03-01 00:10:00\",0,4.1\r\n\"2026-03-01 00:20:00\",1,\"NAN\"\r\n";

#[test]
fn toa5_is_known_by_its_content() {
    let records =
        ["RECORD=0 T=4.1 TIMESTAMP=2026-03-01 00:10:00", "RECORD=1 T=NAN TIMESTAMP=2026-03-01 00:20:00"];
    let mut files = forms(&TOA5.replace(['"', '\r'], ""));
    files.extend(["in.dat", "in.dat.backup", "in.csv"].map(|name| File(name, TOA5.into())));
    assert_read(files, &records, "3 lines (1, 3-4)");
    assert_read(vec![File("in.dat", TOA5.replace("\"Avg\"", "\"\"").into())], &records, "2 lines (1, 3)");

    let restarted = [TOA5, &TOA5.replace("\"T\"", "\"RH\"")].concat();
    let records = File("in.dat", restarted.into()).records(&Options::default());
    assert_eq!((records.len(), records[2].as_str()), (4, "RECORD=0 RH=4.1 TIMESTAMP=2026-03-01 00:10:00"));

    let is_whole =
        |bytes: &str, options| File("in.dat", bytes.into()).read(&options).unwrap().1.left_out().taken_whole;
    assert!(is_whole(TOA5, with(|it| it.as_released = true)));
    assert!(is_whole(TOA5, with(|it| it.format = "file".parse().ok())));
    assert!(is_whole("TOA5 is a format\n", Options::default()));
}

#[test]
fn lvm_has_a_header_for_each_segment() {
    let text = "LabVIEW Measurement\t\nSeparator\tTab\nDescription\t\"Rig\" 2\n***End_of_Header***\t\n\t\n\
        Channels\t1\t\nX0\t0,0E+0\t\n***End_of_Header***\t\t\nX_Value\tVolt\tComment\n0,0\t1,5\n\t1,6\t\"odd\n\n\
        ***Start_Special***\n1\t2\n***End_Special***\n\
        Channels\t1\t\n***End_of_Header***\t\t\nX_Value\tAmp\tComment\nNaN\t0,2\n";
    let records = ["Volt=1,5 X_Value=0,0", "Comment=\"odd Volt=1,6", "Amp=0,2 X_Value=NaN"];
    assert_read(
        vec![File("in.lvm", text.into()), File("in.txt", text.into())],
        &records,
        "12 lines (1-4, 6-8, 13-17)",
    );
    let commas = "LabVIEW Measurement\nSeparator,Comma\n***End_of_Header***\nX_Value,Volt,Comment\n0.0,1.5\n";
    assert_read(vec![File("in.lvm", commas.into())], &["Volt=1.5 X_Value=0.0"], "3 lines (1-3)");
    assert_eq!(File("in.LVM", "0.0\t1.5\n0.1\t1.6\n".into()).doubt(&Options::default()).0, 1);
}

#[test]
fn influx_has_a_header_for_each_table() {
    let text = "#group,false,false,false\n#datatype,string,long,double\n#default,_result,,\n,result,table,_value\n,,0,4.1\n\n\
        #datatype,string,long,string\n,result,table,door\n,,1,open\n\n,result,table,rh\n,,2,80\n";
    assert_read(
        forms(text),
        &["_value=4.1 table=0", "door=open table=1", "rh=80 table=2"],
        "4 lines (1-3, 7)",
    );
    assert_read(forms("#datatype measurement,double\nm,c\nroom,4.1\n"), &["c=4.1 m=room"], "line 1");
    assert_read(forms("#group,name\nA,Ann\n"), &["#group=A name=Ann"], "");
}

#[test]
fn an_index_column_has_no_name() {
    assert_read(forms(",status\nA1,released\nA2,held\n"), &["1=A1 status=released", "1=A2 status=held"], "");
    assert_read(forms("\"\",\"x\"\n\"a\",\"up\"\n\"b\",\"down\"\n"), &["1=a x=up", "1=b x=down"], "");
    assert_read(
        forms(",site,model\nx,Dock,T\ny,Yard,4\n"),
        &["1=x model=T site=Dock", "1=y model=4 site=Yard"],
        "",
    );
}

#[test]
fn settings_above_a_table_are_left_out() {
    for (above, left_out) in [
        ("Model,TL-20\nSerial,EF1234\nInterval,10 min\n\n", "3 lines (1-3)"),
        ("Model,TL-20\nSerial,EF1234\n", "2 lines (1-2)"),
        ("Site,Dock North\n", "line 1"),
        ("Site:,Dock North,,Checked by:,QA\n\n", "line 1"),
        ("Report\n\nDevice:,RC-5\nUpper limit,8,°C\n*****\nAlarm,none\n\nData\n", "6 lines (1, 3-6, 8)"),
        ("#Logger,7\n#Room,North\n", "2 lines (1-2)"),
        ("Kammer,12\nBeginn,01.03.2026\nPrüfer,Ann\n\n", "3 lines (1-3)"),
    ] {
        assert_read(forms(&format!("{above}time,temp\n00:00,4.1\n")), &["temp=4.1 time=00:00"], left_out);
        assert_read(
            forms(&format!("{above}lot,site,temp\nA1,Dock,4.1\n")),
            &["lot=A1 site=Dock temp=4.1"],
            left_out,
        );
    }
    let listed = "Item,Value\nSerial,EF1\nModel,TL-20\n\nsite,count\nDock,4\n";
    assert_read(forms(listed), &["count=4 site=Dock"], "3 lines (1-3)");
    // A logger that has just started has no readings yet.
    assert_read(forms("Model,TL-20\nSerial,77\n\ntime,temp\n"), &[], "2 lines (1-2)");
    assert_read(forms("Owner:,Ann\nSite:,Dock\n\nlot,temp\nA1,4\n"), &["lot=A1 temp=4"], "2 lines (1-2)");
    let long: String = (0..60).map(|n| format!("Option {n}:,on\n")).collect();
    assert_read(forms(&format!("{long}time,temp\n00:00,4.1\n")), &["temp=4.1 time=00:00"], "60 lines (1-60)");
}

#[test]
fn settings_need_not_use_the_table_s_delimiter() {
    let text = "Logger: T1, serial 77\nStart,01.03.2026\n\"Cold\" room\n\nZeit;Temp\n00:00;4,1\n00:10;4,2\n";
    assert_read(vec![csv(text)], &["Temp=4,1 Zeit=00:00", "Temp=4,2 Zeit=00:10"], "3 lines (1-3)");
}

#[test]
fn a_printed_list_loses_its_rules() {
    let text = "01.03.2026   Stock   1\n--------\n|Batch|Qty     |\n|-------------|\n|B1   |1.250,00|\n|B2   |  12,50-|\n--------\n";
    assert_read(
        vec![csv(text)],
        &["Batch=B1    Qty=1.250,00", "Batch=B2    Qty=  12,50-"],
        "4 lines (1-2, 4, 7)",
    );
}

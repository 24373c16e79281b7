//! Tables that release 0.1.0 read right are read the same, and raise no doubt.

use rand::{RngExt, SeedableRng, rngs::StdRng};
use rootseal_ingest::Options;

use crate::tables::{csv, forms};

#[test]
fn ordinary_tables_are_read_as_released() {
    for (table, rows) in [
        // Numbers and dates as names.
        ("country,2019,2020\nFrance,2001,2050\nItaly,3,4\n", 2),
        ("2019,2020\n4.5,3\n", 1),
        ("id,1,2,3\n7,4,5,6\n", 1),
        ("lot,10,20,30\nA1,1,2,3\n", 1),
        ("Compound,0.1,1,10\nA7,4.5,3.2,1.1\nB8,4.4,3.0,0.9\n", 2),
        ("0,1,2\n5,3,8\n", 1),
        ("400,410,420\n0.12,0.15,0.19\n", 1),
        (",0\n0,4.5\n1,4.6\n", 2),
        ("Shop,2026-03-01,2026-03-02\nNorth,3,4\n", 1),
        ("Nurse,2026-03-01,2026-03-02\nAnn,08:00,09:00\n", 1),
        ("Town,0-4,5-9\nLeeds,3,4\n", 1),
        ("Station,NO2\nCentral Station,41\nNorth Station,3\n", 2),
        ("name,08:00,12:00\nAnn,08:02,12:01\nBob,07:58,12:04\n", 2),
        ("lot,Jan-26,Feb-26\nA,Mar-26,Apr-26\nB,May-26,Jun-26\n", 2),
        ("ISO9001,ISO14001\nDE12345,DE54321\nFR12345,FR54321\n", 2),
        ("Sensor,2.5um,10um\nA,12ug,20ug\nB,13ug,21ug\n", 2),
        ("StartDate,Q1,Q2\nStart Date,Your age,Rate us\n2026-03-01,34,5\n", 2),
        ("Time,T1\n00:00,4\n", 1),
        ("Name:,Age,City\nAnn,unknown,Leeds\nBob,4,York\n", 2),
        // Text alone.
        ("name,role\nAnn,host\n\nBob,guest\nCy,name\n", 3),
        ("name,role,site\nAnn,host,Dock\n\nBob,guest\nCy,guest\n", 3),
        ("key,value\nmodel,TL-20\nserial,77\nsite,Dock\n", 3),
        ("word\napple\nword\npear\n", 3),
        ("epc\nurn:epc:1\nurn:epc:2\n", 2),
        ("temp\n4,5\n3,7\n", 2),
        ("sum\n1,234,567\n2,000,000\n", 2),
        // Rows of other shapes.
        ("a,b,c\n1,2,3\n4\n5,6\n", 3),
        ("a,b\n1,2,\n3,4,\n", 2),
        ("t,c\n00:00,4.1,,,\n", 1),
        ("t,c\n\n00:00,4.1\n\n00:10,4.2\n\n00:20,4.3\n", 3),
        ("time,temp\ns,degC\n0,4.1\n1,4.2\n", 3),
        ("Date,Temp\ndd.mm.yy,C\n01.03.26,4.1\n", 2),
        ("name,a,b\nAnn,1,2\nBob,absent,excused\nCy,3,4\n", 3),
        ("t,a,b\n00:00,1,2\n00:10,error,open\n00:20,NA,NA\n", 3),
        ("id,name,site\n1,Ann,Dock\nA2,Bob,Yard\n3,Cy,Dock\n", 3),
        ("item,qty\napples,3\npears,some\n\nplums,few\nfigs,2\nkiwis,3\n", 5),
        ("item,n,price\nFruit\napples,3,4.5\n\nNuts\npecans,2,9.5\n", 4),
        ("time,temp,rh\n00:00,4.1,80\nunknown,error,error\n00:20,4.2,81\n", 3),
        ("lot,temp,rh\nA,4.1,80\nB,4.1,80\n\nC,wet,torn\nD,4.2,81\n", 4),
        ("Test,Found,Limit\npH,4.1,5\nBrix,12,14\n\nLook,Clear,Conforms\nDensity,1.04,1.1\n", 4),
        ("Order,Shipped,Qty\n1001,2026-03-01,4\nDraft,Pending,TBD\n1003,2026-03-03,6\n", 3),
        ("Nr,Versand,Menge\n1001,2026-03-01,4\nEntwurf,wartet,offen\n1003,2026-03-03,6\n", 3),
        // Lists of names and values.
        ("Item,Value\nSerial,EF1234\nModel,TL-20\nOperator,Smith\nMin,2\nMax,8\n", 5),
        ("Field,Value\nSerial:,EF1\nModel:,TL\nColour,Red\nMin,2\nMax,8\n", 5),
        ("Setting,Value\nSerial,EF1234\nModel,TL-20\n\nSite,Dock\nMin,2\nMax,8\n", 5),
        ("Merkmal,Angabe\nSeriennummer,EF1234\nModell,TL-20\nFarbe,Rot\nMin,2\nMax,8\n", 5),
        ("Parameter,Value\nProduct,Apples\nLot,A17\n\nColour,Red\nBrix,12\nWeight,180\n", 5),
        ("Name,Value\nSerial,EF1234\nModel,TL-20\nOperator,Smith\nT1,2\nT2,8\n", 5),
        ("Attribute,Detail\nSerial,EF1234\nModel,TL-20\n\nOperator,Smith\nMin,2\nMax,8\n", 5),
        // Footers.
        ("t,c,h\n00:00,4,80\n00:10,5,81\n\nChecked by,Ann\nApproved by,Bob\nStatus,final\n", 5),
        ("t,c\n00:00,4\n00:10,5\nTotal,9\n", 3),
        ("t,c,h\n00:00,4,80\n00:10,5,81\n\nMinimum,4,80\nMaximum,5,81\nChecked by,Ann\nEnd of data\n", 6),
        ("t,c\n00:00,4\n00:10,5\n\nSource: own work, 2026, page 3\n", 3),
        // Quotes.
        ("lot,note\nA1,\"door open\nclosed again, at noon\"\nA2,\n", 2),
        ("name,address\nAnn,\"1 Main St\nLeeds, UK\"\n", 1),
        ("lot\tnote\tc\nA1\t\"two\nlines\"\t4\n", 1),
        ("lot, site\nA1, \"Dock\"\nA2, 5\" pipe\n", 2),
        // Titles.
        ("Cold room\ntime,temp\n00:00,4\n", 1),
        (",Cold room\ntime,temp\n00:00,4\n", 1),
        (",,Cold room\nname,role,site\nAnn,host,Dock\n", 1),
        ("# made by hand\n# t,c\n0,4\n1,5\n", 2),
        ("a, b, c\n1,2,3\n4,5,6\n", 2),
        ("t,c\n", 0),
    ] {
        // A comma that is no delimiter would become one in the other forms.
        let has_one_column = table.starts_with("temp\n") || table.starts_with("sum\n");
        for file in if has_one_column { vec![csv(table)] } else { forms(table) } {
            let records = file.records(&Options::default());
            assert_eq!(
                (records.len(), Some(&records)),
                (rows, file.as_released(&Options::default()).as_ref()),
                "{table:?}"
            );
            assert!(!file.read(&Options::default()).unwrap().1.differs_from_release(), "{table:?}");
        }
    }
}

#[test]
fn in_any_table_each_line_is_accounted_for_and_a_difference_from_the_release_is_known() {
    let lines = [
        "",
        "time,temp",
        "temp,time",
        "time,temp,rh",
        "00:10,4.1",
        "00:20,4.2,80",
        "Model,TL-20",
        "Serial:,77",
        "Cold room",
        "# note",
        ",status",
        "A1,held",
        "-----",
        "time;temp",
        "00:30;4,3",
        "A2, \"x, y\"",
        "A3,\"",
        "7",
        "\u{feff}A3,held",
        "#group,false",
        "TOA5,a,b",
        "1,17,97,,",
    ];
    let mut rng = StdRng::seed_from_u64(3);
    let mut read = 0;
    for _ in 0..400 {
        let table: Vec<_> =
            (0..rng.random_range(1..7)).map(|_| lines[rng.random_range(0..lines.len())]).collect();
        let file = csv(&(table.join("\n") + "\n"));
        let Ok((_, reader)) = file.read(&Options::default()) else { continue };
        let records = file.records(&Options::default());
        let is_counted =
            !table.contains(&"A3,\"") && !reader.detected().iter().any(|(name, _)| *name == "layout");
        let filled = table.iter().filter(|line| !line.is_empty()).count();
        if is_counted && filled > 0 {
            assert_eq!(records.len() + reader.left_out().lines as usize + 1, filled, "{table:?}");
            read += 1;
        }
    }
    assert!(read > 100, "{read}");
}

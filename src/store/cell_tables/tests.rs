//! A cell's tables, read back.

use std::fs;

use approx::assert_relative_eq;

use super::*;
use crate::diagnostic::Result;

/// An inverter, with a column, a class and a method that a later release might add, and another cell.
const TABLES: [(&str, &str); 7] = [
    (
        "transitions.csv",
        "cell,state,from,to,output,before,after,delay_ps,slack_ps\n\
         inv,,0,1,y,1,0,40,20\ninv,,1,0,y,0,1,50,25\nother,,00,01,z,z,1,,\n",
    ),
    (
        "defects.csv",
        "cell,defect,site,stage,added,weight,class\n\
         inv,obd,'-m,HBD,x,2,static\ninv,bridge,a~y,r=1,x,0.5,novel\n",
    ),
    (
        "detections.csv",
        "cell,defect,site,stage,method,state,from,to,output,value,extra_delay_ps\n\
         inv,obd,'-m,HBD,voltage,,,1,y,1,\ninv,obd,'-m,HBD,light,,,?,,,\n\
         inv,bridge,a~y,r=1,voltage,,1,0,y,0,31.5\ninv,obd,'-m,HBD,iddq,,,1,,,\n",
    ),
    (
        "delays.csv",
        "cell,defect,site,stage,state,from,to,output,extra_delay_ps\ninv,obd,'-m,HBD,,0,1,y,\n",
    ),
    (
        "escapes.csv",
        "cell,defect,site,stage,stuck_at,transition\ninv,bridge,a~y,r=1,missed,caught\n",
    ),
    (
        "tests.csv",
        "cell,method,state,from,to,detects\ninv,voltage,,1,0,1\n",
    ),
    (
        "stages.csv",
        "cell,site,stage,state,from,to,iddq_stage\ninv,'-m,HBD,,,1,\n",
    ),
];

fn read_with(old: &str, new: &str) -> Result<CellTables> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in TABLES {
        fs::write(folder.path().join(name), text.replace(old, new)).unwrap();
    }
    CellTables::read(folder.path(), "INV")
}

#[test]
fn tables_of_a_later_release_are_read() {
    for ending in ["\n", "\r\n"] {
        let tables = read_with("\n", ending).unwrap();
        assert_eq!(tables.outputs, ["y"]);
        assert_eq!(tables.chart.steps().len(), 2);
        let [breakdown, bridge] = &tables.defects[..] else {
            panic!("{tables:?}");
        };
        assert_eq!(
            (breakdown.site.as_str(), breakdown.class),
            ("-m", Some(Class::Static))
        );
        assert_eq!((breakdown.detections.len(), breakdown.leaks.len()), (1, 1));
        assert!(breakdown.detections[0].pattern.is_static());
        assert_eq!(breakdown.worst.unwrap().extra_delay, None);
        assert_eq!(bridge.class, None);
        assert_eq!(bridge.verdicts, Some([Verdict::Missed, Verdict::Caught]));
        assert_relative_eq!(
            bridge.detections[0].extra_delay.unwrap() * 1e12,
            31.5,
            epsilon = 1e-9
        );
        assert!(tables.tests[0].pattern.steps(&tables.chart).eq([1]));
        assert_eq!(tables.earliest[0].iddq, None);
    }
}

#[test]
fn damage_is_refused_with_its_file_and_line() {
    for (old, new, complaint) in [
        (
            "y,0,31.5",
            "y,0,soon",
            "detections.csv:4: `extra_delay_ps` should be a number",
        ),
        (
            "y,0,31.5",
            "q,0,31.5",
            "detections.csv:4: `q` is not an output",
        ),
        (
            "y,0,31.5",
            "y",
            "detections.csv:4: a row does not have as many",
        ),
        (
            ",,1,0,y,0,31.5",
            ",,1,1,y,0,31.5",
            "detections.csv:4: this transition is not in",
        ),
        (
            "voltage,,,1",
            "voltage,,,11",
            "detections.csv:2: `to` should be",
        ),
        (
            "r=1,missed",
            "r=2,missed",
            "escapes.csv:2: `bridge a~y r=2` is not in defects.csv",
        ),
        (
            "bridge,a~y,r=1,x",
            "obd,'-m,HBD,x",
            "defects.csv:3: `obd -m HBD` is listed twice",
        ),
        (
            "detects",
            "finds",
            "tests.csv:1: there is no column `detects`",
        ),
        (
            "inv,,1,0,y",
            "inv,,0,1,q,1,0,,\ninv,,1,0,y",
            "transitions.csv` lacks rows",
        ),
    ] {
        let error = read_with(old, new).unwrap_err().to_string();
        assert!(error.contains(complaint), "{error}");
    }
}

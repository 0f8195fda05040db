//! The report, tables and figures of a bench.

use super::{NAND2, deck};
use crate::support::{Folder, repository};

#[test]
fn the_example_writes_every_table_and_figure_and_reads_well() {
    let folder = Folder::new();
    let ran = folder
        .pinhole(&["run", &repository("decks/nand2_obd.sp"), "-o", "out"])
        .exits(0);
    assert_eq!(ran.stderr, "");
    assert!(ran.stdout.lines().all(|line| line.chars().count() <= 100));
    // The snapshot pins the wording and layout. Other tests prove the numbers, so they are blanked.
    let blanked: String = ran
        .stdout
        .lines()
        .map(|line| line.replace(|c: char| c.is_ascii_digit() && line.contains('.'), "#") + "\n")
        .collect();
    insta::assert_snapshot!(blanked);

    for (name, header) in [
        (
            "cases",
            "cell,defect,site,stage,state,from,to,output,outcome,delay_ps,final_v,iddq_a,detected_by",
        ),
        (
            "defects",
            "cell,defect,site,stage,count,weight,class,best_from,best_to,extra_delay_ps,iddq_detected,best_state",
        ),
        (
            "detections",
            "cell,defect,site,stage,method,state,from,to,output,value,extra_delay_ps",
        ),
        ("tests", "cell,method,state,from,to,detects"),
        (
            "levels",
            "cell,defect,site,stage,output,vol_v,voh_v,nml_v,nmh_v,driver_current_a",
        ),
    ] {
        assert_eq!(
            folder.read(&format!("out/{name}.csv")).lines().next(),
            Some(header)
        );
    }
    for figure in ["delay", "waveforms", "transfer", "detection_map"] {
        assert!(
            folder
                .read(&format!("out/{figure}.svg"))
                .contains("mpb (PMOS on b)")
        );
        assert!(
            std::fs::read(folder.path(&format!("out/{figure}.png")))
                .unwrap()
                .starts_with(b"\x89PNG")
        );
    }
}

#[test]
fn any_thread_count_and_instruction_set_gives_the_same_bytes() {
    let folder = Folder::with_deck(&deck(&format!(
        "{NAND2} vtc=b\n.defect obd mna mpb isat=1e-29,1e-27,1e-25 r=0.05,30,300,900,10k"
    )));
    let outputs = [["--threads", "1"], ["--threads", "5"], ["--simd", "scalar"]].map(|options| {
        let ran = folder
            .pinhole(&[&["run", "deck.sp", "-o", "out"], &options[..]].concat())
            .exits(0);
        let files = folder
            .list("out")
            .into_iter()
            .map(|name| std::fs::read(folder.path("out").join(name)).unwrap());
        (ran.stdout, files.collect::<Vec<_>>())
    });
    assert!(outputs[0].1.len() > 10);
    assert!(outputs[0] == outputs[1] && outputs[0] == outputs[2]);
}

#[test]
fn a_folder_that_cannot_be_written_is_refused() {
    let folder = Folder::with_deck(&deck(NAND2));
    folder
        .pinhole(&["run", "deck.sp", "-o", "deck.sp/out"])
        .refuses(&["deck.sp/out"]);
    assert_eq!(folder.list("."), ["deck.sp"]);
}

#[test]
fn check_sweeps_for_the_margins_that_a_run_with_plots_wrote() {
    let folder = Folder::with_deck(&deck(".bench inv vdd=3.3\n.defect obd model=resistor"));
    folder.pinhole(&["run", "deck.sp", "-o", "out"]).exits(0);
    assert!(folder.csv("out/levels.csv")[0].number("nml_v").is_some());
    assert_eq!(&folder.csv("out/levels.csv")[1]["stage"], "MBD1");
    folder
        .pinhole(&["check", "deck.sp", "out/levels.csv"])
        .exits(0);
}

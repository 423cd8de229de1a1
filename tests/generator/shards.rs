//! `--shard`, by hand and under real schedulers.

use voxgen_tests::{Sandbox, assert_mentions};

use crate::light_world::{self, generate};

#[test]
fn shards_equal_a_single_run_in_one_folder_or_copied_together() {
    let sandbox = light_world::sandbox();
    sandbox.run(&generate("whole"));
    let whole = sandbox.snapshot("whole");
    let shard =
        |index: usize, folder: &str| format!("{} --shard {index}/4 --json", generate(folder));
    let mut runs = [0, 1, 2, 3].map(|index| sandbox.start(&shard(index, "shared")));
    assert!(runs.iter_mut().all(|run| run.end().success()));
    whole.assert_is(&sandbox.path("shared"), "shared");

    let (verify, mut chunks) = (format!("voxgen verify joined {}", light_world::AREA), 0);
    for index in 0..4 {
        let folder = format!("part{index}");
        let result = sandbox.json(&shard(index, &folder));
        chunks += result["chunks"].as_u64().unwrap();
        assert_eq!(result["skipped"], 0);
        assert!((2..=3).contains(&sandbox.snapshot(&format!("{folder}/regions")).0.len()));
        sandbox.snapshot(&folder).copy_to(&sandbox.path("joined"));
        sandbox.refused(&verify, i32::from(index < 3));
    }
    assert_eq!(chunks, 35 * 35);
    whole.assert_is(&sandbox.path("joined"), "joined");
}

#[test]
fn a_shard_may_be_empty_but_not_out_of_range() {
    let sandbox = light_world::sandbox();
    assert_eq!(sandbox.json(&format!("{} --shard 99/100 --json", generate("w")))["chunks"], 0);
    for (shard, cure) in [("4/4", "0/4 to 3/4"), ("0/0", "I/N"), ("-1/4", "I/N"), ("3", "I/N")] {
        assert_mentions(
            &sandbox.refused(&format!("{} --shard {shard}", generate("w")), 2),
            &[cure],
        );
    }
}

/// Runs the page's own line, with this machine in the place of the others.
#[test]
#[cfg(unix)]
fn the_documented_line_for_gnu_parallel_equals_a_single_run() {
    let sandbox = light_world::sandbox();
    sandbox.run(&generate("whole"));
    let page = std::fs::read_to_string(voxgen_tests::project_file("docs/scaling.md")).unwrap();
    let line = page.lines().find(|line| line.starts_with("parallel ")).unwrap();
    let options = format!("--recipe light.toml {}", light_world::AREA);
    let line = line.replace("anna,ben,cleo", ":").replace("--radius 1000", &options);
    let script = format!("export HOME=$PWD PATH=$(dirname \"$VOXGEN\"):$PATH; {line}");
    voxgen_tests::succeeded(sandbox.shell(&script).output().unwrap());
    sandbox.snapshot("whole").assert_is(&sandbox.path("world"), &line);
}

#[test]
#[cfg(target_os = "linux")]
fn the_slurm_script_survives_a_killed_task_and_equals_a_single_run() {
    use voxgen_tests::{project_file, skipped};

    /// Kills the process of the first task once that has stored its first region.
    const SCENARIO: &str = r#"
        set -e
        echo '#!/bin/sh
            echo $$ >"task-$SLURM_ARRAY_TASK_ID.pid"; exec "$REAL" "$@"' >noting-its-id
        chmod +x noting-its-id
        REAL=$VOXGEN VOXGEN=$PWD/noting-its-id CPUS=1 "$SCRIPT" 3 world 36 0,0 --seed 7
        until [ -e world/regions/r.-1.-1.vxr ]; do sleep 0.01; done
        kill -KILL "$(cat task-0.pid)"
        while [ -n "$(squeue --noheader)" ]; do sleep 0.2; done
        scontrol --oneliner show job >jobs"#;

    let sandbox = Sandbox::default();
    if !sandbox.shell("[ $UID = 0 ] && unshare --net --pid --fork true").status().unwrap().success()
    {
        assert!(std::env::var_os("CI").is_none(), "CI must run this as root");
        return skipped("Slurm needs root, and namespaces of its own");
    }
    let mut cluster = sandbox
        .shell(r#""$CLUSTER" timeout 180 bash -c "$SCENARIO" || ! tail *.log slurm/*.log >&2"#);
    cluster.env("CLUSTER", project_file("tests/with-slurm")).env("SCENARIO", SCENARIO);
    let output = cluster.env("SCRIPT", project_file("docs/generate-on-slurm")).output().unwrap();
    let (remarks, verdict) =
        (String::from_utf8_lossy(&output.stderr), String::from_utf8_lossy(&output.stdout));
    assert!(sandbox.path("jobs").exists(), "{remarks}");

    let jobs = String::from_utf8(sandbox.read("jobs")).unwrap();
    assert_eq!(
        [" JobState=COMPLETED", " Restarts=1"].map(|word| jobs.matches(word).count()),
        [4, 1],
        "{jobs}"
    );
    let log = verdict.trim().trim_end_matches('.').rsplit(' ').next().unwrap();
    assert_mentions(&String::from_utf8(sandbox.read(log)).unwrap(), &["sound: 5,329 chunks"]);
    sandbox.run("voxgen generate --seed 7 --radius 36 -o whole");
    sandbox.snapshot("whole").assert_is(&sandbox.path("world"), "made by Slurm");
}

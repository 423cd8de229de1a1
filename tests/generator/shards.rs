//! `--shard`, by hand and under real schedulers.

use voxgen_tests::assert_mentions;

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
    for (shard, hint) in [("4/4", "0/4 to 3/4"), ("0/0", "I/N"), ("-1/4", "I/N"), ("3", "I/N")] {
        assert_mentions(
            &sandbox.refused(&format!("{} --shard {shard}", generate("w")), 2),
            &[hint],
        );
    }
}

/// Runs the page's own line, with this machine in the place of the others.
#[test]
#[cfg(unix)]
fn the_documented_line_for_gnu_parallel_equals_a_single_run() {
    voxgen_tests::needs!(parallel);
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

/// Runs a scenario beside a real cluster. It returns what that printed, and leaves `jobs` behind.
#[cfg(target_os = "linux")]
fn on_slurm(
    sandbox: &voxgen_tests::Sandbox,
    max_array_size: u32,
    scenario: &str,
) -> Option<String> {
    use voxgen_tests::project_file;

    const WAIT: &str = r#"while [ -n "$(squeue --noheader)" ]; do sleep 0.2; done
        scontrol --oneliner show job >jobs"#;
    if !sandbox.shell("[ $UID = 0 ] && unshare --net --pid --fork true").status().unwrap().success()
    {
        voxgen_tests::lacking("Slurm needs root, and namespaces of its own");
        return None;
    }
    let mut cluster = sandbox
        .shell(r#""$CLUSTER" timeout 180 bash -ec "$SCENARIO" || ! tail *.log slurm/*.log >&2"#);
    cluster.env("CLUSTER", project_file("tests/with-slurm"));
    cluster
        .env("SCENARIO", format!("{scenario}\n{WAIT}"))
        .env("MAX_ARRAY_SIZE", max_array_size.to_string());
    let output = cluster.env("SCRIPT", project_file("docs/generate-on-slurm")).output().unwrap();
    assert!(sandbox.path("jobs").exists(), "{}", String::from_utf8_lossy(&output.stderr));
    Some(String::from_utf8(output.stdout).unwrap())
}

#[test]
#[cfg(target_os = "linux")]
fn the_slurm_script_takes_more_shards_than_an_array_has_and_may_be_submitted_again() {
    /// The temporary file stands for one of another node, whose lock this one can't see.
    const SCENARIO: &str = r#"
        submit() { CPUS=1 "$SCRIPT" 7 world 17 256,256 --recipe light.toml; }
        scontrol update partition=all state=down
        submit
        echo half >world/regions/.voxgen-tmp-0
        submit
        squeue --noheader --format %E >dependencies
        scontrol update partition=all state=up"#;

    voxgen_tests::needs!(slurm);
    let sandbox = light_world::sandbox();
    if on_slurm(&sandbox, 2, SCENARIO).is_none() {
        return;
    }
    // Each verdict waits for its array, and the second array for the first.
    let dependencies = String::from_utf8(sandbox.read("dependencies")).unwrap();
    assert_eq!(dependencies.matches("afterany:1_").count(), 2, "{dependencies}");
    std::fs::remove_file(sandbox.path("world/regions/.voxgen-tmp-0")).unwrap();
    sandbox.run(&generate("whole"));
    sandbox.snapshot("whole").assert_is(&sandbox.path("world"), "made by Slurm");
}

#[test]
#[cfg(target_os = "linux")]
fn the_slurm_script_survives_a_killed_task_and_equals_a_single_run() {
    /// Kills the process of the first task once that has stored its first region.
    const SCENARIO: &str = r#"
        echo '#!/bin/sh
            echo $$ >"task-$SLURM_ARRAY_TASK_ID.pid"; exec "$REAL" "$@"' >noting-its-id
        chmod +x noting-its-id
        REAL=$VOXGEN VOXGEN=$PWD/noting-its-id CPUS=1 "$SCRIPT" 3 world 36 0,0 --seed 7
        until [ -e world/regions/r.-1.-1.vxr ]; do sleep 0.01; done
        kill -KILL "$(cat task-0.pid)""#;

    voxgen_tests::needs!(slurm);
    let sandbox = voxgen_tests::Sandbox::default();
    let Some(verdict) = on_slurm(&sandbox, 1001, SCENARIO) else { return };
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

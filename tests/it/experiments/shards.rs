//! Sweeps on several machines: shards, merging and the Slurm scripts.

use super::{SMALL, assert_same_folders, column};
use crate::support::Sandbox;

/// A sandbox in which the three shards of `s.toml` have been run into `part1` to `part3`.
fn sandbox_with_shards() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "s.toml",
        format!("seed = [1, 2]\nbreakdown = true\n{SMALL}"),
    );
    for shard in 1..=3 {
        sandbox.ok(&format!("run s.toml --shard {shard}/3 --out part{shard}"));
    }
    sandbox
}

#[test]
fn merged_shards_equal_the_single_run() {
    let sandbox = sandbox_with_shards();
    for format in ["table", "json", "csv"] {
        let single = sandbox.ok(&format!("run s.toml --out single --format {format}"));
        let merged = sandbox.ok(&format!(
            "merge part3 part1 part2 --out merged --format {format}"
        ));
        assert!(merged == single, "{format}");
    }
    assert_same_folders(&sandbox.path("merged"), &sandbox.path("single"));
}

#[test]
fn a_merge_names_missing_shards_and_refuses_those_of_another_sweep() {
    let sandbox = sandbox_with_shards();
    sandbox.refuses("merge part1 part3 --out all", &["shard 2/3"]);
    sandbox.refuses(
        "merge never part1 part1 --out all",
        &["never does not exist", "shard 2/3, 3/3"],
    );
    sandbox.ok("run s.toml --shard 2/3 --warmup 40% --out foreign");
    sandbox.refuses(
        "merge part1 foreign part3 --out all",
        &["foreign", "another scenario"],
    );
    assert!(!sandbox.path("all").exists());
    sandbox.refuses(
        "merge part1 part2 part3 --out foreign",
        &["another scenario", "--overwrite"],
    );
}

#[test]
fn shards_may_share_a_folder_and_outnumber_the_runs() {
    let sandbox = Sandbox::new();
    let run = "run s.toml --capacity 1MiB --cooperation none";
    sandbox.write("s.toml", SMALL);
    let shard = |number| sandbox.json(&format!("{run} --shard {number}/3 --out all"));
    assert_eq!(
        [1, 2, 3].map(|number| column(&shard(number), "run")),
        ["1", "2", ""]
    );
    assert_eq!(sandbox.json("report all"), sandbox.json(run));
}

/// The scripts run here under a mock `sbatch`. `check_cluster.py` tests them on a real Slurm.
#[cfg(unix)]
#[test]
fn the_slurm_scripts_give_the_results_of_a_single_run_even_with_shell_syntax_in_a_path() {
    use std::os::unix::fs::PermissionsExt;

    let sandbox = Sandbox::new();
    sandbox.write("s.toml", SMALL).write(
        "bin/sbatch",
        r#"#!/bin/sh
printf '%s\n' "$@" >> calls
case "$*" in
*array.sh) for task in 1 2; do SLURM_ARRAY_TASK_ID=$task sh array.sh > /dev/null || exit; done; echo '7;here' ;;
*) sh merge.sh > merge.log && echo 8 ;;
esac
"#,
    );
    std::fs::set_permissions(sandbox.path("bin/sbatch"), PermissionsExt::from_mode(0o755)).unwrap();
    let out = "it's $(touch oops) \"a\"\n#SBATCH %a";
    let status = sandbox
        .command("slurm s.toml --shards 2 --sbatch '--comment=a b;c' --out")
        .arg(out)
        .output();
    assert!(status.unwrap().status.success());
    let submitted = std::process::Command::new("sh")
        .arg(sandbox.path(out).join("slurm/submit.sh"))
        .current_dir(sandbox.path(""))
        .env(
            "PATH",
            format!("{}:/usr/bin:/bin", sandbox.path("bin").display()),
        )
        .output()
        .unwrap();
    assert_eq!(
        String::from_utf8_lossy(&submitted.stdout),
        "array job 7, merge job 8\n"
    );
    let calls = sandbox.read(&format!("{out}/slurm/calls"));
    assert!(
        calls.ends_with("--comment=a b;c\n--dependency=afterany:7\nmerge.sh\n"),
        "{calls}"
    );
    assert_eq!(
        sandbox.read(&format!("{out}/results.json")),
        sandbox.ok("run s.toml --format json")
    );
    assert!(!sandbox.path("oops").exists());
    assert!(
        calls.contains("#SBATCH %%a/slurm/shard-%a.log\n"),
        "{calls}"
    );
}

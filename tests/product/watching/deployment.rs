//! The files in deploy/, as far as they can be checked without Docker, Kubernetes or a running systemd.

use std::process::Command;

use serde_json::Value;

use super::{finish, project, read, tool};
use crate::support::site::Site;

/// The documents of a YAML file.
fn yaml(path: &str) -> Vec<Value> {
    let convert = "import json, sys, yaml; [print(json.dumps(it)) for it in yaml.safe_load_all(open(sys.argv[1]))]";
    finish(&mut tool(&["python", "-c", convert, path])).ok().lines()
}

#[test]
fn the_dockerfile_passes_hadolint_and_ends_as_a_user_other_than_root() {
    finish(&mut tool(&["hadolint", "deploy/Dockerfile"])).ok();
    let dockerfile = read("deploy/Dockerfile");
    let user =
        dockerfile.rsplit("\nFROM ").next().unwrap().lines().filter_map(|line| line.strip_prefix("USER ")).next_back();
    let id: u32 = user.unwrap().split(':').next().unwrap().parse().unwrap();
    assert!(id > 0 && read("deploy/kubernetes.yaml").contains(&format!("runAsUser: {id}\n")));
}

#[test]
fn the_compose_file_fits_its_specification_and_mounts_only_files_that_exist() {
    finish(&mut tool(&["check-jsonschema", "--builtin-schema", "vendor.compose-spec", "deploy/compose.yaml"])).ok();
    let compose = read("deploy/compose.yaml");
    let mounts = compose.lines().filter_map(|line| line.trim().strip_prefix("- ")).filter(|item| item.starts_with('.'));
    let sources: Vec<&str> = mounts.map(|mount| mount.split(':').next().unwrap()).collect();
    assert!(sources.len() >= 4 && sources.iter().all(|source| project("deploy").join(source).exists()), "{sources:?}");
}

#[test]
fn the_manifests_fit_the_kubernetes_schemas() {
    let validate = |path: &str| finish(&mut tool(&["kubernetes-validate", "--strict", path]));
    assert!(validate("deploy/kubernetes.yaml").ok().stdout.contains("statefulset/reslot"));
    let elsewhere = Site::empty();
    elsewhere.write("misspelt.yaml", &read("deploy/kubernetes.yaml").replace("readinessProbe", "readyProbe"));
    assert_ne!(validate(elsewhere.path().join("misspelt.yaml").to_str().unwrap()).code, 0);
}

#[test]
fn systemd_accepts_the_unit_and_rates_it_hardened() {
    let elsewhere = Site::empty();
    elsewhere.write(
        "reslot.service",
        &read("deploy/reslot.service").replace("/usr/bin/reslot", env!("CARGO_BIN_EXE_reslot")),
    );
    let analyse = |arguments: &[&str]| {
        finish(Command::new("systemd-analyze").args(arguments).arg(elsewhere.path().join("reslot.service"))).ok()
    };
    // An unknown key is only a warning, and so is any fault in the system's own units.
    let warnings = analyse(&["verify"]).stderr;
    assert!(!warnings.contains("reslot.service"), "{warnings}");
    analyse(&["security", "--offline=true", "--threshold=15"]);
}

#[test]
fn the_site_for_containers_is_a_valid_configuration() {
    crate::support::run(&project("deploy/site"), "replay /dev/null --config reslot.toml").ok();
}

#[test]
fn the_debian_package_holds_a_reslot_whose_demo_runs_outside_the_checkout() {
    let elsewhere = Site::empty();
    let mut packing = Command::new(project("scripts/package"));
    packing.arg(env!("CARGO_BIN_EXE_reslot")).arg(elsewhere.path()).env("DPKG_DEB_COMPRESSOR_TYPE", "none");
    let package = finish(&mut packing).ok().stdout;
    let within = |program: &str, arguments: &[&str]| {
        finish(Command::new(program).current_dir(elsewhere.path()).args(arguments)).ok().stdout
    };
    within("dpkg-deb", &["--extract", package.trim(), "."]);
    assert!(within("env", &["usr/bin/reslot", "demo", "--days", "3"]).contains("reviews"));
    assert!(elsewhere.read("usr/share/bash-completion/completions/reslot").contains("backtest"));
    assert!(elsewhere.read("lib/systemd/system/reslot.service").contains("ExecStart=/usr/bin/reslot "));

    let depends = within("dpkg-deb", &["--field", package.trim(), "Depends"]);
    assert!(depends.contains("coinor-libcbc3") && depends.contains("libssl3"), "{depends}");
}

#[test]
fn the_unit_and_the_compose_file_allow_the_open_files_that_the_manual_says() {
    assert!(read("docs/deploy.md").contains("allow 65,536 open files"));
    assert!(read("deploy/reslot.service").lines().any(|line| line == "LimitNOFILE=65536"));
    assert_eq!(yaml("deploy/compose.yaml")[0]["services"]["reslot"]["ulimits"]["nofile"], 65536);
}

#[test]
fn a_pod_that_is_not_ready_blocks_no_rollout_and_is_still_scraped() {
    let manifests = yaml("deploy/kubernetes.yaml");
    let spec = |kind: &str| &manifests.iter().find(|manifest| manifest["kind"] == kind).unwrap()["spec"];
    assert_eq!(spec("StatefulSet")["podManagementPolicy"], "Parallel");
    assert_eq!(spec("Service")["publishNotReadyAddresses"], true);
}

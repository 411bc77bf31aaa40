//! The man pages and completions in share/ are what the clap definitions generate.
//!
//! After changing a flag, rewrite them with `SLPGREP_UPDATE=1 cargo test --test suite manuals`.

use std::path::{Path, PathBuf};
use std::{env, fs};

use clap_complete::Shell;
use slpgrep::cli;

use crate::support::{Runnable, Scratch};

fn files_under(folder: &Path) -> Vec<(PathBuf, String)> {
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().map(Result::unwrap);
    let paths = entries.filter(|entry| entry.file_type().is_file()).map(|entry| entry.into_path());
    paths
        .map(|path| (path.strip_prefix(folder).unwrap().into(), fs::read_to_string(path).unwrap()))
        .collect()
}

fn generate(folder: &Path) {
    let within = |name| {
        fs::create_dir_all(folder.join(name)).unwrap();
        folder.join(name)
    };
    for mut command in [cli::zgrep::command(), cli::slp::command(), cli::cfl::command()] {
        // A page's NAME is one line, without the examples.
        let about = command.get_about().unwrap().to_string();
        let summary = about.lines().next().unwrap().to_owned();
        let page = command.clone().about(summary).long_about(about);
        clap_mangen::generate_to(page, within("man/man1")).unwrap();
        let name = command.get_name().to_owned();
        for (shell, place) in [
            (Shell::Bash, "bash-completion/completions"),
            (Shell::Zsh, "zsh/site-functions"),
            (Shell::Fish, "fish/vendor_completions.d"),
        ] {
            clap_complete::generate_to(shell, &mut command, &name, within(place)).unwrap();
        }
    }
}

#[test]
fn share_is_up_to_date() {
    let share = Path::new(env!("CARGO_MANIFEST_DIR")).join("share");
    if env::var_os("SLPGREP_UPDATE").is_some() {
        let _ = fs::remove_dir_all(&share);
        generate(&share);
    }
    let scratch = Scratch::new();
    generate(&scratch.path("share"));
    assert!(
        files_under(&share) == files_under(&scratch.path("share")),
        "see the top of {}",
        file!()
    );
}

#[test]
fn help_opens_with_examples() {
    for program in
        [env!("CARGO_BIN_EXE_zgrep"), env!("CARGO_BIN_EXE_slp"), env!("CARGO_BIN_EXE_cfl")]
    {
        let help =
            String::from_utf8(Scratch::new().command(program).arg("--help").run().stdout).unwrap();
        assert!(help.find("Examples:").unwrap() < help.find("Usage:").unwrap(), "{help}");
    }
}

//! Commands, arguments and flags, as their help shows them.

use super::Program;
use super::list::{Aspect, List};

/// Lists a command and all below it. `help` gives a command's short help.
pub fn list(list: &mut List, command: &str, help: &dyn Fn(&str) -> String) {
    let (page, mut arguments) = (help(command), 0);
    let usage = page.lines().find_map(|line| line.strip_prefix("Usage: ")).unwrap();
    list.note(command, Aspect::Needs, required(usage));
    for (heading, body) in page.split("\n\n").filter_map(|section| section.split_once(":\n")) {
        for entry in entries(body).iter().filter(|_| !heading.starts_with("Example")) {
            let (form, description) = entry.split_once("  ").unwrap_or((entry, ""));
            if heading == "Commands" {
                if form != "help" {
                    self::list(list, &format!("{command} {form}"), help);
                }
            } else if form.starts_with('-') {
                let takes: &[&str] = match form.split(' ').next_back().unwrap().chars().next() {
                    Some('<') => &["a value"],
                    Some('[') => &["a value", "nothing"],
                    _ => &["nothing"],
                };
                for flag in form.split([',', ' ']).filter(|word| word.starts_with('-')) {
                    describe(list, &format!("{command} {flag}"), takes, description);
                }
            } else {
                arguments += 1;
                describe(list, &format!("{command} argument {arguments}"), &["a value"], description);
            }
        }
    }
}

/// A description may go on below its flag, further indented.
fn entries(section: &str) -> Vec<String> {
    section.replace("\n        ", "  ").lines().map(|line| line.trim().to_owned()).collect()
}

/// The flags and arguments that a usage line has outside brackets.
fn required(usage: &str) -> Vec<String> {
    let (mut words, mut needs, mut arguments) = (usage.split(' '), Vec::new(), 0);
    while let Some(word) = words.next() {
        if word.starts_with("--") {
            needs.push(word.to_owned());
            words.next();
        } else if word.starts_with('<') {
            arguments += 1;
            needs.push(format!("argument {arguments}"));
        }
    }
    needs
}

fn describe(list: &mut List, part: &str, takes: &[&str], description: &str) {
    let bracketed = |label: &'static str| description.split(label).skip(1).filter_map(|rest| rest.split(']').next());
    list.note(part, Aspect::Takes, takes);
    // A default of several words is prose, which may be reworded.
    list.note(part, Aspect::Default, bracketed("[default: ").filter(|default| !default.contains(' ')));
    list.note(part, Aspect::Values, bracketed("[possible values: ").flat_map(|values| values.split(", ")));
}

#[test]
fn a_flag_that_is_removed_changed_or_newly_required_is_a_break_and_a_new_one_is_none() {
    let page = Program::current().help("reslot publish");
    let listed = |page: &str| {
        let mut listed = List::default();
        list(&mut listed, "reslot publish", &|_| page.into());
        listed
    };
    for (old, new, broken) in [
        ("--binary", "--headers", Some("reslot publish --binary is gone")),
        ("--binary", "--binary <HOW>", Some("reslot publish --binary: Takes")),
        ("[default: site]", "[default: id]", Some("reslot publish --key: Default")),
        ("site, id]", "site]", Some("reslot publish --key: Values")),
        ("[OPTIONS]", "[OPTIONS] --key <KEY>", Some("reslot publish: Needs")),
        ("site, id]", "site, id, order]", None),
        ("Options:\n", "Options:\n      --new  Something new\n", None),
        ("[OPTIONS] <LOG>", "[OPTIONS] [LOG]", None),
    ] {
        assert!(page.contains(old), "{page}");
        let breaks = listed(&page.replace(old, new)).breaks_of(&listed(&page));
        assert_eq!(breaks.len(), usize::from(broken.is_some()), "{new}: {breaks:?}");
        assert!(broken.is_none_or(|words| breaks[0].starts_with(words)), "{breaks:?}");
    }
}

//! The `cfl` program: its documented examples, statuses, messages, limits and inputs.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use crate::support::{CFL, Ran, Runnable, SLP, Scratch, await_end, shared};

const PAIRS: &str = r#"( S -> [ "a" S "b", ] )"#;

fn cfl(scratch: &Scratch, arguments: &[&str]) -> Command {
    let mut command = scratch.command(CFL);
    command.args(arguments);
    command
}

/// Runs a question whose file `-` is `input`.
fn ask(arguments: &[&str], input: impl AsRef<[u8]>) -> Ran {
    cfl(&Scratch::new(), arguments).feed(input)
}

#[test]
fn the_examples_in_the_docs_print_what_they_show() {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs");
    let page = fs::read_to_string(docs.join("cfl.md")).unwrap();
    let programs = Path::new(CFL).parent().unwrap().display();
    let path = format!("{programs}:{}", env::var("PATH").unwrap());
    let mut commands = String::new();
    for block in page.split("```console").skip(1) {
        for example in block.split("\n```").next().unwrap().split("\n$ ").skip(1) {
            let (command, expected) = example.split_once('\n').unwrap();
            let mut shell = Scratch::new().command("sh");
            shell.current_dir(docs.join("cfl")).env("PATH", &path).args(["-c", command]);
            let ran = shell.run();
            let output = String::from_utf8(ran.stdout).unwrap() + &ran.stderr;
            assert_eq!(output, format!("{expected}\n"), "{command}");
            commands += command;
        }
    }
    for question in slpgrep::cli::cfl::command().get_subcommands() {
        assert!(commands.contains(&format!("cfl {question} ")), "no example of {question}");
    }
}

#[test]
#[ignore = "needs the folder that SLPGREP_SHARED names"]
fn covenants_problems_get_their_verdicts() {
    let files = fs::read_dir(shared().join("grammars")).unwrap().map(|entry| entry.unwrap().path());
    let problems: Vec<_> = files.filter(|path| path.extension() == Some("cfg".as_ref())).collect();
    assert_eq!(problems.len(), 20);
    for path in problems {
        let name = path.to_str().unwrap();
        let apart = name.ends_with("_unsat.cfg") || name.ends_with("_safe.cfg");
        let ran = cfl(&Scratch::new(), &["disjoint", name]).run();
        assert_eq!(ran.status, Some(if apart { 0 } else { 1 }), "{name}: {ran:?}");
    }
}

#[test]
fn each_verdict_has_its_status() {
    ask(&["within", "-", "a*b*"], PAIRS).prints("yes\n");
    ask(&["within", "-", "(ab)?"], PAIRS).is("no\n\"a\" \"a\" \"b\" \"b\"\n", "", 1);
    ask(&["within", "-", "-?a+b+"], PAIRS).is("no\n\n", "", 1);
    ask(&["intersect", "-", "b*"], PAIRS).prints("( S -> [] )\n");
    ask(&["intersect", "-", "ba"], PAIRS).is("( S -> [ S ] )\n", "", 1);
}

#[test]
fn json_carries_every_kind_of_answer() {
    let json = |arguments: &[&str], input: &str| -> serde_json::Value {
        serde_json::from_slice(&ask(&[&["--json"], arguments].concat(), input).stdout).unwrap()
    };
    let odd = json(&["within", "-", "a"], r#"( S -> [ "\"\n" "\xff" ] )"#);
    assert_eq!(odd, serde_json::json!({"verdict": "no", "witness": ["\"\n", [255]]}));
    assert_eq!(json(&["within", "--format=plain", "-", "a*"], "aab")["offset"], 2);
    assert_eq!(json(&["intersect", "-", "b*"], PAIRS)["grammar"], "( S -> [] )");
    assert_eq!(json(&["within", "--timeout=0", "-", "a"], PAIRS)["verdict"], "unknown");
    let apart = json(&["disjoint", "--dot", "-"], r#"( S -> [ "\"&\\" ] ) ( S -> [] )"#);
    assert!(apart["dot"].as_str().unwrap().contains(r#"[label="\"\\\"&amp;\\\\\""]"#), "{apart}");
    assert_eq!(apart["refinements"], 0);
}

#[test]
fn an_endless_witness_is_printed_as_a_grammar() {
    let rules: String = (0..64).map(|at| format!("A{at} -> [A{0} A{0}];", at + 1)).collect();
    let ran = ask(&["within", "-", "b"], format!(r#"( {rules} A64 -> ["a"] )"#));
    assert_eq!((ran.status, ran.stderr.contains("given as a grammar")), (Some(1), true));
    ask(&["within", "-", "(aa)+"], ran.stdout.strip_prefix(b"no\n").unwrap()).prints("yes\n");
}

#[test]
fn bad_input_gets_a_message_and_status_2() {
    let scratch = Scratch::new();
    scratch.write("one.cfg", PAIRS).write("two.cfg", PAIRS.repeat(2)).write("bad\x1b", "( S");
    scratch.write("a.dtd", "<!ELEMENT a ANY>").write("text", "a\n".repeat(100));
    scratch.command(SLP).args(["compress", "text"]).run().prints("");
    scratch.write("cut.slp", &fs::read(scratch.path("text.slp")).unwrap()[..20]);
    for (arguments, message) in [
        ("within none.cfg a", "cfl: none.cfg: No such file or directory"),
        ("within . a", "cfl: .: Is a directory"),
        ("balanced bad\x1b", "cfl: bad\\x1b:1:4: expected `->`"),
        ("within two.cfg a", "cfl: two.cfg: it has 2 grammars; choose one with --grammar N"),
        ("balanced two.cfg --grammar 3", "cfl: two.cfg: it has no grammar 3"),
        ("disjoint one.cfg", "cfl: one.cfg: it has one grammar"),
        ("disjoint text.slp", "cfl: text.slp: this is compressed text (slp)"),
        ("balanced text.slp", "cfl: text.slp: this is text, so name its brackets with --pairs"),
        ("within cut.slp .*", "cfl: cut.slp: "),
        ("valid one.cfg --dtd one.cfg", "cfl: one.cfg:1:1: expected a declaration"),
        ("valid one.cfg --dtd a.dtd --root b", "cfl: a.dtd: the root element `b` is not declared"),
        ("conforms one.cfg one.cfg", "cfl: one.cfg:1:1: expected a state or a keyword"),
        ("subset (a a", "cfl: "),
        ("subset (a)\\1 a", "cfl: "),
        ("balanced one.cfg --pairs (", "error: invalid value"),
        ("balanced one.cfg --timeout soon", "error: invalid value"),
        ("balanced one.cfg --memory 1X", "error: invalid value"),
    ] {
        let ran = cfl(&scratch, &arguments.split(' ').collect::<Vec<_>>()).run();
        assert!(ran.stderr.starts_with(message), "{arguments}: {ran:?}");
        assert_eq!((ran.status, &ran.stdout[..]), (Some(2), &b""[..]), "{arguments}");
    }
}

#[test]
fn what_may_mislead_draws_a_warning() {
    let buried = ask(&["balanced", "--pairs=()", "-"], r#"( S -> [ "f(" ] )"#);
    assert!(buried.status == Some(0) && buried.stderr.contains(r#""f(" counts as text"#));
    let scratch = Scratch::new();
    scratch.write("a.dtd", "<!ENTITY % b SYSTEM 'b.dtd'> %b; <!ELEMENT a ANY>");
    scratch.write("b.dtd", "<!ELEMENT b ANY>");
    let valid =
        |word| cfl(&scratch, &["valid", "-", "--dtd=a.dtd"]).feed(format!("(S->[{word:?}])"));
    valid("<a/>").prints("yes\n");
    let warning = "cfl: a.dtd: warning: `%b;` lies in another file, which was not read\n";
    valid("<b/>").is("no\n\"<b/>\"\n", warning, 1);
}

#[test]
fn the_limits_end_a_question_as_unknown() {
    const LATE: &str = "cfl: the time limit was reached; see --timeout\n";
    let unequal = r#"( S -> [ "a" S "b", A, B ]; A -> [ "a" A, "a" ]; B -> [ "b" B, "b" ] )"#;
    ask(&["disjoint", "-", "--timeout=0.2"], [PAIRS, unequal].concat()).is("unknown\n", LATE, 3);

    let scratch = Scratch::new();
    let mut command = cfl(&scratch, &["balanced", "-", "--timeout=0.1"]);
    let mut never_fed = command.stdin(Stdio::piped()).spawn().unwrap();
    let _open_pipe = never_fed.stdin.take();
    await_end(never_fed).is("unknown\n", LATE, 3);

    let full = "cfl: the memory limit was reached; see --memory\n";
    let cubic = ["intersect", "-", "(a{200})*", "--memory=1M"];
    ask(&cubic, r#"( S -> [ S S, "a" ] )"#).is("unknown\n", full, 3);
}

#[test]
fn compressed_text_is_one_word_in_any_format() {
    let text = "(ab)\n".repeat(1000) + "a)\n";
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(text.as_bytes()).unwrap();
    let pack = |format| Scratch::new().command(SLP).args(["compress", format]).feed(&text).stdout;
    let packed = ["--format=slp", "--format=rp", "--format=Z"].map(pack);
    for file in packed.into_iter().chain([gzip.finish().unwrap()]) {
        ask(&["within", "-", "([(ab)]+\n)*"], &file).prints("yes\n");
        ask(&["within", "-", "(\\(ab\\)\n)*"], &file).is("no\n5000\n", "", 1);
        ask(&["balanced", "--pairs=()", "-"], &file).is("no\n5001\n", "", 1);
        let grammar = ask(&["intersect", "-", ".*"], &file).stdout;
        ask(&["within", "-", "(\\(ab\\)\n){1000}a\\)\n"], grammar).prints("yes\n");
    }
}

#[test]
fn the_values_in_an_archives_columns_are_part_of_its_word() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut text: String = (0..3000).map(|_| format!("(took {})\n", rng.u32(1000..9000))).collect();
    let offset = text.len() + "(took ".len();
    text += "(took 9500)\n(took 1000\n";
    let archive = Scratch::new().command(SLP).arg("compress").feed(&text).stdout;
    let info = Scratch::new().command(SLP).arg("info").feed(&archive).stdout;
    assert!(String::from_utf8(info).unwrap().contains("lifted"));

    ask(&["within", "-", "(\\(took [0-9]{4}\\)?\n)*"], &archive).prints("yes\n");
    let below_9000 = "(\\(took [1-8][0-9]{3}\\)?\n)*";
    ask(&["within", "-", below_9000], &archive).is(format!("no\n{offset}\n"), "", 1);
    ask(&["balanced", "--pairs=()", "-"], &archive).is(format!("no\n{}\n", text.len()), "", 1);
    let grammar = ask(&["intersect", "-", ".*"], &archive).stdout;
    ask(&["within", "-", ".*took 9500.*"], grammar).prints("yes\n");
}

#[test]
fn a_deep_grammar_needs_no_deep_stack() {
    const DEPTH: usize = 20_000;
    let level = |at| format!(r#"A{at} -> ["<a>" A{} "</a>"];"#, at + 1);
    let deep = format!("( {} A{DEPTH} -> [] )", (0..DEPTH).map(level).collect::<String>());
    let scratch = Scratch::new();
    scratch.write("deep.cfg", &deep).write("a.dtd", "<!ELEMENT a (a?)>");
    cfl(&scratch, &["valid", "deep.cfg", "--dtd=a.dtd"]).run().prints("yes\n");
    let witness = ["\"<a>\" ".repeat(DEPTH), "\"</a>\" ".repeat(DEPTH)].concat();
    let expected = format!("no\n{}\n", witness.trim_end());
    cfl(&scratch, &["within", "deep.cfg", "(<a>)*"]).run().is(expected, "", 1);
    assert_eq!(cfl(&scratch, &["intersect", "deep.cfg", ".*"]).run().status, Some(0));
    ask(&["disjoint", "-"], deep + PAIRS).prints("yes\n");
}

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
        ("valid one.cfg --dtd a.dtd --catalog a.dtd", "cfl: a.dtd: this is no XML catalog"),
        ("within one.cfg a --automaton a", "error: the argument"),
        ("within text.slp a --start S", "cfl: text.slp: this is text, which has no rule"),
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

    let perl = ask(&["within", "-", r"\d+"], "a = 1*DIGIT");
    assert!(perl.status == Some(1) && perl.stderr.contains(r"`\d` is a plain `d`"), "{perl:?}");
    for (abnf, warns) in [("a = %xE9", true), ("a = %xC3.A9", false)] {
        let ran = cfl(&Scratch::new(), &["within", "-", ".*"]).env("LC_ALL", "C.UTF-8").feed(abnf);
        assert_eq!(ran.stderr.contains("some words are not UTF-8"), warns, "{ran:?}");
    }

    let endless = r#"( S -> [ "a" S ] )"#;
    let text = "`S` has no words, so every claim about them holds; is a base case missing?";
    let warning = format!("cfl: (standard input): warning: {text}\n");
    ask(&["within", "-", "b"], endless).is("yes\n", &warning, 0);
    ask(&["disjoint", "-"], [endless, PAIRS].concat()).is("yes\n", &warning, 0);
    let json = format!(r#"{{"verdict":"yes","warnings":["(standard input): {text}"]}}"#);
    ask(&["balanced", "--json", "-"], "S = \"a\" S").is(json + "\n", &warning, 0);

    let scratch = Scratch::new();
    scratch.write("a.aut", "start a\nfinal c\na \"ab\" -> b\nc -> b");
    let ran = cfl(&scratch, &["intersect", "-", "--automaton=a.aut"]).feed(PAIRS);
    assert!(ran.stderr.contains("a.aut: warning: no path leads"), "{ran:?}");
    assert!(ran.stderr.contains("none of its labels is a whole terminal"), "{ran:?}");
    scratch.write("a.dtd", "<!ELEMENT a EMPTY> <!ATTLIST a to IDREF #IMPLIED>");
    let mut valid = cfl(&scratch, &["valid", "-", "--dtd=a.dtd", "--attributes"]);
    assert!(valid.feed(r#"( S -> ["<a to='b'/>"] )"#).stderr.contains("each IDREF names one"));
}

#[test]
fn a_file_that_is_not_utf8_is_named_in_a_utf8_locale() {
    let scratch = Scratch::new();
    scratch
        .write("a.cfg", b"( S -> [\"caf\xe9 DROP\"] )")
        .write("b.cfg", b"; \xe9\n(S->[\"<a/>\"])");
    scratch.write("a.aut", b"start a\nfinal a\na \"\xe9\" -> a");
    scratch.write("a.dtd", b"<!-- \xe9 --><!ELEMENT a ANY>").write("b.dtd", b"<!ELEMENT \xe9 ANY>");
    for (arguments, message, statuses) in [
        ("intersect a.cfg .*DROP.*", "cfl: a.cfg:1:13: the file is not UTF-8 (byte \\xe9)", [2, 0]),
        ("within b.cfg .*", "cfl: b.cfg: warning: at 1:3: the file is not UTF-8", [0, 0]),
        ("disjoint a.cfg b.cfg", "cfl: a.cfg: warning: at 1:13: the file is not UTF-8", [0, 0]),
        ("conforms a.aut a.aut", "cfl: a.aut: warning: at 3:4: the file is not UTF-8", [0, 0]),
        ("valid b.cfg --dtd a.dtd", "cfl: a.dtd: warning: at 1:6: the file is not UTF-8", [0, 0]),
        ("valid b.cfg --dtd b.dtd", "found the byte \\xe9, which is not UTF-8", [2, 2]),
    ] {
        let run = |locale| {
            cfl(&scratch, &arguments.split(' ').collect::<Vec<_>>()).env("LC_ALL", locale).run()
        };
        let (utf8, plain) = (run("C.UTF-8"), run("C"));
        assert!(utf8.stderr.contains(message), "{arguments}: {utf8:?}");
        assert_eq!([utf8.status, plain.status], statuses.map(Some), "{arguments}");
        assert_eq!(plain.stderr.is_empty(), plain.status == Some(0), "{arguments}");
    }
}

#[test]
fn the_empty_string_is_the_empty_word() {
    let grammars = r#"( S -> ["a" "" "b"] ) ( S -> ["a" "b"] )"#;
    ask(&["disjoint", "-"], grammars).is("no\n\"a\" \"b\"\n", "", 1);
    let scratch = Scratch::new();
    scratch.write("none.aut", "start a\nfinal a\nignore \"\"");
    cfl(&scratch, &["conforms", "-", "none.aut"])
        .feed("start a\nfinal b\na \"\" -> b")
        .prints("yes\n");
}

#[test]
fn grammars_are_chosen_by_file_and_rule() {
    let scratch = Scratch::new();
    scratch.write("a.abnf", "word = 1*ALPHA\nnumber = 1*DIGIT\nhex = 2HEXDIG\neuro = %x20AC");
    scratch.write("b.cfg", r#"( S -> ["12"]; word -> ["1" "2", "€"] )"#);
    let run = |arguments: &str| cfl(&scratch, &arguments.split(' ').collect::<Vec<_>>()).run();
    run("disjoint a.abnf --start word --start NUMBER").prints("yes\n");
    run("disjoint a.abnf --start word --start hex").is("no\n\"a\" \"a\"\n", "", 1);
    run("disjoint a.abnf b.cfg").prints("yes\n");
    run("disjoint a.abnf b.cfg --start word").prints("yes\n");
    run("disjoint a.abnf b.cfg --start euro --start word").is("no\n\"€\"\n", "", 1);
    run("disjoint b.cfg --start S --start word").prints("yes\n");
    run("disjoint b.cfg --start S --start word --bytes").is("no\n\"1\" \"2\"\n", "", 1);
    run("within b.cfg --start word 12").is("no\n\"€\"\n", "", 1);
    run("within a.abnf --start none a").is("", "cfl: a.abnf: it has no rule `none`\n", 2);
    let mismatch = "cfl: a.abnf: there are 2 grammars, but 3 --start rules\n";
    run("disjoint a.abnf b.cfg --start a --start b --start c").is("", mismatch, 2);
    ask(&["balanced", "--pairs=()", "--bytes", "-"], r#"( S -> ["f(" S ")", ] )"#).prints("yes\n");
}

#[test]
fn a_dtd_is_read_from_beside_itself_and_through_catalogs() {
    let scratch = Scratch::new();
    for folder in ["dtd/parts", "store"] {
        fs::create_dir_all(scratch.path(folder)).unwrap();
    }
    scratch
        .write("dtd/top.dtd", "<!ENTITY % one SYSTEM 'parts/o%20ne.ent'>\n%one; <!ELEMENT a %a;>");
    let catalog = |entries: &str| {
        format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entries}</catalog>")
    };
    scratch.write("store/model", "<?xml encoding='UTF-8'?>EMPTY").write("dtd/parts/two", "ANY");
    scratch.write(
        "store/more.xml",
        catalog("<nextCatalog catalog='../c.xml'/><public publicId='-//T//a b' uri='model'/>"),
    );
    let valid = |identifier: &str, entries: &str| {
        scratch.write(
            "dtd/parts/o ne.ent",
            format!("\n<!ENTITY % m {identifier}><!ENTITY % a '%m;'>"),
        );
        scratch.write("c.xml", catalog(entries));
        let mut command = cfl(&scratch, &["valid", "-", "--dtd=dtd/top.dtd"]);
        command.env("XML_CATALOG_FILES", "absent.xml c.xml").feed(r#"( S -> ["<a>x</a>"] )"#)
    };
    valid("SYSTEM 'two'", "").prints("yes\n");
    let remote = "PUBLIC '-//T//a\n b' 'http://example.invalid/v1/model'";
    for entries in [
        "<system systemId='http://example.invalid/v1/model' uri='store/model'/>",
        "<rewriteSystem systemIdStartString='http://example.invalid/v1/' rewritePrefix='store/'/>",
        "<group xml:base='store/'><systemSuffix systemIdSuffix='/model' uri='model'/></group>",
        "<delegatePublic publicIdStartString='-//T//' catalog='store/more.xml'/>",
        "<nextCatalog catalog='store/more.xml'/>",
    ] {
        valid(remote, entries).is("no\n\"<a>x</a>\"\n", "", 1);
    }
    for (identifier, message) in [
        (remote, "cfl: dtd/top.dtd:2:19: `%m;`: cannot find \"http://example.invalid/v1/model\""),
        ("SYSTEM '.'", "cfl: dtd/top.dtd:2:19: `%m;`: dtd/parts/.: not a regular file"),
        ("SYSTEM", "cfl: dtd/top.dtd:2:1: in dtd/parts/o ne.ent:2:20: expected a quoted value"),
    ] {
        let ran = valid(identifier, "<nextCatalog catalog='./c.xml'/>");
        assert!(ran.status == Some(2) && ran.stderr.starts_with(message), "{ran:?}");
    }
    scratch.write("page.xml", "<!DOCTYPE a PUBLIC '-//T//a b' 'x' [<!ENTITY % a 'ANY'>]><a/>");
    scratch.write("store/model", "<!ENTITY % a 'EMPTY'> <!ELEMENT a %a;>");
    let mut command = cfl(&scratch, &["valid", "-", "--dtd=page.xml", "--catalog=store/more.xml"]);
    command.feed(r#"( S -> ["<a>x</a>"] )"#).prints("yes\n");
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

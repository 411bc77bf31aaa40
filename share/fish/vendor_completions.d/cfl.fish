# Print an optspec for argparse to handle cmd's options that are independent of any subcommand.
function __fish_cfl_global_optspecs
    string join \n timeout= memory= json h/help V/version
end

function __fish_cfl_needs_command
    # Figure out if the current invocation already has a command.
    set -l cmd (commandline -opc)
    set -e cmd[1]
    argparse -s (__fish_cfl_global_optspecs) -- $cmd 2>/dev/null
    or return
    if set -q argv[1]
        # Also print the command, so this can be used to figure out what it is.
        echo $argv[1]
        return 1
    end
    return 0
end

function __fish_cfl_using_subcommand
    set -l cmd (__fish_cfl_needs_command)
    test -z "$cmd"
    and return 1
    contains -- $cmd[1] $argv
end

complete -c cfl -n "__fish_cfl_needs_command" -l timeout -d 'Answer unknown after this long' -r
complete -c cfl -n "__fish_cfl_needs_command" -l memory -d 'Answer unknown rather than use more memory; K, M or G (a bare number is M)' -r
complete -c cfl -n "__fish_cfl_needs_command" -l json -d 'Print the answer as one JSON object'
complete -c cfl -n "__fish_cfl_needs_command" -s h -l help -d 'Print help'
complete -c cfl -n "__fish_cfl_needs_command" -s V -l version -d 'Print version'
complete -c cfl -n "__fish_cfl_needs_command" -f -a "within" -d 'Is every word in the regular language?'
complete -c cfl -n "__fish_cfl_needs_command" -f -a "intersect" -d 'Print a reduced grammar for the words that match; the status is 1 if there are none'
complete -c cfl -n "__fish_cfl_needs_command" -f -a "balanced" -d 'Is every word well nested?'
complete -c cfl -n "__fish_cfl_needs_command" -f -a "valid" -d 'Is every word a valid XML document under a DTD?'
complete -c cfl -n "__fish_cfl_needs_command" -f -a "subset" -d 'Is the first language inside the second?'
complete -c cfl -n "__fish_cfl_needs_command" -f -a "conforms" -d 'Do an automaton\'s traces obey a deterministic specification?'
complete -c cfl -n "__fish_cfl_needs_command" -f -a "disjoint" -d 'Is there no word that all the grammars share?'
complete -c cfl -n "__fish_cfl_needs_command" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c cfl -n "__fish_cfl_using_subcommand within" -l start -d 'The rule to start at [default: the first]' -r
complete -c cfl -n "__fish_cfl_using_subcommand within" -l grammar -d 'Which grammar, from 1, if the file has several' -r
complete -c cfl -n "__fish_cfl_using_subcommand within" -l format -d 'Take the file as one word of text, in this format' -r -f -a "plain\t''
slp\t''
rp\t''
prezza\t''
navarro\t''
Z\t''
seq\t''
seqc\t''
gzip\t''
zstd\t''
xz\t''
lzma\t''
bzip2\t''
lz4\t''
zip\t''
lzip\t''
snappy\t''
brotli\t''
zlib\t''"
complete -c cfl -n "__fish_cfl_using_subcommand within" -l automaton -d 'An automaton file in place of the expression; each of its labels reads a whole terminal' -r -F
complete -c cfl -n "__fish_cfl_using_subcommand within" -l timeout -d 'Answer unknown after this long' -r
complete -c cfl -n "__fish_cfl_using_subcommand within" -l memory -d 'Answer unknown rather than use more memory; K, M or G (a bare number is M)' -r
complete -c cfl -n "__fish_cfl_using_subcommand within" -l bytes -d 'Make each byte a terminal of its own, as in ABNF'
complete -c cfl -n "__fish_cfl_using_subcommand within" -l json -d 'Print the answer as one JSON object'
complete -c cfl -n "__fish_cfl_using_subcommand within" -s h -l help -d 'Print help'
complete -c cfl -n "__fish_cfl_using_subcommand intersect" -l start -d 'The rule to start at [default: the first]' -r
complete -c cfl -n "__fish_cfl_using_subcommand intersect" -l grammar -d 'Which grammar, from 1, if the file has several' -r
complete -c cfl -n "__fish_cfl_using_subcommand intersect" -l format -d 'Take the file as one word of text, in this format' -r -f -a "plain\t''
slp\t''
rp\t''
prezza\t''
navarro\t''
Z\t''
seq\t''
seqc\t''
gzip\t''
zstd\t''
xz\t''
lzma\t''
bzip2\t''
lz4\t''
zip\t''
lzip\t''
snappy\t''
brotli\t''
zlib\t''"
complete -c cfl -n "__fish_cfl_using_subcommand intersect" -l automaton -d 'An automaton file in place of the expression; each of its labels reads a whole terminal' -r -F
complete -c cfl -n "__fish_cfl_using_subcommand intersect" -l timeout -d 'Answer unknown after this long' -r
complete -c cfl -n "__fish_cfl_using_subcommand intersect" -l memory -d 'Answer unknown rather than use more memory; K, M or G (a bare number is M)' -r
complete -c cfl -n "__fish_cfl_using_subcommand intersect" -l bytes -d 'Make each byte a terminal of its own, as in ABNF'
complete -c cfl -n "__fish_cfl_using_subcommand intersect" -l json -d 'Print the answer as one JSON object'
complete -c cfl -n "__fish_cfl_using_subcommand intersect" -s h -l help -d 'Print help'
complete -c cfl -n "__fish_cfl_using_subcommand balanced" -l start -d 'The rule to start at [default: the first]' -r
complete -c cfl -n "__fish_cfl_using_subcommand balanced" -l grammar -d 'Which grammar, from 1, if the file has several' -r
complete -c cfl -n "__fish_cfl_using_subcommand balanced" -l format -d 'Take the file as one word of text, in this format' -r -f -a "plain\t''
slp\t''
rp\t''
prezza\t''
navarro\t''
Z\t''
seq\t''
seqc\t''
gzip\t''
zstd\t''
xz\t''
lzma\t''
bzip2\t''
lz4\t''
zip\t''
lzip\t''
snappy\t''
brotli\t''
zlib\t''"
complete -c cfl -n "__fish_cfl_using_subcommand balanced" -l pairs -d 'Bytes that pair up, such as \'()[]{}\', in place of XML\'s tags' -r
complete -c cfl -n "__fish_cfl_using_subcommand balanced" -l timeout -d 'Answer unknown after this long' -r
complete -c cfl -n "__fish_cfl_using_subcommand balanced" -l memory -d 'Answer unknown rather than use more memory; K, M or G (a bare number is M)' -r
complete -c cfl -n "__fish_cfl_using_subcommand balanced" -l bytes -d 'Make each byte a terminal of its own, as in ABNF'
complete -c cfl -n "__fish_cfl_using_subcommand balanced" -l json -d 'Print the answer as one JSON object'
complete -c cfl -n "__fish_cfl_using_subcommand balanced" -s h -l help -d 'Print help'
complete -c cfl -n "__fish_cfl_using_subcommand valid" -l start -d 'The rule to start at [default: the first]' -r
complete -c cfl -n "__fish_cfl_using_subcommand valid" -l grammar -d 'Which grammar, from 1, if the file has several' -r
complete -c cfl -n "__fish_cfl_using_subcommand valid" -l dtd -d 'The document type definition; its parts are read from beside it, or through catalogs' -r -F
complete -c cfl -n "__fish_cfl_using_subcommand valid" -l root -d 'The root element [default: the DTD\'s <!DOCTYPE>, or else any that is declared]' -r
complete -c cfl -n "__fish_cfl_using_subcommand valid" -l catalog -d 'An XML catalog to ask before those in $XML_CATALOG_FILES, or else /etc/xml/catalog' -r -F
complete -c cfl -n "__fish_cfl_using_subcommand valid" -l timeout -d 'Answer unknown after this long' -r
complete -c cfl -n "__fish_cfl_using_subcommand valid" -l memory -d 'Answer unknown rather than use more memory; K, M or G (a bare number is M)' -r
complete -c cfl -n "__fish_cfl_using_subcommand valid" -l bytes -d 'Make each byte a terminal of its own, as in ABNF'
complete -c cfl -n "__fish_cfl_using_subcommand valid" -l attributes -d 'Also check attributes, and that entities are declared'
complete -c cfl -n "__fish_cfl_using_subcommand valid" -l json -d 'Print the answer as one JSON object'
complete -c cfl -n "__fish_cfl_using_subcommand valid" -s h -l help -d 'Print help'
complete -c cfl -n "__fish_cfl_using_subcommand subset" -l timeout -d 'Answer unknown after this long' -r
complete -c cfl -n "__fish_cfl_using_subcommand subset" -l memory -d 'Answer unknown rather than use more memory; K, M or G (a bare number is M)' -r
complete -c cfl -n "__fish_cfl_using_subcommand subset" -l json -d 'Print the answer as one JSON object'
complete -c cfl -n "__fish_cfl_using_subcommand subset" -s h -l help -d 'Print help'
complete -c cfl -n "__fish_cfl_using_subcommand conforms" -l timeout -d 'Answer unknown after this long' -r
complete -c cfl -n "__fish_cfl_using_subcommand conforms" -l memory -d 'Answer unknown rather than use more memory; K, M or G (a bare number is M)' -r
complete -c cfl -n "__fish_cfl_using_subcommand conforms" -l json -d 'Print the answer as one JSON object'
complete -c cfl -n "__fish_cfl_using_subcommand conforms" -s h -l help -d 'Print help'
complete -c cfl -n "__fish_cfl_using_subcommand disjoint" -l start -d 'The rule to start at: once for all the grammars, once for each, or twice or more for one' -r
complete -c cfl -n "__fish_cfl_using_subcommand disjoint" -l approx -d 'The regular superset that each grammar begins with' -r -f -a "nederhof\t'The grammar without its stack'
sigma-star\t'All words'"
complete -c cfl -n "__fish_cfl_using_subcommand disjoint" -l inflate -d 'How a word that a grammar lacks is grown into a language that it lacks' -r -f -a "auto\t'Greedy, and aggregate when that stalls'
greedy-star\t'Put stars around parts of the word'
greedy-epsilon\t'Add edges that skip or repeat parts'
aggregate-star\t'All ways to put stars'
aggregate-epsilon\t'All ways to add edges'"
complete -c cfl -n "__fish_cfl_using_subcommand disjoint" -l timeout -d 'Answer unknown after this long' -r
complete -c cfl -n "__fish_cfl_using_subcommand disjoint" -l memory -d 'Answer unknown rather than use more memory; K, M or G (a bare number is M)' -r
complete -c cfl -n "__fish_cfl_using_subcommand disjoint" -l bytes -d 'Compare the words\' bytes and not their terminals, as for ABNF'
complete -c cfl -n "__fish_cfl_using_subcommand disjoint" -l dot -d 'After yes, draw the separating automata in Graphviz\'s language'
complete -c cfl -n "__fish_cfl_using_subcommand disjoint" -l json -d 'Print the answer as one JSON object'
complete -c cfl -n "__fish_cfl_using_subcommand disjoint" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c cfl -n "__fish_cfl_using_subcommand help; and not __fish_seen_subcommand_from within intersect balanced valid subset conforms disjoint help" -f -a "within" -d 'Is every word in the regular language?'
complete -c cfl -n "__fish_cfl_using_subcommand help; and not __fish_seen_subcommand_from within intersect balanced valid subset conforms disjoint help" -f -a "intersect" -d 'Print a reduced grammar for the words that match; the status is 1 if there are none'
complete -c cfl -n "__fish_cfl_using_subcommand help; and not __fish_seen_subcommand_from within intersect balanced valid subset conforms disjoint help" -f -a "balanced" -d 'Is every word well nested?'
complete -c cfl -n "__fish_cfl_using_subcommand help; and not __fish_seen_subcommand_from within intersect balanced valid subset conforms disjoint help" -f -a "valid" -d 'Is every word a valid XML document under a DTD?'
complete -c cfl -n "__fish_cfl_using_subcommand help; and not __fish_seen_subcommand_from within intersect balanced valid subset conforms disjoint help" -f -a "subset" -d 'Is the first language inside the second?'
complete -c cfl -n "__fish_cfl_using_subcommand help; and not __fish_seen_subcommand_from within intersect balanced valid subset conforms disjoint help" -f -a "conforms" -d 'Do an automaton\'s traces obey a deterministic specification?'
complete -c cfl -n "__fish_cfl_using_subcommand help; and not __fish_seen_subcommand_from within intersect balanced valid subset conforms disjoint help" -f -a "disjoint" -d 'Is there no word that all the grammars share?'
complete -c cfl -n "__fish_cfl_using_subcommand help; and not __fish_seen_subcommand_from within intersect balanced valid subset conforms disjoint help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'

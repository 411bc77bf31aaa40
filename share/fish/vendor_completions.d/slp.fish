# Print an optspec for argparse to handle cmd's options that are independent of any subcommand.
function __fish_slp_global_optspecs
    string join \n h/help V/version
end

function __fish_slp_needs_command
    # Figure out if the current invocation already has a command.
    set -l cmd (commandline -opc)
    set -e cmd[1]
    argparse -s (__fish_slp_global_optspecs) -- $cmd 2>/dev/null
    or return
    if set -q argv[1]
        # Also print the command, so this can be used to figure out what it is.
        echo $argv[1]
        return 1
    end
    return 0
end

function __fish_slp_using_subcommand
    set -l cmd (__fish_slp_needs_command)
    test -z "$cmd"
    and return 1
    contains -- $cmd[1] $argv
end

complete -c slp -n "__fish_slp_needs_command" -s h -l help -d 'Print help'
complete -c slp -n "__fish_slp_needs_command" -s V -l version -d 'Print version'
complete -c slp -n "__fish_slp_needs_command" -f -a "compress" -d 'Write each FILE as FILE.slp, decoding it first if it is compressed'
complete -c slp -n "__fish_slp_needs_command" -f -a "decompress" -d 'Restore the text of files in any format that zgrep reads'
complete -c slp -n "__fish_slp_needs_command" -f -a "test" -d 'Verify files, and write nothing'
complete -c slp -n "__fish_slp_needs_command" -f -a "info" -d 'Show the format, sizes, ratio, lines, blocks and rules of files'
complete -c slp -n "__fish_slp_needs_command" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c slp -n "__fish_slp_using_subcommand compress" -s o -l output -d 'Write to PATH' -r -F
complete -c slp -n "__fish_slp_using_subcommand compress" -l format -d 'Write this format: our own, its version 1, Maruyama\'s RePair, or Unix compress' -r -f -a "slp\t''
slp1\t''
rp\t''
Z\t''"
complete -c slp -n "__fish_slp_using_subcommand compress" -l block-size -d 'Put at most SIZE bytes of text in a block; K and M stand for KiB and MiB' -r
complete -c slp -n "__fish_slp_using_subcommand compress" -s T -l threads -d 'Use N threads; 0 means one for each core' -r
complete -c slp -n "__fish_slp_using_subcommand compress" -s c -l stdout -d 'Write to standard output'
complete -c slp -n "__fish_slp_using_subcommand compress" -s f -l force -d 'Replace existing files, use a terminal for compressed data, and pass plain text through'
complete -c slp -n "__fish_slp_using_subcommand compress" -l rm -d 'Remove each input, once its output is on disk and verified'
complete -c slp -n "__fish_slp_using_subcommand compress" -s k -l keep -d 'Keep the inputs (the default)'
complete -c slp -n "__fish_slp_using_subcommand compress" -l fast -d 'Take less time, for a larger archive'
complete -c slp -n "__fish_slp_using_subcommand compress" -l best -d 'Take more time, for a smaller archive'
complete -c slp -n "__fish_slp_using_subcommand compress" -l raw -d 'Take each input\'s bytes as they are, as standard input\'s always are'
complete -c slp -n "__fish_slp_using_subcommand compress" -s q -l quiet -d 'Show no progress bar and no warnings'
complete -c slp -n "__fish_slp_using_subcommand compress" -s h -l help -d 'Print help'
complete -c slp -n "__fish_slp_using_subcommand compress" -s V -l version -d 'Print version'
complete -c slp -n "__fish_slp_using_subcommand decompress" -s o -l output -d 'Write to PATH' -r -F
complete -c slp -n "__fish_slp_using_subcommand decompress" -l lines -d 'Print only lines A to B, from 1 and inclusive; either may be left out' -r
complete -c slp -n "__fish_slp_using_subcommand decompress" -l bytes -d 'Print only bytes A to B, from 1 and inclusive; either may be left out' -r
complete -c slp -n "__fish_slp_using_subcommand decompress" -l format -d 'Read the input as this format, whatever it looks like' -r -f -a "plain\t''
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
complete -c slp -n "__fish_slp_using_subcommand decompress" -s T -l threads -d 'Use N threads; 0 means one for each core' -r
complete -c slp -n "__fish_slp_using_subcommand decompress" -s c -l stdout -d 'Write to standard output'
complete -c slp -n "__fish_slp_using_subcommand decompress" -s f -l force -d 'Replace existing files, use a terminal for compressed data, and pass plain text through'
complete -c slp -n "__fish_slp_using_subcommand decompress" -l rm -d 'Remove each input, once its output is on disk and verified'
complete -c slp -n "__fish_slp_using_subcommand decompress" -s k -l keep -d 'Keep the inputs (the default)'
complete -c slp -n "__fish_slp_using_subcommand decompress" -s q -l quiet -d 'Show no progress bar and no warnings'
complete -c slp -n "__fish_slp_using_subcommand decompress" -s h -l help -d 'Print help'
complete -c slp -n "__fish_slp_using_subcommand decompress" -s V -l version -d 'Print version'
complete -c slp -n "__fish_slp_using_subcommand test" -l format -d 'Read the input as this format, whatever it looks like' -r -f -a "plain\t''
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
complete -c slp -n "__fish_slp_using_subcommand test" -s T -l threads -d 'Use N threads; 0 means one for each core' -r
complete -c slp -n "__fish_slp_using_subcommand test" -s q -l quiet -d 'Show no progress bar and no warnings'
complete -c slp -n "__fish_slp_using_subcommand test" -s h -l help -d 'Print help'
complete -c slp -n "__fish_slp_using_subcommand test" -s V -l version -d 'Print version'
complete -c slp -n "__fish_slp_using_subcommand info" -l format -d 'Read the input as this format, whatever it looks like' -r -f -a "plain\t''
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
complete -c slp -n "__fish_slp_using_subcommand info" -s T -l threads -d 'Use N threads; 0 means one for each core' -r
complete -c slp -n "__fish_slp_using_subcommand info" -l json -d 'Print a line of JSON for each file'
complete -c slp -n "__fish_slp_using_subcommand info" -s q -l quiet -d 'Show no progress bar and no warnings'
complete -c slp -n "__fish_slp_using_subcommand info" -s h -l help -d 'Print help'
complete -c slp -n "__fish_slp_using_subcommand info" -s V -l version -d 'Print version'
complete -c slp -n "__fish_slp_using_subcommand help; and not __fish_seen_subcommand_from compress decompress test info help" -f -a "compress" -d 'Write each FILE as FILE.slp, decoding it first if it is compressed'
complete -c slp -n "__fish_slp_using_subcommand help; and not __fish_seen_subcommand_from compress decompress test info help" -f -a "decompress" -d 'Restore the text of files in any format that zgrep reads'
complete -c slp -n "__fish_slp_using_subcommand help; and not __fish_seen_subcommand_from compress decompress test info help" -f -a "test" -d 'Verify files, and write nothing'
complete -c slp -n "__fish_slp_using_subcommand help; and not __fish_seen_subcommand_from compress decompress test info help" -f -a "info" -d 'Show the format, sizes, ratio, lines, blocks and rules of files'
complete -c slp -n "__fish_slp_using_subcommand help; and not __fish_seen_subcommand_from compress decompress test info help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'

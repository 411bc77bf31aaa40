complete -c zgrep -s e -l regexp -d 'Search for PATTERNS; may be repeated' -r
complete -c zgrep -s f -l file -d 'Search for the patterns in FILE, one a line; \'-\' is standard input' -r -F
complete -c zgrep -s m -l max-count -d 'Leave each file after NUM selected lines' -r
complete -c zgrep -l label -d 'Call standard input LABEL' -r
complete -c zgrep -l color -l colour -d 'Highlight matches, in the colours of GREP_COLORS' -r -f -a "always\t''
never\t''
auto\t''"
complete -c zgrep -s A -l after-context -d 'Also print NUM lines after each selected line' -r
complete -c zgrep -s B -l before-context -d 'Also print NUM lines before each selected line' -r
complete -c zgrep -s C -l context -d 'Also print NUM lines on both sides; -NUM does the same' -r
complete -c zgrep -l group-separator -d 'Print SEP between groups of lines, rather than \'--\'' -r
complete -c zgrep -s d -l directories -d 'What to do with a directory' -r -f -a "read\t''
recurse\t''
skip\t''"
complete -c zgrep -s D -l devices -d 'What to do with a device, FIFO or socket' -r -f -a "read\t''
skip\t''"
complete -c zgrep -l include -d 'Search only the files whose names match GLOB' -r
complete -c zgrep -l exclude -d 'Skip the files whose names match GLOB' -r
complete -c zgrep -l exclude-from -d 'Skip the files whose names match a glob in FILE' -r -F
complete -c zgrep -l exclude-dir -d 'Skip the directories whose names match GLOB' -r
complete -c zgrep -l binary-files -d 'What to take a binary file for' -r -f -a "binary\t''
text\t''
without-match\t''"
complete -c zgrep -l and -d 'A line must also match PATTERN; may be repeated' -r
complete -c zgrep -l not -d 'A line must not match PATTERN; may be repeated' -r
complete -c zgrep -l records -d 'Select whole records, which begin at each line that matches START, or that has a time' -r
complete -c zgrep -l tally -d 'Print each distinct line, or with -o each match, once with its count; or the first N' -r
complete -c zgrep -l histogram -d 'Print how many lines are selected in each STEP of time, such as 1m, 1h or 1d' -r
complete -c zgrep -l since -d 'Select only lines from TIME on: a date, a date and time, or an age such as 2h' -r
complete -c zgrep -l until -d 'Select only lines from before TIME' -r
complete -c zgrep -l time-format -d 'Read the lines\' times by FORMAT: strftime fields, with literal text around them' -r
complete -c zgrep -l threads -d 'Search on N threads; 0, the default, is one for each core' -r
complete -c zgrep -l format -d 'Read every input as FORMAT, whatever it looks like' -r -f -a "plain\t''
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
complete -c zgrep -l output-archive -d 'Write a new .slp archive of what -h would print, cut from the inputs without expanding them' -r -F
complete -c zgrep -l shard -d 'Search only the K-th of N runs of each archive\'s blocks' -r
complete -c zgrep -l engine -d 'Choose how grammars are searched, for tests and diagnosis' -r -f -a "auto\t''
grammar\t''
nfa\t''
expand\t''"
complete -c zgrep -l help -d 'Print this help'
complete -c zgrep -s G -l basic-regexp -d 'Patterns are basic regular expressions (the default)'
complete -c zgrep -s E -l extended-regexp -d 'Patterns are extended regular expressions'
complete -c zgrep -s F -l fixed-strings -d 'Patterns are plain strings'
complete -c zgrep -s P -l perl-regexp -d 'The pattern is a Perl regular expression'
complete -c zgrep -s i -l ignore-case -d 'Let upper and lower case match each other'
complete -c zgrep -l no-ignore-case -d 'Undo an earlier -i'
complete -c zgrep -s w -l word-regexp -d 'A match must be a whole word'
complete -c zgrep -s x -l line-regexp -d 'A match must be a whole line'
complete -c zgrep -s v -l invert-match -d 'Select the lines that do not match'
complete -c zgrep -s z -l null-data -d 'Lines end in NUL rather than newline, in and out'
complete -c zgrep -s c -l count -d 'Print how many lines each file has selected'
complete -c zgrep -s l -l files-with-matches -d 'Print the names of the files with a selected line'
complete -c zgrep -s L -l files-without-match -d 'Print the names of the files without one'
complete -c zgrep -s q -l quiet -l silent -d 'Print nothing, and stop at the first selected line'
complete -c zgrep -s s -l no-messages -d 'Say nothing about files that are missing, unreadable or damaged'
complete -c zgrep -s o -l only-matching -d 'Print each match on a line of its own, without the rest of its line'
complete -c zgrep -s n -l line-number -d 'Start each line with its number'
complete -c zgrep -s b -l byte-offset -d 'Start each line with its offset in the decompressed text'
complete -c zgrep -s H -l with-filename -d 'Start each line with its file\'s name (the default for several files)'
complete -c zgrep -s h -l no-filename -d 'Never start a line with its file\'s name'
complete -c zgrep -s T -l initial-tab -d 'Pad numbers, and put a tab before each line\'s text'
complete -c zgrep -s Z -l null -d 'Follow each file\'s name with NUL'
complete -c zgrep -l line-buffered -d 'Write lines as soon as they are found'
complete -c zgrep -s u -l unix-byte-offsets
complete -c zgrep -l no-group-separator -d 'Print nothing between groups of lines'
complete -c zgrep -s r -l recursive -d 'Search the files under each directory, in sorted order'
complete -c zgrep -s R -l dereference-recursive -d 'Like -r, and follow every symbolic link'
complete -c zgrep -s a -l text -d 'Print the lines of binary files too: --binary-files=text'
complete -c zgrep -s I -d 'Binary files have no match: --binary-files=without-match'
complete -c zgrep -s U -l binary -d 'Take byte-order marks as ordinary bytes'
complete -c zgrep -l json -d 'Print one JSON object a line'
complete -c zgrep -l crlf -d 'Let CRLF end a line, in the text and in patterns'
complete -c zgrep -l members -d 'Search each file inside a tar or zip archive by itself, as ARCHIVE{MEMBER}'
complete -c zgrep -l stats -d 'Tell on standard error how each file was searched'
complete -c zgrep -s V -l version -d 'Print version'

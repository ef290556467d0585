#!/usr/bin/env bash
# pitland odb, odbdec and odbenc, judged by odc.
# shellcheck source=../support/tap.sh
source "$(dirname "$0")/../support/tap.sh"

odb=$samples/odb

# What the CSV on standard input becomes, with its types.
back() {
    pitland odb from-csv - | pitland odb to-csv - --typed-header | tr -d '\r' | paste -sd' '
}

# refuses CSV TEXT
refuses() {
    printf '%b' "$1" >bad.csv
    fails_with "$2" pitland odb from-csv bad.csv bad.odb
    [[ ! -e bad.odb ]]
}

# odc prints six decimals and cuts integers to 32 bits; we print a float's shortest form.
agrees_with_odc() {
    odc ls "$1" 2>/dev/null >theirs
    pitland odb to-csv --json-lines "$1" >ours
    jq -en --slurpfile ours ours --rawfile theirs theirs '
        def agrees($text): if . == null then $text == "." elif type == "string" then $text == "\u0027\(.)\u0027" or . == ($text | ltrimstr("-"))
            else $text == "-2147483648" or ((. - ($text | tonumber)) | fabs) <= 1e-6 + fabs * 1e-7 end;
        [$theirs | split("\n")[] | split("\t") | select(length > 0 and (.[0] | test("^([-0-9.\u0027]|nan|inf)")))] as $rows |
        ($rows | length) == ($ours | length) and
            all(range($rows | length); . as $row | [$ours[$row][]] | . as $cells | all(range(length); . as $i | $cells[$i] | agrees($rows[$row][$i])))'
}

test_samples_give_the_values_of_odc() {
    local file
    need_samples
    for file in "$odb"/*.odb; do
        echo "$file"
        [[ $file == *long-constant* ]] || agrees_with_odc "$file"
    done
    same "$(pitland odb to-csv "$odb/made-pyodc-long-constant-string.odb" | tail -n 1)" $'0-20000-0-03772 Heathrow,4\r'
    same "$(pitland odb info --json "$odb/pyodc-data1.odb" | jq -c '[.frames, .rows, (.columns | length)]')" '[11,13,55]'
}

test_samples_come_back() {
    local file
    need_samples
    for file in "$odb"/*.odb; do
        echo "$file"
        pitland odb to-csv --typed-header "$file" typed.csv --force
        pitland odb from-csv typed.csv new.odb --force
        pitland odb to-csv --typed-header new.odb | cmp - typed.csv
        # To odc, a file with a NaN differs even from itself.
        ! odc compare "$file" "$file" >/dev/null 2>&1 || odc compare "$file" new.odb
    done
}

test_no_larger_than_odc() {
    awk 'BEGIN { print "n:INTEGER,station:STRING,t:REAL,p:DOUBLE,flag:BITFIELD[a:1;b:3]"
        for (i = 0; i < 25000; i++) printf "%s,st%d,%.2f,%.6f,%d\n", i < 9 ? "NULL" : int(i / 7), i / 90, 250 + i % 977 / 13, i / 7, i % 16 }' >in.csv
    odc import in.csv theirs.odb
    launch filesrc location=in.csv ! odbenc ! filesink location=ours.odb
    odc compare theirs.odb ours.odb
    (($(wc -c <ours.odb) <= $(wc -c <theirs.odb)))
    same "$(pitland odb to-csv theirs.odb --columns=flag.b,flag.a,n | sed -n '1p;15p' | tr -d '\r' | paste -sd' ')" 'flag.b,flag.a,n 6,1,1'
    fails_with '"flag.c" is not a column' pitland odb to-csv ours.odb --columns=flag.c
    launch filesrc location=theirs.odb blocksize=77 ! queue ! decodebin caps=text/csv ! filesink location=pushed.csv
    launch filesrc location=pushed.csv blocksize=77 ! queue ! odbenc ! odbdec ! filesink location=again.csv
    pitland odb to-csv ours.odb | cmp - pushed.csv
    cmp again.csv pushed.csv
}

test_inference_loses_nothing() {
    same "$(printf 'a,b,c,d,e,f\n1,0042,1.5,9007199254740993,,+1\n-2,7,3,1,,NULL\n' | back)" \
        "a:INTEGER,b:STRING,c:DOUBLE,d:STRING,e:INTEGER,f:STRING 1,0042,1.5,9007199254740993,,'+1 -2,7,3,1,,NULL"
    same "$({ echo a && seq 10000 && echo x; } | back | cut -c-10)" 'a:STRING 1'
    same "$(printf 'a,b\n"1,234",2147483647\n"",\n' | back)" 'a:STRING,b:INTEGER "1,234",2147483647 ,""'
    same "$(printf 'a;b\n1,5;1.234\n' | back)" 'a:DOUBLE,b:STRING 1.5,1.234'
    same "$(printf 'a,b\n' | back)" 'a:INTEGER,b:INTEGER'
    same "$(printf '' | back)" ''
}

test_files_as_people_save_them() {
    local clean='name,t\nZürich Höhe,1.5\n"a ""b""",-2\n' expected='name:STRING,t:DOUBLE Zürich Höhe,1.5 "a ""b""",-2' text
    for text in "$clean" "\xef\xbb\xbf${clean//\\n/\\r\\n}" "${clean//\\n/\\r}" "${clean%\\n}" "\n${clean//\\n/\\n,\\n\\n}" \
        "Stations\n$clean" "Stations,\n\n$clean" "sep=;\n$(tr ,. ';,' <<<"$clean")" "${clean//,/\\t}" "${clean//,/, }"; do
        same "$(printf '%b' "$text" | back)" "$expected"
    done
    for text in UTF-16 UTF-16BE CP1252; do
        same "$(printf '%b' "$clean" | iconv -f UTF-8 -t $text | back)" "$expected"
    done
}

test_bad_csv() {
    refuses 'a:INTEGER\n1\n12x\n' 'bad.csv: line 3, column 1 (a): "12x" is not a number'
    refuses 'a:INTEGER\n1.9\n' 'is not an integer'
    refuses 'a:REAL,b\n"1,234",1\n' 'a decimal or a thousands separator'
    refuses 'a,b\n"x\ny",2\n3\n' 'line 4, column 2: the row has 1 cells, but the header has 2'
    refuses 'a,b\n1,"2\n' 'line 2, column 2: a quote is not closed'
    refuses 'a,,b\n1,2,3\n' 'line 1, column 2: the column has no name'
    refuses 'a\nZürich Höhe\n\xff\n' 'byte 16 is not UTF-8'
    printf 'a,b\n1,2\n3,n/a\n' >text.csv
    exits 0 pitland odb from-csv text.csv text.odb
    says err 'line 3, column 2 (b) is not plainly a number'
    printf 'a:REAL\n0.1\n3.14159265\n' >round.csv
    exits 0 pitland odb from-csv round.csv round.odb
    says err 'line 3, column 1 (a): "3.14159265", and any like it, is rounded'
}

test_formulas() {
    printf "=a\n=1+1\n'=2\n'x\n" | pitland odb from-csv --verbatim - a.odb
    same "$(pitland odb to-csv a.odb | tr -d '\r' | paste -sd' ')" "'=a '=1+1 ''=2 'x"
    pitland odb to-csv a.odb | pitland odb from-csv - | cmp - a.odb
    same "$(pitland odb to-csv a.odb --verbatim | tr -d '\r' | paste -sd' ')" "=a =1+1 '=2 'x"
}

test_changing_columns_and_damage() {
    { printf 'a,b\n1,2\n' | pitland odb from-csv - | tee first.odb && printf 'c,a\nx,0.5\n' | pitland odb from-csv -; } | cat >both.odb
    same "$(pitland odb to-csv both.odb --typed-header | tr -d '\r' | paste -sd' ')" 'a:DOUBLE,b:INTEGER,c:STRING 1,2, 0.5,,x'
    fails_with 'or write JSON Lines' pitland odb to-csv - < <(cat both.odb)
    launch fdsrc ! odbdec ! application/x-ndjson ! filesink location=lines < <(cat both.odb)
    same "$(paste -sd' ' lines)" '{"a":1,"b":2} {"c":"x","a":0.5}'

    head -c -1 both.odb >cut.odb
    fails_with "the frame at byte $(wc -c <first.odb): it is cut off" pitland odb to-csv cut.odb
    says out '1,2'
    fails_with 'it is cut off' pitland odb info cut.odb
    exits 3 pitland odb to-csv cut.odb cut.csv
    says cut.csv '1,2'
    printf x | poke both.odb 90
    fails_with 'the frame at byte 0: its header has a wrong MD5' pitland odb to-csv both.odb
}

test_file_that_gives_no_size() {
    pitland odb from-csv /proc/filesystems direct.odb
    pitland odb from-csv - < <(cat /proc/filesystems) | cmp - direct.odb
}

# A busy machine may take long enough for the line to be due, but not every time.
test_no_progress_in_front_of_head() {
    seq 100000 | pitland odb from-csv - long.odb
    for _ in {1..10}; do
        script -qec 'pitland odb to-csv long.odb | head -1' /dev/null >screen
        grep -q MB/s screen || return 0
    done
    false
}

test_ctrl_c() {
    exits 1 timeout --preserve-status --signal=INT 1 pitland odb to-csv - result < <(sleep 3)
    same "$(cat err) $(files)" 'pitland: interrupted '
}

run_tests

# shellcheck shell=bash

# serve_ctdb TOC BIN[,SETTING...]...: starts ctdb_server.py until the shell ends, and sets $ctdb to
# its URL. The requests go to the file "requests".
serve_ctdb() {
    local output
    exec {output}< <(exec python3 "$PITLAND_SOURCE/tests/support/ctdb_server.py" "$@" 2>>requests)
    ctdb_servers+=("$!")
    trap 'kill "${ctdb_servers[@]}" 2>/dev/null || true' EXIT
    export no_proxy=127.0.0.1
    read -r -u "$output" ctdb
    [[ $ctdb == http://127.0.0.1:* ]]
}

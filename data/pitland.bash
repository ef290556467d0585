# shellcheck shell=bash
# Completion for pitland. It asks the command's own help, and so knows what this build has.

_pitland() {
    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} task=${COMP_WORDS[1]}
    local tasks choices option=
    tasks=$("$1" --help | sed -nE 's/^  ([a-z]+( [a-z-]+)?)  .*/\1/p')
    [[ $tasks == *$'\n'"$task "* ]] && task+=" ${COMP_WORDS[2]-}"

    # Bash makes a word of the "=".
    [[ $word == = ]] && option=$before word=
    [[ $before == = ]] && option=${COMP_WORDS[COMP_CWORD - 2]}
    # shellcheck disable=SC2086 # a task may be two words
    if ((COMP_CWORD == 1)); then
        choices=$(cut -d' ' -f1 <<<"$tasks" | uniq)
    elif ((COMP_CWORD == 2)) && [[ $task == *' '* ]]; then
        choices=$(sed -n "s/^${task%% *} //p" <<<"$tasks")
    elif [[ $option == --* ]]; then
        choices=$("$1" $task --help 2>/dev/null | grep -oE -- " $option=[a-z]+(\|[a-z]+)+" | cut -d= -f2 | tr '|' ' ' || true)
    elif [[ $word == -* ]]; then
        choices=$("$1" $task --help 2>/dev/null | sed -nE 's/^  (-., )?(--[a-z0-9-]+=?).*/\2/p')
    fi
    mapfile -t COMPREPLY < <(compgen -W "${choices-}" -- "$word" || true)
    [[ ${COMPREPLY[0]-} != *= ]] || compopt -o nospace 2>/dev/null || true
}

complete -o default -F _pitland pitland

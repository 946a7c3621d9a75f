# shellcheck shell=bash
# Bash completion for ltcost. Commands and options come from its own --help.

_ltcost() {
    local current=${COMP_WORDS[COMP_CWORD]} program=${COMP_WORDS[0]} words=
    local depth=1
    [[ ${COMP_WORDS[1]} == stats ]] && depth=2
    case ${COMP_WORDS[COMP_CWORD - 1]} in
    --method) words="auto agnostic predicates joins filters" ;;
    --plan) words="written cheapest" ;;
    --dialect) words="virtuoso strict" ;;
    --incoming-links) words="complete unreliable" ;;
    *)
        if ((COMP_CWORD == 1)) || [[ $COMP_CWORD == 2 && ${COMP_WORDS[1]} == help ]]; then
            words=$("$program" --help | sed -nE 's/^  ([a-z]+) .*/\1/p' | sort -u)
        elif ((COMP_CWORD == depth)); then
            words=$("$program" --help | sed -nE 's/^  stats ([a-z]+) .*/\1/p')
        elif [[ $current == -* ]]; then
            words=$("$program" "${COMP_WORDS[@]:1:depth}" --help 2>/dev/null | sed -nE 's/^  (-., )?(--[a-z0-9-]+).*/\2/p')
        fi
        ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _ltcost ltcost

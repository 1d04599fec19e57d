// The scripts know no command: they ask the hz that is being typed, so they never go out of date.
// Only that first word goes through eval, which lets it be an alias or start with ~.

const BASH = `_hz() {
  local line=\${COMP_LINE:0:COMP_POINT} word kind
  local -a words=()
  # Bash splits words at = and : too. Those that no space parts are joined again.
  for word in "\${COMP_WORDS[@]:0:COMP_CWORD+1}"; do
    if [[ \${#words[@]} -eq 0 || $line == [[:space:]]* ]]; then
      words+=("$word")
    else
      words[\${#words[@]}-1]+=$word
    fi
    line=\${line#*"$word"}
  done

  COMPREPLY=()
  {
    read -r kind
    while IFS=$'\\t' read -r word _; do
      if [[ $word == "$2"* ]]; then COMPREPLY+=("$word"); fi
    done
  } < <(eval "$1"' completion query -- "\${words[@]:1}"' 2>/dev/null)

  # Bash 3 has no compopt, and offers files wherever nothing else fits.
  case $kind in
    words) compopt +o default 2>/dev/null ;;
    folders) compopt +o default -o dirnames 2>/dev/null ;;
  esac
  return 0
}
complete -o default -F _hz hz
`;

const ZSH = `#compdef hz
_hz() {
  local -a typed answer candidates
  local before=$compstate[nmatches]
  typed=("\${(@Q)words[2,CURRENT-1]}" "$PREFIX")
  answer=("\${(@f)$(eval "$words[1]"' completion query -- "\${typed[@]}"' 2>/dev/null)}")
  candidates=("\${(@)answer[2,-1]//:/\\\\:}")
  candidates=("\${(@)candidates/$'\\t'/:}")

  compset -P '--[^=]#='
  (( $#candidates )) && _describe hz candidates
  case $answer[1] in
    files) _files ;;
    folders) _files -/ ;;
  esac
  (( compstate[nmatches] > before ))
}
if [[ $funcstack[1] == _hz ]]; then _hz "$@"; else compdef _hz hz; fi
`;

const FISH = `function __hz_complete
    set -l words (commandline -opc)
    set -l current (commandline -ct)
    set -l answer (eval (string escape -- $words[1])' completion query -- $words[2..] "$current"' 2>/dev/null)
    set -l flag (string match -r -- '^--[^=]+=' "$current")
    set -l value (string replace -r -- '^--[^=]+=' '' "$current")

    set -l candidates $answer[2..]
    switch "$answer[1]"
        case files
            set -a candidates (complete -C "__hz_any_file $value")
        case folders
            set -a candidates (complete -C "__hz_any_file $value" | string match -- '*/')
    end
    string join -- \\n "$flag"$candidates
end
complete -c hz -e
complete -c hz -f -a '(__hz_complete)'
`;

export const SCRIPTS = { bash: BASH, zsh: ZSH, fish: FISH };

export type Shell = keyof typeof SCRIPTS;

_sudocode() {
  local -a candidates
  candidates=(${(f)"$("${words[1]}" completion zsh -- "${(@)words[2,CURRENT]}" 2>/dev/null)"})
  candidates=("${(@)${(@)candidates/$'\t'/:}%:}")
  if [[ -n ${candidates[1]} ]]; then _describe -V sudocode candidates; else _files; fi
}
(( $+functions[compdef] )) || { autoload -Uz compinit && compinit; }
compdef _sudocode sudocode sdc

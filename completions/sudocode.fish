function __sudocode_candidates
    set -l words (commandline -opc)
    set -l typed (commandline -ct)
    $words[1] completion fish -- $words[2..-1] "$typed" 2>/dev/null
    true
end
for name in sudocode sdc
    complete -c $name -f -k -a '(__sudocode_candidates)'
    complete -c $name -F -n 'contains -- (commandline -opc)[-1] -C -o -i --output --input --body-file --content-file --from sync'
end

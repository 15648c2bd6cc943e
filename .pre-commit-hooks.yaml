- id: sudocode-doctor
  name: sudocode doctor
  description: Check specs and issues for bad values, broken links and cycles.
  entry: sudocode doctor
  language: system
  files: (^|/)\.sudocode/
  pass_filenames: false

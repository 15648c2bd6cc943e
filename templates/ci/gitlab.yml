sudocode:
  image: node:22
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  variables:
    # The history tells a hand edit from a change to the JSONL.
    GIT_DEPTH: 0
  script:
    # SUDOCODE_SOURCE is a git URL or a tarball of sudocode-tracker, unless package.json has it.
    - if [ -n "$SUDOCODE_SOURCE" ]; then npm install --no-save "$SUDOCODE_SOURCE"; else npm ci; fi
    - node_modules/.bin/sudocode doctor

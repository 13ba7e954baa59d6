version: "2"

run:
  tests: true

linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - gocognit
    - gocritic
    - misspell # with no locale, British and American spellings both pass
    - nolintlint
    - revive
    - unconvert
    - unparam
  settings:
    gocognit:
      min-complexity: 30
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: blank-imports
        - name: context-as-argument
          arguments:
            - allowTypesBefore: "*testing.T,*testing.B,testing.TB"
        - name: context-keys-type
        - name: dot-imports
        - name: error-naming
        - name: error-return
        - name: errorf
        - name: exported
        - name: increment-decrement
        - name: indent-error-flow
        - name: package-comments
        - name: range
        - name: receiver-naming
        - name: superfluous-else
        - name: time-naming
        - name: unexported-return
        - name: unreachable-code
        - name: var-declaration
        - name: var-naming
    staticcheck:
      checks:
        - all
        # revive asks for these comments and names already.
        - -ST1000
        - -ST1003
        - -ST1016
        - -ST1020
        - -ST1021
        - -ST1022
        # Errors may end in a question: did you mean "x"?
        - -ST1005
        # Matters of taste: De Morgan's law, and naming an embedded field.
        - -QF1001
        - -QF1008
    # Imports point down: cmd > tui > assistant > comms | dispatch > timelines.
    depguard:
      rules:
        tui:
          files: ["${base-path}/tui/**"]
          deny:
            - {pkg: github.com/cuff/cuff/cmd, desc: tui may not depend on cmd}
        assistant:
          files: ["${base-path}/assistant/**"]
          deny:
            - {pkg: github.com/cuff/cuff/cmd, desc: assistant may not depend on cmd}
            - {pkg: github.com/cuff/cuff/tui, desc: assistant may not depend on tui}
        comms:
          files: ["${base-path}/comms/**"]
          deny:
            - {pkg: github.com/cuff/cuff/cmd, desc: comms may not depend on cmd}
            - {pkg: github.com/cuff/cuff/tui, desc: comms may not depend on tui}
            - {pkg: github.com/cuff/cuff/assistant, desc: comms may not depend on assistant}
            - {pkg: github.com/cuff/cuff/dispatch, desc: comms may not depend on dispatch}
        dispatch:
          files: ["${base-path}/dispatch/**"]
          deny:
            - {pkg: github.com/cuff/cuff/cmd, desc: dispatch may not depend on cmd}
            - {pkg: github.com/cuff/cuff/tui, desc: dispatch may not depend on tui}
            - {pkg: github.com/cuff/cuff/assistant, desc: dispatch may not depend on assistant}
            - {pkg: github.com/cuff/cuff/comms, desc: dispatch may not depend on comms}
        timelines:
          files: ["${base-path}/timelines/**"]
          deny:
            - {pkg: github.com/cuff/cuff/cmd, desc: timelines may not depend on cmd}
            - {pkg: github.com/cuff/cuff/tui, desc: timelines may not depend on tui}
            - {pkg: github.com/cuff/cuff/assistant, desc: timelines may not depend on assistant}
            - {pkg: github.com/cuff/cuff/comms, desc: timelines may not depend on comms}
            - {pkg: github.com/cuff/cuff/dispatch, desc: timelines may not depend on dispatch}
        # Any folder may import the top-level internal, so that must lead no higher than timelines.
        internal:
          files:
            - ${base-path}/internal/**
            - "!${base-path}/internal/hollow/*_test.go"
            - "!${base-path}/internal/launch/**"
            - "!${base-path}/internal/postmortem/**"
          deny:
            - {pkg: github.com/cuff/cuff/cmd, desc: internal may not depend on cmd}
            - {pkg: github.com/cuff/cuff/tui, desc: internal may not depend on tui}
            - {pkg: github.com/cuff/cuff/assistant, desc: internal may not depend on assistant}
            - {pkg: github.com/cuff/cuff/comms, desc: internal may not depend on comms}
            - {pkg: github.com/cuff/cuff/dispatch, desc: internal may not depend on dispatch}
        # The exceptions stand level with assistant.
        internal-upper:
          files: ["${base-path}/internal/hollow/**", "${base-path}/internal/launch/**", "${base-path}/internal/postmortem/**"]
          deny:
            - {pkg: github.com/cuff/cuff/cmd, desc: internal may not depend on cmd}
            - {pkg: github.com/cuff/cuff/tui, desc: internal may not depend on tui}
        below-internal-upper:
          files:
            - ${base-path}/comms/**
            - ${base-path}/dispatch/**
            - ${base-path}/timelines/**
            - ${base-path}/internal/**
            - "!${base-path}/internal/hollow/*_test.go"
            - "!${base-path}/internal/launch/**"
            - "!${base-path}/internal/postmortem/**"
          deny:
            - {pkg: github.com/cuff/cuff/internal/launch, desc: it depends on assistant}
            - {pkg: github.com/cuff/cuff/internal/postmortem, desc: it depends on assistant}
        # The judge of a run shares no logic with what it judges.
        audit:
          files: ["${base-path}/timelines/audit/**"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/cuff/cuff/timelines$
            - github.com/cuff/cuff/timelines/audit$
  exclusions:
    presets:
      - std-error-handling # unchecked Close, Flush, Fprint and the like
    rules:
      # These are deprecated for other programs, and not for cuff. Every other deprecation counts.
      - linters: [staticcheck]
        text: "SA1019: .* is deprecated: this package serves only the cuff command"

formatters:
  enable:
    - gofmt
    - goimports

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

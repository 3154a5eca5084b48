version: "2"

run:
  allow-parallel-runners: true

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - bidichk
    - copyloopvar
    - durationcheck
    - errname
    - errorlint
    - exhaustive
    - gocheckcompilerdirectives
    - gocritic
    - intrange
    - makezero
    - misspell
    - nilerr
    - nolintlint
    - reassign
    - revive
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    errcheck:
      exclude-functions:
        # Messages for people, and buffered output whose Flush is checked.
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    # A new encoding or kind of move must not compile and pass for another.
    exhaustive:
      check: [switch, mapliteral]
      ignore-types: ['simd\.ISA', 'backendv1\.', 'reflect\.Kind', 'codes\.Code', 'yaml\.']
    gocritic:
      disabled-checks:
        - ifElseChain
    govet:
      enable:
        - nilness
        - unusedwrite
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    generated: strict
    rules:
      # A deferred Close is for what was only read; writers check theirs.
      - linters: [errcheck]
        source: '^\s*defer .*\.Close\(\)$'
      # avo generators are written in its vocabulary of instructions.
      - linters: [revive, staticcheck]
        source: '\. "github.com/mmcloughlin/avo/'

formatters:
  enable:
    - gofmt
    - goimports

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

# `make dist` runs this. Nothing is published.
version: 2
project_name: lehr

builds:
  # python/hatch_build.py builds the wheel's command with the same flags.
  - &lehr
    id: lehr
    binary: lehr
    main: ./cmd/lehr
    env: [CGO_ENABLED=0]
    ldflags: [-s -w]
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]
    mod_timestamp: "{{ .CommitTimestamp }}"
  - <<: *lehr
    id: lehr-backend-nats
    binary: lehr-backend-nats
    main: ./cmd/lehr-backend-nats
  - <<: *lehr
    id: lehr-worker
    binary: lehr-worker
    main: ./cmd/lehr-worker

archives:
  - name_template: "lehr_{{ .Version }}_{{ .Os }}_{{ .Arch }}"
    wrap_in_directory: true
    formats: [tar.gz]
    format_overrides:
      - goos: windows
        formats: [zip]
    files:
      - src: LICENSE
      - src: README.md
      - src: docs/*
      - src: examples/*
      - src: .cache/dist/NOTICES
        strip_parent: true

checksum:
  name_template: checksums.txt
  extra_files:
    - glob: .cache/dist/*.whl

snapshot:
  version_template: "{{ .Env.RELEASE }}"

changelog:
  disable: true

release:
  disable: true

version: 1
backend: gpu1
fallback: [tabu, cpu]
plugin-dirs: [plugins, /opt/lehr]
seed: 18446744073709551615
threads: 3
replicas: 16
sweeps: 1e6
time-limit: 1m30s

backends:
  gpu1:
    plugin: vendor # lehr-backend-vendor
    env:
      CUDA_VISIBLE_DEVICES: 1
    options:
      level: 1.10
  tabu:
    path: ./bin/tabu
    args: [--verbose, two words]
    sha256: e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855
    start-timeout: 2.5

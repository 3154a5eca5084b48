// The walk on a GPU. It gives the bits of walk.Reference; docs/cuda.md explains the design.
// `make generate` compiles this file to kernels.ptx.

#include "bits.cuh"
#include "labels.cuh"
#include "lanes.cuh"
#include "square.cuh"
#include "trades.cuh"

// A block of 1024 threads leaves each 64 registers, too few for 64-bit fields or for trades.
#define KERNEL(name, threads) \
  extern "C" __global__ void __launch_bounds__(threads, 1) name(const Args a)

KERNEL(flips32, 1024) { RunTeams<Flips, i32>(a); }
KERNEL(flips64, 512) { RunTeams<Flips, i64>(a); }
KERNEL(swaps32, 1024) { RunTeams<Swaps, i32>(a); }
KERNEL(swaps64, 512) { RunTeams<Swaps, i64>(a); }
KERNEL(reseats32, 1024) { RunTeams<Reseats, i32>(a); }
KERNEL(reseats64, 512) { RunTeams<Reseats, i64>(a); }
KERNEL(labels32, 1024) { RunTeams<Labels, i32>(a); }
KERNEL(labels64, 512) { RunTeams<Labels, i64>(a); }
KERNEL(neighbours32, 1024) { RunTeams<Neighbours, i32>(a); }
KERNEL(neighbours64, 512) { RunTeams<Neighbours, i64>(a); }
KERNEL(trades32, 512) { RunTeams<Trades, i32, true>(a); }
KERNEL(trades64, 512) { RunTeams<Trades, i64, true>(a); }
KERNEL(exchanges, 1024) { RunTeams<Exchanges, i32>(a); }
KERNEL(reversals, 1024) { RunTeams<Reversals, i32>(a); }
KERNEL(rebuild32, 512) { Rebuild<i32>(a); }
KERNEL(rebuild64, 512) { Rebuild<i64>(a); }
KERNEL(ledger32, 512) { OpenLedger<i32>(a); }
KERNEL(ledger64, 512) { OpenLedger<i64>(a); }

// Schedules a launch. Blocks run one after another, and warps from one barrier to the next, both
// in an order that keeps changing.

#include <algorithm>
#include <numeric>
#include <random>

#include "ptx.h"

namespace {

// Files the lanes under an instruction. Paths are kept with the earliest last.
void Park(Warp& w, Warp::Path path) {
  if (!path.mask) return;
  auto at = std::find_if(w.paths.begin(), w.paths.end(), [&](auto p) { return p.at <= path.at; });
  if (at != w.paths.end() && at->at == path.at) {
    *at = {path.at, at->mask | path.mask, false};
  } else {
    w.paths.insert(at, path);
  }
}

// Runs the path until it splits, must wait, or catches up with another. Returns the barrier that
// the whole warp has reached, if any.
const Instruction* Follow(Warp& w, const Kernel& kernel, Warp::Path path, u32 until) {
  const Instruction *const code = kernel.code.data(), *in = code + path.at;
  const u32 mask = path.mask;
  u64& left = w.block->instructions_left;
  try {
    while (in < code + until) {
      if (left-- == 0) throw Fault{CUDA_ERROR_LAUNCH_TIMEOUT, "the watchdog's limit was reached"};
      const u32 on = in->guard < 0 ? mask : mask & (w.file[in->guard].predicate ^ in->invert);
      if (in->kind == Kind::kPlain) {
        if (on) in->run(w, *in, on);
        in++;
      } else if (in->kind == Kind::kBranch) {
        if (on && on != mask) {
          Park(w, {in->operands[0], on, false});
          Park(w, {u32(in + 1 - code), mask & ~on, false});
          return nullptr;
        }
        in = on ? code + in->operands[0] : in + 1;
      } else if (in->kind == Kind::kReturn) {
        return nullptr;
      } else if (mask != kWholeWarp) {
        Park(w, {u32(in - code), mask, true});
        return nullptr;
      } else if (in->kind == Kind::kBarrier) {
        Park(w, {u32(in + 1 - code), mask, false});
        return in;
      } else {
        in->run(w, *in, on);
        in++;
      }
    }
  } catch (Fault& fault) {
    fault.why += " on line " + std::to_string(in->line) + " of " + kernel.name;
    throw;
  }
  Park(w, {u32(in - code), mask, false});
  return nullptr;
}

// Runs a warp to its next barrier, which it returns, or to its end. The lanes that are furthest
// behind go first, which brings them together again.
const Instruction* Advance(Warp& w, const Kernel& kernel) {
  const auto ready = [](auto path) { return !path.waits; };
  while (!w.paths.empty()) {
    const auto first = std::find_if(w.paths.rbegin(), w.paths.rend(), ready);
    if (first == w.paths.rend() || first->at >= kernel.code.size()) {
      throw Fault{CUDA_ERROR_LAUNCH_FAILED, "lanes wait for others in vain in " + kernel.name};
    }
    const Warp::Path path = *first;
    const u32 until = first + 1 == w.paths.rend() ? kernel.code.size() : first[1].at;
    w.paths.erase(first.base() - 1);
    if (const Instruction* barrier = Follow(w, kernel, path, until)) return barrier;
  }
  return nullptr;
}

void RunBlock(Block& block, std::vector<Warp>& warps, const Kernel& kernel,
              std::minstd_rand& random) {
  for (;;) {
    std::shuffle(warps.begin(), warps.end(), random);
    const Instruction* barrier = Advance(warps[0], kernel);
    for (size_t k = 1; k < warps.size(); k++) {
      if (Advance(warps[k], kernel) != barrier) {
        throw Fault{CUDA_ERROR_LAUNCH_FAILED, "warps part ways at a barrier in " + kernel.name};
      }
    }
    if (!barrier) return;
    block.synced = ++block.memory.clock;
    // bar.sync has no third operand, which leaves a special register in its place.
    if (barrier->operands[2] < kSpecials) continue;
    u32 any = 0;
    for (Warp& w : warps) any |= w.Predicate(*barrier, 2);
    for (Warp& w : warps) w.Predicate(*barrier, 0) = any ? kWholeWarp : 0;
  }
}

std::vector<Register> NewFile(const Kernel& kernel) {
  std::vector<Register> file(kernel.register_count);
  Poison(file.data(), file.size() * sizeof(Register));
  for (const auto& [literal, index] : kernel.literals) {
    const auto [letter, value] = literal;
    if (letter == 'p') file[index].predicate = value ? kWholeWarp : 0;
    if (letter == 'n') std::fill_n(file[index].narrow, kLanes, value);
    if (letter == 'w') std::fill_n(file[index].wide, kLanes, value);
  }
  return file;
}

}  // namespace

u64 Run(Kernel& kernel, const Launch& launch, Memory& memory) {
  const auto* parameters = static_cast<const unsigned char*>(launch.parameters);
  Block block{memory, {parameters, parameters + kernel.parameter_bytes}, {}};
  block.launched = ++memory.clock;
  block.instructions_left = launch.instruction_limit;
  for (size_t size : kernel.shared_sizes) {
    block.shared.emplace_back().bytes.resize(size ? size : launch.dynamic_shared);
  }
  std::vector<Warp> warps;
  for (u32 k = 0; k < launch.block_x * launch.block_y / kLanes; k++) {
    if (k == kernel.files.size()) kernel.files.push_back(NewFile(kernel));
    warps.push_back({&block, kernel.files[k].data(), k, 0, {}});
  }

  std::minstd_rand random(memory.clock);
  std::vector<u32> order(launch.grid_x * launch.grid_y);
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), random);
  for (u32 b : order) {
    block.started = block.synced = ++memory.clock;
    for (Region& region : block.shared) Poison(region.bytes.data(), region.bytes.size());
    for (Warp& w : warps) {
      w.paths = {{0, kWholeWarp, false}};
      for (u32 l = 0, thread = w.number * kLanes; l < kLanes; l++, thread++) {
        const u32 specials[kSpecials] = {
            thread % launch.block_x, thread / launch.block_x, launch.block_x, launch.block_y,
            b % launch.grid_x,       b / launch.grid_x,       launch.grid_x,  launch.grid_y};
        for (int k = 0; k < kSpecials; k++) w.file[k].narrow[l] = specials[k];
      }
    }
    RunBlock(block, warps, kernel, random);
  }
  return launch.instruction_limit - block.instructions_left;
}

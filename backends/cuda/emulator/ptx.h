// A test-only stand-in for NVIDIA's libcuda.so.1, which interprets PTX a warp at a time. It knows
// only what the backend uses, and refuses whatever a real device leaves undefined.
#pragma once

#include <cuda.h>

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

using u32 = uint32_t;
using u64 = uint64_t;
using i32 = int32_t;
using i64 = int64_t;

constexpr int kLanes = 32;
constexpr u32 kWholeWarp = ~0u;

// Thrown for whatever makes a driver call fail.
struct Fault {
  CUresult code;
  std::string why;
};

// One register of a whole warp. Those of 16 bits are kept in narrow, with any high half.
union alignas(64) Register {
  u64 wide[kLanes];
  u32 narrow[kLanes];
  u32 predicate;  // a bit for each lane
};

// The special registers come first in a warp's file.
enum Special { kTidX, kTidY, kNtidX, kNtidY, kCtaidX, kCtaidY, kNctaidX, kNctaidY, kSpecials };

// An address holds the number of a region above an offset. Shared addresses fit in 32 bits; as
// generic ones they lie in the region kSharedWindow.
constexpr int kGlobalBits = 40, kSharedBits = 20;
constexpr u64 kSharedWindow = 1;

// The last write and the reads since then of four bytes: see memory.cc.
struct Shadow {
  u64 write = 0, read = 0;
};

// An allocation, or a variable in shared memory.
struct Region {
  std::vector<unsigned char> bytes;
  std::vector<Shadow> shadows;  // empty until a kernel writes
};

void Poison(void* bytes, size_t size);

struct Warp;
struct Instruction;
using Handler = void (*)(Warp&, const Instruction&, u32 mask);

enum class Kind { kPlain, kBranch, kReturn, kWarpWide, kBarrier };
enum class Space { kGeneric, kGlobal, kReadOnly, kShared };

struct Operation {
  // A letter for each operand: p for a predicate, n for 16 or 32 bits, w for 64, m for an address,
  // l for a label and 0 for a literal zero.
  std::string operands;
  Handler run = nullptr;
  Kind kind = Kind::kPlain;
  Space space = Space::kGeneric;
};

// Operations by opcode. One that has several forms is listed once for each.
using Operations = std::multimap<std::string, Operation>;
void AddArithmetic(Operations&);
void AddMemory(Operations&);

struct Instruction {
  Handler run;
  Kind kind;
  Space space;
  u32 operands[6];  // registers, or an instruction for a label
  i64 offset;       // of the address
  i32 guard;        // a predicate register, or -1
  u32 invert;       // the whole warp if the guard is negated
  int line;
};

struct Kernel {
  std::string name;
  std::vector<Instruction> code;
  size_t parameter_bytes = 0;
  u32 max_threads = 1024;
  // The first is the dynamic shared memory, whose size a launch gives.
  std::vector<size_t> shared_sizes{0};
  size_t max_dynamic_shared = 0;
  u32 register_count = kSpecials;
  std::map<std::pair<char, u64>, u32> literals;  // registers that hold them, by letter and value
  std::vector<std::vector<Register>> files;      // for each warp

  size_t StaticShared() const;
};

struct Module {
  int version = 0, target = 0;  // 78 for ISA 7.8, and 70 for sm_70
  std::map<std::string, Kernel> kernels;
};

Module Parse(const std::string& text);

// A device's memory, and the clock that orders accesses to it.
struct Memory {
  std::vector<std::unique_ptr<Region>> regions{kSharedWindow + 1};
  u64 clock = 0;
};

struct Block {
  Memory& memory;
  std::vector<unsigned char> parameters;
  std::vector<Region> shared;
  // Readings of Memory::clock.
  u64 launched = 0, started = 0, synced = 0;
  u64 instructions_left = 0;
};

struct Warp {
  Block* block;
  Register* file;
  u32 number;
  u64 synced = 0;

  // Lanes that stand at one instruction. They wait there if it needs the whole warp.
  struct Path {
    u32 at, mask;
    bool waits;
  };
  std::vector<Path> paths;

  template <class T>
  T* Lanes(const Instruction& in, int operand) {
    return reinterpret_cast<T*>(file + in.operands[operand]);
  }
  u32& Predicate(const Instruction& in, int operand) {
    return file[in.operands[operand]].predicate;
  }
};

struct Launch {
  u32 grid_x, grid_y, block_x, block_y;
  size_t dynamic_shared;
  const void* parameters;
  u64 instruction_limit;
};

// Returns the number of instructions that warps executed.
u64 Run(Kernel&, const Launch&, Memory&);

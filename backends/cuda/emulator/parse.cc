// Turns PTX, in the layout that NVRTC prints, into instructions.

#include <algorithm>
#include <cstring>
#include <numeric>
#include <optional>
#include <sstream>

#include "ptx.h"

namespace {

using Words = std::vector<std::string>;

Words Split(std::string line) {
  line = line.substr(0, line.find("//"));
  Words words;
  const char* separators = " \t,;|{}()<>";
  for (size_t at = 0; (at = line.find_first_not_of(separators, at)) != line.npos;) {
    const size_t end = line.find_first_of(separators, at);
    words.push_back(line.substr(at, end - at));
    at = end;
  }
  return words;
}

std::optional<u64> Literal(const std::string& word) {
  char* end;
  const u64 value = strtoull(word.c_str(), &end, 0);
  if (word.empty() || *end) return std::nullopt;
  return value;
}

class Parser {
 public:
  Parser() {
    AddArithmetic(operations_);
    AddMemory(operations_);
    operations_.insert({"bra", {"l", nullptr, Kind::kBranch}});
    operations_.insert({"bra.uni", {"l", nullptr, Kind::kBranch}});
    operations_.insert({"ret", {"", nullptr, Kind::kReturn}});
    operations_.insert({"bar.sync", {"0", nullptr, Kind::kBarrier}});
    operations_.insert({"bar.red.or.pred", {"p0p", nullptr, Kind::kBarrier}});
  }

  Module Read(const std::string& text) {
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);) {
      line_++;
      const Words words = Split(line);
      const char first = line[std::min(line.find_first_not_of(" \t"), line.size())];
      if (!(words.empty() ? Brace(first) : first == '.' ? Directive(words) : Statement(words))) {
        throw Fault{CUDA_ERROR_INVALID_PTX,
                    "unknown PTX on line " + std::to_string(line_) + ": " + line};
      }
    }
    return std::move(module_);
  }

 private:
  struct Name {
    char letter;
    u32 index;
  };

  bool Brace(char brace) {
    if (brace == '{') scopes_.emplace_back();
    if (brace != '}') return true;
    if (scopes_.empty()) return false;
    scopes_.pop_back();
    if (!scopes_.empty()) return true;
    for (const auto& [at, label] : branches_) {
      if (!labels_.count(label)) return false;
      kernel_->code[at].operands[0] = labels_[label];
    }
    kernel_->max_dynamic_shared = 48 * 1024 - kernel_->StaticShared();
    kernel_ = nullptr;
    return true;
  }

  bool Directive(const Words& w) {
    const std::string& d = w[0];
    if (d == ".version" && w.size() == 2) return (module_.version = stod(w[1]) * 10 + 0.5) > 0;
    if (d == ".target" && w.size() == 2) return (module_.target = stoi(w[1].substr(3))) > 0;
    if (d == ".address_size") return w.back() == "64";
    if (d == ".shared" || (d == ".extern" && w[1] == ".shared")) {
      const size_t bracket = w.back().find('[');
      if (w[w.size() - 2] != (bracket == w.back().npos ? ".u32" : ".b8")) return false;
      shared_sizes_[w.back().substr(0, bracket)] =
          bracket == w.back().npos ? 4 : atoi(&w.back()[bracket + 1]);
      return true;
    }
    if (d == ".visible" && w.size() == 3 && w[1] == ".entry") {
      kernel_ = &module_.kernels[w[2]];
      kernel_->name = w[2];
      symbols_.clear();
      labels_.clear();
      branches_.clear();
      return true;
    }
    if (!kernel_) return false;
    if (d == ".param" && w.size() == 5 && w[3] == ".b8" && !kernel_->parameter_bytes) {
      const size_t bracket = w[4].find('[');
      symbols_[w[4].substr(0, bracket)] = 0;
      return (kernel_->parameter_bytes = atoi(&w[4][bracket + 1])) > 0;
    }
    if (d == ".maxntid" && w.size() == 4) {
      return (kernel_->max_threads = stoi(w[1]) * stoi(w[2]) * stoi(w[3])) > 0;
    }
    if (d == ".reg" && !scopes_.empty()) return Declare(w);
    return d == ".minnctapersm" || (d == ".pragma" && w.back() == "\"nounroll\"");
  }

  bool Declare(const Words& w) {
    static const std::map<std::string, char> letters = {
        {".pred", 'p'}, {".b16", 'n'}, {".b32", 'n'}, {".b64", 'w'}};
    if (!letters.count(w[1]) || w.size() < 3 || w.size() > 4) return false;
    for (int k = 0; k < (w.size() == 4 ? stoi(w[3]) : 1); k++) {
      const std::string name = w.size() == 4 ? w[2] + std::to_string(k) : w[2];
      scopes_.back()[name] = {letters.at(w[1]), kernel_->register_count++};
    }
    return true;
  }

  bool Statement(Words w) {
    if (!kernel_) return false;
    if (w.size() == 1 && w[0].back() == ':') {
      labels_[w[0].substr(0, w[0].size() - 1)] = kernel_->code.size();
      return true;
    }
    Instruction in{};
    in.guard = -1;
    in.line = line_;
    if (w[0][0] == '@' && w.size() > 1) {
      in.invert = w[0][1] == '!' ? kWholeWarp : 0;
      const auto guard = Value(w[0].substr(in.invert ? 2 : 1), 'p');
      if (!guard) return false;
      in.guard = *guard;
      w.erase(w.begin());
    }
    for (auto [form, end] = operations_.equal_range(w[0]); form != end; ++form) {
      const Operation& op = form->second;
      if (!Bind(op.operands, w, in)) continue;
      // Only branches and what concerns one lane alone may be guarded.
      if (in.guard >= 0 && op.kind != Kind::kPlain && op.kind != Kind::kBranch) return false;
      if (op.kind == Kind::kBranch) branches_[kernel_->code.size()] = w[1];
      in.run = op.run;
      in.kind = op.kind;
      in.space = op.space;
      kernel_->code.push_back(in);
      return true;
    }
    return false;
  }

  bool Bind(const std::string& letters, const Words& w, Instruction& in) {
    if (w.size() != letters.size() + 1) return false;
    for (size_t k = 0; k < letters.size(); k++) {
      std::string word = w[k + 1];
      char letter = letters[k];
      if (letter == 'l') continue;
      if (letter == '0' && word != "0") return false;
      if (letter == '0') letter = 'n';
      if (letter == 'm') {
        if (word.front() != '[' || word.back() != ']') return false;
        word = word.substr(1, word.size() - 2);
        const size_t plus = word.find('+');
        const auto offset = plus == word.npos ? 0 : Literal(word.substr(plus + 1));
        if (!offset) return false;
        in.offset = *offset;
        word = word.substr(0, plus);
        letter = 'w';
      }
      const auto value = Value(word, letter);
      if (!value) return false;
      in.operands[k] = *value;
    }
    return true;
  }

  // Returns the register that holds an operand, if the operand suits the letter.
  std::optional<u32> Value(const std::string& word, char letter) {
    for (auto scope = scopes_.rbegin(); scope != scopes_.rend(); ++scope) {
      if (const auto found = scope->find(word); found != scope->end()) {
        if (found->second.letter != letter) return std::nullopt;
        return found->second.index;
      }
    }
    static const Words specials = {"%tid.x",   "%tid.y",   "%ntid.x",   "%ntid.y",
                                   "%ctaid.x", "%ctaid.y", "%nctaid.x", "%nctaid.y"};
    const auto special = std::find(specials.begin(), specials.end(), word);
    if (special != specials.end() && letter == 'n') return special - specials.begin();

    if (!symbols_.count(word) && shared_sizes_.count(word)) {
      auto& sizes = kernel_->shared_sizes;
      if (shared_sizes_[word]) sizes.push_back(shared_sizes_[word]);
      symbols_[word] = u64(shared_sizes_[word] ? sizes.size() : 1) << kSharedBits;
    }
    const auto literal = symbols_.count(word) ? symbols_[word] : Literal(word);
    if (!literal) return std::nullopt;
    const auto [at, added] =
        kernel_->literals.insert({{letter, *literal}, kernel_->register_count});
    kernel_->register_count += added;
    return at->second;
  }

  int line_ = 0;
  Operations operations_;
  Module module_;
  Kernel* kernel_ = nullptr;
  std::vector<std::map<std::string, Name>> scopes_;
  std::map<std::string, size_t> shared_sizes_;
  std::map<std::string, u64> symbols_;
  std::map<std::string, u32> labels_;
  std::map<size_t, std::string> branches_;
};

}  // namespace

size_t Kernel::StaticShared() const {
  return std::accumulate(shared_sizes.begin(), shared_sizes.end(), size_t{0});
}

Module Parse(const std::string& text) { return Parser().Read(text); }

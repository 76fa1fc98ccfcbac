// Compiles any text as BASIC, and runs what compiles on an account in memory.

#include <map>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "backends/committer.h"
#include "backends/multivalue/basic/compiler/compiler.h"
#include "backends/multivalue/basic/runtime/machine.h"
#include "backends/multivalue/data/layout.h"
#include "backends/multivalue/formulas/binding.h"
#include "tests/fuzz/targets.h"
#include "tests/support/files.h"

namespace dsline::fuzz {
namespace {

namespace basic = multivalue::basic;

// Has the one file PARTS.
class PartsAccount final : public multivalue::AccountWrapper {
 public:
  PartsAccount() : AccountWrapper(nullptr) {}

  const multivalue::AccountInfo& info() const override { return info_; }
  multivalue::basic::RoutineLibrary* routines() override { return nullptr; }
  absl::StatusOr<multivalue::File> Describe(size_t) override {
    return multivalue::File{
        .name = "PARTS",
        .mapped = true,
        .fields = multivalue::ParseDictionary({{"NAME", Marks("D^1^^^5L^M")},
                                               {"PRICE", Marks("D^2^MD2^^5R")},
                                               {"WORTH", Marks("I^PRICE * 2")}},
                                              Charset::Utf8())
                      .fields};
  }
  absl::StatusOr<std::optional<std::string>> Read(
      Place, absl::string_view id) override {
    const auto found = items_.find(std::string(id));
    if (found == items_.end()) return std::nullopt;
    return found->second;
  }
  absl::Status Prefetch(Place, absl::Span<const std::string>) override {
    return absl::OkStatus();
  }
  absl::StatusOr<std::unique_ptr<multivalue::ItemCursor>> Select(
      Place, absl::string_view) override {
    return std::make_unique<Items>(items_);
  }
  absl::Status Lock(Place, absl::string_view id, bool) override {
    return id == "P2" ? Aborted("it is locked") : multivalue::CheckId(id);
  }
  bool HoldsLock(Place, absl::string_view) override { return false; }
  absl::Status Release(std::optional<Place>, absl::string_view) override {
    return absl::OkStatus();
  }
  absl::Status Write(Place, absl::string_view id,
                     std::optional<std::string> body, bool) override {
    items_.erase(std::string(id));
    if (body) items_.emplace(id, *body);
    return absl::OkStatus();
  }

 private:
  using Map = std::map<std::string, std::string>;

  struct Items final : multivalue::ItemCursor {
    explicit Items(const Map& items) : next(items.begin()), end(items.end()) {}
    absl::StatusOr<std::optional<multivalue::RawItem>> Next() override {
      if (next == end) return std::nullopt;
      const auto& [id, body] = *next++;
      return multivalue::RawItem{id, body};
    }
    Map::const_iterator next, end;
  };

  const multivalue::AccountInfo info_{"A", true, &Charset::Utf8(), {{"PARTS"}}};
  Map items_ = {{"P1", Marks("Bolt]Pin^125")}, {"P2", Marks("Nut^40")}};
};

// Every routine's name stands for the program itself.
class FuzzEnvironment final : public basic::Environment {
 public:
  FuzzEnvironment(const basic::Program& program, store::Store& store)
      : program_(program), committer_(store) {}

  multivalue::Account* home() override { return account_.get(); }
  absl::StatusOr<multivalue::Account*> AccountNamed(
      const std::string&) override {
    return home();
  }
  absl::StatusOr<multivalue::Account*> AccountOf(int32_t) override {
    return home();
  }
  absl::StatusOr<std::shared_ptr<const multivalue::File>> Describe(
      multivalue::Account& account, size_t file) override {
    return std::make_shared<multivalue::File>(account.Describe(file).value());
  }
  absl::StatusOr<const basic::Program*> FindRoutine(
      absl::string_view name) override {
    return name == "LUA" ? nullptr : &program_;
  }
  absl::StatusOr<multivalue::ProcedureResult> CallLua(
      absl::string_view, int32_t, absl::string_view arguments) override {
    return multivalue::ProcedureResult{true, std::string(arguments)};
  }
  Transaction* transaction() override { return &transaction_; }
  bool may_change() const override { return true; }
  absl::Time Now() const override { return absl::UnixEpoch(); }

 private:
  const basic::Program& program_;
  const std::unique_ptr<multivalue::Account> account_ =
      multivalue::WithFormulas(std::make_unique<PartsAccount>());
  const Committer committer_;
  const Deadline endless_;
  const Deadline deadline_ =
      endless_.For(absl::Milliseconds(50), Aborted("too long"));
  const CallProcess process_{"user", deadline_};
  Transaction transaction_{committer_, process_};
};

}  // namespace

std::string Basic(absl::string_view input) {
  static const ScratchDirectory kScratch;
  static const auto kStore = kScratch.OpenStore();
  basic::CompileOptions options{
      basic::Modes::Of(static_cast<multivalue::Dialect>(Choose(input, 2)))};
  const basic::Source source{
      "P", absl::StrSplit(absl::StrCat("SUBROUTINE P(R)\n", input), '\n')};
  options.read_include = [&](absl::string_view, absl::string_view item) {
    return item == "P" ? source : basic::Source{"H", {"EQU ONE TO 1"}};
  };
  const auto program = basic::Compile(source, options);
  if (!program.ok()) return Blame(program.status());
  const auto constants = [&] {
    std::string all;
    for (const basic::Value& value : (*program)->constants)
      absl::StrAppend(&all, value.kind(), value.view(), value.whole(),
                      value.remove_position);
    return all;
  };
  const std::string before = constants();
  FuzzEnvironment environment(**program, *kStore);
  basic::NamedCommon common({});
  basic::Machine machine(environment, {50'000, size_t{2} << 20}, &common);
  std::vector<std::string> arguments = {""};
  absl::Status status = machine.Call(**program, arguments);
  if (status.ok()) status = machine.Finish();
  return constants() == before ? Blame(status) : "a constant was changed";
}

}  // namespace dsline::fuzz

#include <map>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "backends/multivalue/formulas/binding.h"
#include "backends/multivalue/formulas/formula.h"
#include "common/files/files.h"
#include "tests/support/matchers.h"

namespace dsline::multivalue {
namespace {

using Items = std::map<std::string, std::string>;

struct Files {
  std::map<std::string, Items> dictionaries;
  std::map<std::string, Items> data;
};

class QmAccount final : public AccountWrapper {
 public:
  explicit QmAccount(Files files)
      : AccountWrapper(nullptr), files_(std::move(files)) {
    for (const auto& [name, items] : files_.data) info_.files.push_back({name});
  }

  basic::RoutineLibrary* routines() override { return nullptr; }
  const AccountInfo& info() const override { return info_; }

  absl::StatusOr<File> Describe(size_t file) override {
    const std::string& name = info_.files[file].name();
    std::vector<RawItem> items;
    for (const auto& [id, body] : files_.dictionaries[name])
      items.push_back({id, body});
    return File{.name = name,
                .mapped = true,
                .fields = ParseDictionary(items, Charset::Utf8()).fields};
  }

  absl::StatusOr<std::optional<std::string>> Read(
      Place place, absl::string_view id) override {
    const Items& items = files_.data[info_.files[place.file].name()];
    const auto found = items.find(std::string(id));
    return found == items.end() ? std::nullopt : std::optional(found->second);
  }

 private:
  Files files_;
  AccountInfo info_{.name = "A",
                    .mapped = true,
                    .charset = &Charset::Utf8(),
                    .dialect = Dialect::kQm};
};

std::string WithMarks(absl::string_view text) {
  return absl::StrReplaceAll(
      text, {{"^", "\xFE"}, {"]", "\xFD"}, {"\\", "\xFC"}, {"{TM}", "\xFB"}});
}

// `kind` is I, or A and an attribute's number.
std::string Result(Files files, const std::string& kind,
                   const std::string& expression, const std::string& id) {
  files.dictionaries["T"]["X"] =
      kind == "I" ? WithMarks("I^") + expression
                  : WithMarks(absl::StrCat("A^", kind.substr(2), "^^^^^^")) +
                        absl::StrReplaceAll(expression, {{"]MC", "\xFDMC"}});
  const RawItem item{id, files.data["T"][id]};
  const auto account =
      WithFormulas(std::make_unique<QmAccount>(std::move(files)));
  const File file =
      account->Describe(*FindByName(account->info().files, "T", "")).value();
  const Field& field = file.fields[*FindByName(file.fields, "X", "")];
  if (field.formula == nullptr) return field.problem;
  const ComputedValue value = Compute(*field.formula, item, *account).value();
  return value.text + value.fault;
}

// The results of a running ScarletDME, which are kept beside the checkout.
TEST(QmFormula, AgreesWithARealServer) {
  const auto table = ReadFile("../shared/data/mv-formulas.tsv");
  if (!table.ok()) GTEST_SKIP() << table.status();
  Files files;
  int cases = 0;
  for (const absl::string_view line :
       absl::StrSplit(*table, '\n', absl::SkipEmpty())) {
    const std::vector<std::string> row = absl::StrSplit(line, '\t');
    const std::vector<std::string> words = absl::StrSplit(row[0], ' ');
    if (line[0] == '#' && words.size() == 4) {
      (words[1] == "DICT" ? files.dictionaries
                          : files.data)[words[2]][words[3]] = WithMarks(row[1]);
    } else if (line[0] != '#' && row[0] != "case") {
      ++cases;
      EXPECT_EQ(Result(files, row[1], row[2], row[3]), WithMarks(row[4]))
          << line;
    }
  }
  EXPECT_GT(cases, 400);
}

}  // namespace
}  // namespace dsline::multivalue

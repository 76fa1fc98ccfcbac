#include "absl/strings/str_split.h"
#include "backends/multivalue/account.h"
#include "backends/multivalue/conversions/conversion.h"
#include "backends/multivalue/data/voc.h"
#include "backends/multivalue/formats/delimited.h"
#include "backends/multivalue/formats/hashed/readers.h"
#include "backends/multivalue/formats/item_table.h"
#include "backends/multivalue/formats/lossless.h"
#include "backends/multivalue/formats/tape_dump.h"
#include "backends/multivalue/formulas/binding.h"
#include "backends/multivalue/formulas/formula.h"
#include "common/status.h"
#include "tests/fuzz/targets.h"
#include "tests/support/files.h"
#include "tests/support/hashed_files.h"

namespace dsline::fuzz {
namespace {

namespace mv = multivalue;

constexpr absl::string_view kItem = " Ann  Lee^P1]P2^2]-1^1250]399^1|2]3^20469";

std::vector<mv::RawItem> Fields() {
  return {{"WHO", Marks("D^1")},
          {"PART", Marks("D^2^^^5L^M")},
          {"QTY", Marks("D^3^MD2^^5R^M")},
          {"DAY", Marks("D^6^D4")},
          {"SUM", Marks("I^SUM(QTY)")}};
}

// An account with the file F, in which X is the field under test.
class OneFile final : public mv::AccountWrapper {
 public:
  explicit OneFile(const std::string& definition) : AccountWrapper(nullptr) {
    dictionary_.push_back({"X", definition});
  }

  const mv::AccountInfo& info() const override { return info_; }
  mv::basic::RoutineLibrary* routines() override { return nullptr; }
  absl::StatusOr<mv::File> Describe(size_t) override {
    return mv::File{
        .name = "F",
        .mapped = true,
        .fields = mv::ParseDictionary(dictionary_, Charset::Utf8()).fields};
  }
  absl::StatusOr<std::optional<std::string>> Read(
      Place, absl::string_view id) override {
    if (id == "P1") return Marks(kItem);
    return std::nullopt;
  }

 private:
  const mv::AccountInfo info_{"A", true, &Charset::Utf8(), {{"F"}}};
  std::vector<mv::RawItem> dictionary_ = Fields();
};

}  // namespace

// The code and the value are on a line each.
std::string Conversions(absl::string_view input) {
  const auto dialect = static_cast<mv::Dialect>(Choose(input, 2));
  const std::pair<absl::string_view, absl::string_view> lines =
      absl::StrSplit(input, absl::MaxSplits('\n', 1));
  const mv::Converted shown = mv::Oconv(lines.first, lines.second, dialect);
  const size_t size =
      shown.text.size() +
      mv::Iconv(lines.first, lines.second, dialect).text.size() +
      mv::Iconv(lines.first, shown.text, dialect).text.size();
  return size < size_t{256} << 20 ? "" : "a conversion grew without bound";
}

// The input is a dictionary item.
std::string Formulas(absl::string_view input) {
  const std::string body = Marks(input);
  mv::VocEntry::Parse(body);
  const auto account = mv::WithFormulas(std::make_unique<OneFile>(body));
  const auto file = account->Describe(0);
  if (!file.ok()) return file.status().ToString();
  for (const mv::Field& field : file->fields) {
    if (field.computed && !field.formula && field.problem.empty())
      return "a field has no formula, and no reason";
    if (!field.formula) continue;
    const absl::Status status =
        mv::Compute(*field.formula, {"98*17", Marks(kItem)}, *account).status();
    if (!status.ok()) return status.ToString();
  }
  return "";
}

std::string AccountFiles(absl::string_view input) {
  static const ScratchDirectory kScratch;
  const int choice = Choose(input, 5);
  const std::string path = kScratch.Write("F.csv", input);
  const auto sink = [](absl::string_view, absl::string_view) {
    return absl::OkStatus();
  };
  switch (choice) {
    case 0:
      return Blame(
          mv::ReadUniVerseFile({path}, sink, [](absl::string_view) {}));
    case 1:
      return Blame(mv::ReadTapeDump(path, sink));
    case 2:
      return Blame(mv::ReadItemLines(path, {}, sink));
    case 3:
      return Blame(mv::DescribeItemTable(path, {}, sink)) +
             Blame(mv::ReadItemTable(
                 path, mv::ParseDictionary(Fields(), Charset::Utf8()).fields,
                 {}, sink, [](absl::string_view) {}));
    default:
      return Blame(mv::ReadLossless(
          path, [](v1::ImportAccountRequest&) { return absl::OkStatus(); }));
  }
}

// The first two bytes choose a sound file. Each further three change one of its
// bytes, which reaches deeper than a whole file of random bytes would.
std::string HashedFiles(absl::string_view input) {
  static const ScratchDirectory kScratch;
  const ItemMap items = {{"A", "a"},
                         {"B", std::string(300, 'b')},
                         {"C", std::string(2500, 'c')},
                         {"D", std::string(400, 'd')},
                         {"E", std::string(1400, 'e')},
                         {"G", std::string(1400, 'g')}};
  const int host = Choose(input, 3);
  const int variant = Choose(input, 8);
  const bool dynamic = (variant & 1) != 0;
  HashedImage image = host == 0
                          ? WriteUniVerse(items, {(variant & 2) != 0 ? 8U : 4U,
                                                  (variant & 4) != 0, dynamic})
                      : host == 1 ? WriteUniData(items, dynamic)
                                  : WriteQm(items, variant % 3);
  while (input.size() >= 3) {
    const size_t high = Choose(input, 256);
    const size_t at = (high << 8 | Choose(input, 256)) %
                      (image.groups.size() + image.overflow.size());
    (at < image.groups.size() ? image.groups[at]
                              : image.overflow[at - image.groups.size()]) =
        static_cast<char>(Choose(input, 256));
  }
  const mv::HashedParts parts{
      kScratch.Write("groups", image.groups),
      image.overflow.empty() ? "" : kScratch.Write("overflow", image.overflow)};
  const auto sink = [](absl::string_view, absl::string_view) {
    return absl::OkStatus();
  };
  const auto notice = [](absl::string_view) {};
  return Blame(host == 0   ? mv::ReadUniVerseFile(parts, sink, notice)
               : host == 1 ? mv::ReadUniDataFile(parts, sink)
                           : mv::ReadQmFile(parts, sink, notice));
}

}  // namespace dsline::fuzz

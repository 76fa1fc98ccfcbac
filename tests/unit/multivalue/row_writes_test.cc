#include "backends/multivalue/tables/row_writes.h"

#include "absl/strings/str_join.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/tables/tables.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"
#include "tests/support/property.h"

namespace dsline::multivalue {
namespace {

// The item K of the file F. Attributes 2, 4, 5 and 6 are one association, of
// which 5 is not mapped and 6 has subvalues; 1, 3 and 7 are in none.
class OneItem final : public AccountWrapper {
 public:
  explicit OneItem(std::string item)
      : AccountWrapper(nullptr), body(std::move(item)) {}

  const AccountInfo& info() const override { return info_; }
  absl::StatusOr<size_t> FindBase(absl::string_view) override { return 0; }
  absl::Status Lock(Place, absl::string_view, bool) override {
    return absl::OkStatus();
  }
  absl::StatusOr<std::optional<std::string>> Read(Place,
                                                  absl::string_view) override {
    return body;
  }

  absl::StatusOr<File> Describe(size_t) override {
    File file{.name = "F", .mapped = true};
    file.fields = ParseDictionary({{"A", Marks("D^2^^^^M^L")},
                                   {"B", Marks("D^4^^^^M^L")},
                                   {"HIDDEN", Marks("D^5^^^^M^L")},
                                   {"S", Marks("D^6^^^^MS^L")}},
                                  Charset::Utf8())
                      .fields;
    for (Field& field : file.fields) field.mapped = field.id != "HIDDEN";
    file.virtual_tables = {{"F_L", false, {"A", "B"}}, {"F_L_SV", true, {"S"}}};
    return file;
  }

  absl::Status Write(Place, absl::string_view, std::optional<std::string> item,
                     bool) override {
    body = item.value();
    return absl::OkStatus();
  }

  absl::Status Change(const std::string& table,
                      const std::vector<RowChange>& changes) {
    return WriteRows(*this, table, changes,
                     [](const File&, const TableInfo&) { return true; });
  }

  std::string KeyOf(int value, int subvalue = 0) const {
    return RowKey{RowKey::HashOf(body), value, subvalue, "K"}.Encode();
  }

  std::string body;

 private:
  const AccountInfo info_{"A", true, &Charset::Utf8(), {{"F"}}};
};

v1::NamedValue Named(const std::string& name, const std::string& text) {
  v1::NamedValue named;
  named.set_name(name);
  named.mutable_value()->set_text(text);
  return named;
}

v1::NamedValue Named(const std::string& name, int number) {
  v1::NamedValue named = Named(name, "");
  named.mutable_value()->set_integer(number);
  return named;
}

using Row = std::array<std::string, 4>;
constexpr int kMembers[] = {2, 4, 5, 6};

// Without the empty rows at the end, which an item cannot always tell from
// none.
std::vector<Row> Trimmed(std::vector<Row> rows) {
  const Row blank{};
  while (!rows.empty() && rows.back() == blank) rows.pop_back();
  return rows;
}

std::vector<Row> RowsOf(const std::string& body) {
  std::vector<Row> rows;
  for (size_t member = 0; member < std::size(kMembers); ++member) {
    const Elements values(Elements(body, kAttributeMark).At(kMembers[member]),
                          kValueMark);
    rows.resize(std::max(rows.size(), values.size()));
    for (size_t value = 0; value < values.size(); ++value)
      rows[value][member] = std::string(values.At(value + 1));
  }
  return rows;
}

// Makes one random change to both the item and `rows`.
absl::Status ChangeAtRandom(OneItem& item, std::vector<Row>& rows) {
  const int count = static_cast<int>(rows.size());
  const int kind = count == 0 ? 0 : Between(0, 4);
  const int value = Between(1, kind == 0 ? count + 1 : count);
  const std::string text = "n" + AnyOf("xy", Between(0, 2));
  if (kind == 0) {
    rows.insert(rows.begin() + (value - 1), {"", text});
    return item.Change("F_L",
                       {{.values = {Named("@ID", "K"), Named("@VALUE", value),
                                    Named("B", text)}}});
  }
  if (kind == 1) {
    rows[value - 1][0] = text;
    return item.Change(
        "F_L", {{.key = item.KeyOf(value), .values = {Named("A", text)}}});
  }
  if (kind == 2) {
    std::vector<RowChange> changes;
    for (int position = 1, kept = 0; position <= count; ++position) {
      if (Between(0, 2) != 0) {
        ++kept;
        continue;
      }
      changes.push_back({.key = item.KeyOf(position), .remove = true});
      rows.erase(rows.begin() + kept);
    }
    return item.Change("F_L", changes);
  }
  std::string& cell = rows[value - 1][3];
  const Elements split(cell, kSubvalueMark);
  std::vector<std::string> subvalues(split.begin(), split.end());
  const bool remove = kind == 3 && !subvalues.empty();
  const int subvalue =
      Between(1, static_cast<int>(subvalues.size()) + (remove ? 0 : 1));
  if (remove) subvalues.erase(subvalues.begin() + (subvalue - 1));
  if (!remove) subvalues.insert(subvalues.begin() + (subvalue - 1), text);
  cell = absl::StrJoin(subvalues, Marks("|"));
  return item.Change(
      "F_L_SV",
      {remove ? RowChange{item.KeyOf(value, subvalue), true}
              : RowChange{.values = {Named("@ID", "K"), Named("@VALUE", value),
                                     Named("@SUBVALUE", subvalue),
                                     Named("S", text)}}});
}

TEST(RowWritesTest, AssociationsStayAlignedAndOtherAttributesIntact) {
  ForAll([]() -> std::string {
    std::vector<std::string> attributes(Between(0, 8));
    for (std::string& each : attributes) each = AnyOf("abc]]|", Between(0, 8));
    const std::string original = Marks(absl::StrJoin(attributes, "^"));
    OneItem item(original);
    for (int step = Between(1, 8); step > 0; --step) {
      const std::string before = item.body;
      std::vector<Row> expected = RowsOf(before);
      const absl::Status status = ChangeAtRandom(item, expected);
      if (!status.ok()) return status.ToString();
      if (Trimmed(RowsOf(item.body)) != Trimmed(expected))
        return ShowMarks(before + " became " + item.body);
    }
    for (const int other : {1, 3, 7, 8, 9}) {
      if (Extract(item.body, {other}) != Extract(original, {other}))
        return "changed " + ShowMarks(original);
    }
    return "";
  });
}

TEST(RowWritesTest, ARowGoesLastUnlessToldAndLeavesNoGap) {
  OneItem item(Marks("x^a]b^y^1^h"));
  ASSERT_OK(
      item.Change("F_L", {{.values = {Named("@ID", "K"), Named("B", "3")}}}));
  EXPECT_EQ(ShowMarks(item.body), "x^a]b]^y^1]]3^h]]^]]");
  EXPECT_THAT(
      item.Change("F_L", {{.values = {Named("@ID", "K"), Named("@VALUE", 5)}}}),
      IsInvalid("a gap"));
  EXPECT_THAT(
      item.Change("F_L",
                  {{.values = {Named("@ID", "K"), Named("HIDDEN", "x")}}}),
      IsNotFound("HIDDEN"));
}

TEST(RowWritesTest, ARowOfAnItemThatHasChangedIsStale) {
  OneItem item(Marks("x^a]b"));
  const RowChange second{item.KeyOf(2), true};
  item.body = Marks("x^z]a]b");
  EXPECT_TRUE(IsStaleRow(item.Change("F_L", {second})));
}

TEST(DynamicArrayTest, EditsPadAndNeverTrim) {
  const std::string array = Marks("A^B]C|D^^E");
  const auto replaced = [&](const Address& at) {
    return ShowMarks(Replace(array, at, "X"));
  };
  const auto inserted = [&](const Address& at) {
    return ShowMarks(Insert(array, at, "X"));
  };
  EXPECT_EQ(replaced({1, 3}), "A]]X^B]C|D^^E");
  EXPECT_EQ(replaced({6, 2, 2}), "A^B]C|D^^E^^]|X");
  EXPECT_EQ(replaced({3, -1}), "A^B]C|D^X^E");
  EXPECT_EQ(inserted({2, 2}), "A^B]X]C|D^^E");
  EXPECT_EQ(inserted({3, 1}), "A^B]C|D^X^E");
  EXPECT_EQ(inserted({2, 4}), "A^B]C|D]]X^^E");
  EXPECT_EQ(ShowMarks(Remove(array, {1, 1})), "^B]C|D^^E");
  EXPECT_EQ(ShowMarks(Remove(array, {4})), "A^B]C|D^");
  EXPECT_EQ(Remove(array, {9, 1}), array);
  EXPECT_EQ(ShowMarks(Extract(array, {2, 0, 2})), "B]C|D");
}

}  // namespace
}  // namespace dsline::multivalue

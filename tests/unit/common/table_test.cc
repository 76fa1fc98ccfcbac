#include "absl/strings/str_join.h"
#include "common/csv/table_reader.h"
#include "common/status.h"
#include "tests/support/matchers.h"

namespace dsline {
namespace {

// Has the columns ID, NAME, DAY and AMOUNT.
class TableTest : public ::testing::Test, private TableTarget {
 protected:
  // The rows, with | between cells and a blank after each; or the error.
  std::string Read(const std::string& contents) {
    rows_.clear();
    warnings_.clear();
    TableReader reader("T", options_, {}, *this);
    absl::Status status = reader.Feed(contents);
    if (status.ok()) status = reader.Finish();
    return status.ok() ? rows_ : std::string(status.message());
  }

  // What one cell of a column gives, with any rows that follow it.
  std::string Cell(const std::string& column, const std::string& text,
                   const char* separator = ",") {
    const std::string read = Read(absl::StrCat("ID", separator, column, "\nk",
                                               separator, "\"", text, "\"\n"));
    return read[0] == 'k' ? read.substr(2, read.size() - 3) : read;
  }

  TableOptions options_;
  std::vector<std::string> warnings_;

 private:
  bool Knows(absl::string_view heading) const override {
    return heading == "ID" || heading == "NAME" || heading == "DAY" ||
           heading == "AMOUNT";
  }
  std::optional<size_t> NaturalWidth() const override { return 4; }
  bool CanContinue(absl::Span<const absl::string_view>) const override {
    return false;
  }
  void Warn(int64_t line, absl::string_view message) override {
    warnings_.push_back(absl::StrCat(line, ": ", message));
  }

  absl::StatusOr<std::vector<TableColumn>> BindHeading(
      int64_t, const std::vector<std::string>& heading) override {
    columns_.clear();
    for (const std::string& name : heading) {
      if (!Knows(name)) return UnknownColumn("it", "column", name);
      columns_.push_back({name, name == "DAY"      ? TableColumn::kDate
                                : name == "AMOUNT" ? TableColumn::kNumber
                                                   : TableColumn::kText});
    }
    return columns_;
  }
  absl::StatusOr<std::vector<TableColumn>> BindByPosition(int64_t line,
                                                          size_t) override {
    return BindHeading(line, {"ID", "NAME", "DAY", "AMOUNT"});
  }

  absl::Status Take(const TableRow& row) override {
    RETURN_IF_ERROR(row.fault);
    std::vector<std::string> cells(row.cells.begin(), row.cells.end());
    for (size_t i = 0; i < cells.size(); ++i) {
      if (cells[i].empty()) continue;
      if (columns_[i].kind == TableColumn::kNumber) {
        ASSIGN_OR_RETURN(cells[i], row.numbers.Read(row.cells[i], 2));
      } else if (columns_[i].kind == TableColumn::kDate) {
        ASSIGN_OR_RETURN(const auto date, row.dates.Read(i, row.cells[i], {}));
        cells[i] = date.value_or("?");
      }
    }
    absl::StrAppend(&rows_, absl::StrJoin(cells, "|"), " ");
    return absl::OkStatus();
  }

  std::vector<TableColumn> columns_;
  std::string rows_;
};

TEST_F(TableTest, AmountsAreReadAsTheyAreShown) {
  for (const auto& [shown, plain] : {std::pair("$1,234.50", "1234.50"),
                                     {"(123.00)", "-123.00"},
                                     {"2,500", "2500"},
                                     {"($5)", "-5"},
                                     {"-$5", "-5"},
                                     {"$-5", "-5"},
                                     {"5.10-", "-5.10"},
                                     {"5.10CR", "-5.10"},
                                     {"<5>", "-5"},
                                     {"1.234,5 €", "1234.5"},
                                     {"1 234,5", "1234.5"},
                                     {"1'234.5", "1234.5"},
                                     {"1,23,456", "123456"},
                                     {".5", "0.5"},
                                     {" $ - ", "0"}}) {
    EXPECT_EQ(Cell("AMOUNT", shown), plain);
  }
  for (const char* bad :
       {"1,2,3", "(-5)", "5%", "1 2", "5DB", "$", "1e", "1.2.3"})
    EXPECT_THAT(Cell("AMOUNT", bad), HasSubstr("is not a number"));
}

TEST_F(TableTest, ANumberInDoubtNamesTheOptionThatSettlesIt) {
  EXPECT_THAT(Cell("AMOUNT", "2,500", ";"), HasSubstr("--decimal-mark"));
  EXPECT_EQ(Read("ID;AMOUNT\na;2.500\nb;1,5\n"), "a|2500 b|1.5 ");
  EXPECT_THAT(Cell("AMOUNT", "1.23E+05"), HasSubstr("--exponents"));
  EXPECT_EQ(Cell("NAME", "1.23E+11"), "1.23E+11");
  EXPECT_THAT(warnings_, ElementsAre(HasSubstr("a spreadsheet has rounded")));
  EXPECT_EQ(Cell("AMOUNT", "1.23450E+03"), "1234.50");
  options_.exponents = true;
  EXPECT_EQ(Cell("AMOUNT", "1.23E+05"), "123000");
  EXPECT_EQ(Cell("AMOUNT", "-5e-2"), "-0.05");
}

TEST_F(TableTest, DatesAreReadAsTheyAreShown) {
  for (const char* shown :
       {"3/25/1998", "25/3/1998", "25.03.98", "25-MAR-98", "25 Mar 1998",
        "March 25, 1998", "25MAR1998", "1998/3/25", "98-03-25",
        "1998-03-25 00:00:00", "1998-03-25T00:00:00.000Z",
        "3/25/1998 12:00:00 AM"}) {
    EXPECT_EQ(Cell("DAY", shown), "1998-03-25") << shown;
  }
  EXPECT_THAT(Cell("DAY", "1998-03-25 08:30"), HasSubstr("has a time of day"));
  EXPECT_THAT(Cell("DAY", "1998-02-30"), HasSubstr("is not a date"));
  EXPECT_THAT(Cell("DAY", "1998-25-03"), HasSubstr("is not a date"));
}

TEST_F(TableTest, AColumnHasOneOrderOfDayAndMonth) {
  EXPECT_THAT(Cell("DAY", "3/4/98"), HasSubstr("--date-order"));
  EXPECT_EQ(Read("ID,DAY\na,3/4/1998\nb,25/4/1998\n"),
            "a|1998-04-03 b|1998-04-25 ");
  EXPECT_THAT(Read("ID,DAY\na,4/25/1998\nb,25/4/1998\n"),
              HasSubstr("the column's other dates"));
  options_.date_order = "dmy";
  EXPECT_EQ(Cell("DAY", "3/4/25"), "2025-04-03");
  EXPECT_THAT(warnings_, ElementsAre(HasSubstr("--pivot")));
  EXPECT_EQ(Cell("DAY", "1998-03-04"), "1998-03-04");
  options_.pivot_year = 1900;
  EXPECT_EQ(Cell("DAY", "3/4/25"), "1925-04-03");
}

TEST_F(TableTest, ATitleIsSkippedWithAWarning) {
  for (const char* title :
       {"Sales\n", "Sales, March 1998;;\n\nPage 1;;\n", "ID\n"}) {
    EXPECT_EQ(Read(absl::StrCat(title, "ID;NAME;AMOUNT\na;b;1\n")), "a|b|1 ");
    EXPECT_THAT(warnings_, ElementsAre(HasSubstr("skipped as a title")));
  }
  options_.title_lines = 1;
  EXPECT_EQ(Read("Sales\na,b,,1\n"), "a|b||1 ");
}

TEST_F(TableTest, AnUnwantedColumnIsLeftOutOnlyWhenNamed) {
  EXPECT_THAT(Read("ID,Note,NAME\na,x,b\n"), HasSubstr("--ignore-column"));
  for (const char* name : {"note", "2"}) {
    options_.ignored_columns = {name};
    EXPECT_EQ(Read("ID,Note,NAME\na,x,b\n"), "a|b ");
  }
  EXPECT_EQ(Read("a,x,b,,1\n"), "a|b||1 ");
}

TEST_F(TableTest, ATotalIsNeverSilentlyData) {
  const std::string rows = "ID,NAME,DAY,AMOUNT\na,x,,1200.00\nb,y,,53.45\n";
  const std::string data = "a|x||1200.00 b|y||53.45 ";
  for (const char* total :
       {",,,1253.45", "Total,,,1253.45", ",Grand total:,,\"$1,253.45\""}) {
    EXPECT_EQ(Read(rows + total), data);
    EXPECT_THAT(warnings_,
                ElementsAre(HasSubstr("4: this row sums those above it")));
  }
  EXPECT_EQ(
      Read(rows + "Subtotal,,,1253.45\nc,z,,1\nSubtotal,,,1\nTotal,,,1254.45"),
      data + "c|z||1 ");
  EXPECT_THAT(Read(rows + "Total,,,7"), HasSubstr("--totals"));
  EXPECT_EQ(Read(rows + "All,,,1253.45"), data + "All|||1253.45 ");
  EXPECT_THAT(warnings_, ElementsAre(HasSubstr("--totals yes")));
  EXPECT_EQ(Read(rows + "c,Total,,1253.45"), data + "c|Total||1253.45 ");
  options_.totals = false;
  EXPECT_EQ(Read(rows + "Total,,,7"), data + "Total|||7 ");
  options_.totals = true;
  EXPECT_EQ(Read(rows + "2 rows"), data);
}

TEST_F(TableTest, TheCharacterSetHoldsForTheWholeFileHoweverLateItShows) {
  std::string rows = "ID,NAME\n";
  while (rows.size() < size_t{1} << 20)
    rows += "a," + std::string(999, 'x') + "\n";
  EXPECT_TRUE(absl::EndsWith(Read(rows + "b,M\xFCller\n"), "b|Müller "));
  EXPECT_THAT(Read("ID,NAME\na,Müller\nb,M\xFCller\n"),
              HasSubstr("T:3: this is not UTF-8, though line 2 is"));
}

}  // namespace
}  // namespace dsline

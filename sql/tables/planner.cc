// Chooses how to read one table, given the tests that SQLite can apply to it.
// SQLite orders the joins by the answers.

#include <algorithm>
#include <limits>
#include <set>

#include "absl/strings/str_join.h"
#include "sql/syntax/tokens.h"
#include "sql/tables/estimates.h"
#include "sql/tables/table_scan.h"

namespace dsline::sql {
namespace {

constexpr double kCostOfKeeping = 3;
constexpr double kCostOfHashLookup = 1;
// SQLite does not tell how long the list of an IN is.
constexpr double kUsualListSize = 5;

// A test that SQLite could hand over.
struct Offer {
  int constraint;
  Table::Test test;
  // Set for a literal.
  Datum value;
  // Whether it is an IN, which takes a lookup for each value.
  bool is_list;
};

std::optional<Comparison> ComparisonOf(int op) {
  switch (op) {
    case SQLITE_INDEX_CONSTRAINT_EQ:
    case SQLITE_INDEX_CONSTRAINT_IS:
      return Comparison::kEqual;
    case SQLITE_INDEX_CONSTRAINT_GT:
      return Comparison::kAbove;
    case SQLITE_INDEX_CONSTRAINT_GE:
      return Comparison::kAtLeast;
    case SQLITE_INDEX_CONSTRAINT_LT:
      return Comparison::kBelow;
    case SQLITE_INDEX_CONSTRAINT_LE:
      return Comparison::kAtMost;

    default:
      return std::nullopt;
  }
}

class Planner {
 public:
  Planner(Table& table, sqlite3_index_info& question)
      : table_(table),
        question_(question),
        size_(table.stored.Size()),
        plan_(table.plans.emplace_back()) {}

  absl::Status Answer() {
    ReadOffers();
    ChoosePath();
    TakeTests();
    Estimate();
    ChooseUses();
    ChooseGroups();
    question_.idxNum = static_cast<int>(table_.plans.size() - 1);
    question_.idxStr = sqlite3_mprintf("%s", words_.c_str());
    question_.needToFreeIdxStr = 1;
    question_.estimatedCost = cost_;
    plan_.rows = rows_;
    question_.estimatedRows = static_cast<int64_t>(std::max(rows_ + 0.5, 1.0));
    return question_.idxStr != nullptr ? absl::OkStatus()
                                       : table_.run.budget.Exhausted();
  }

 private:
  void ReadOffers() {
    for (int index = 0; index < question_.nConstraint; ++index) {
      const auto& constraint = question_.aConstraint[index];
      const std::optional<Comparison> comparison = ComparisonOf(constraint.op);
      if (constraint.usable == 0 || constraint.iColumn <= 0 || !comparison)
        continue;
      const absl::string_view collation =
          sqlite3_vtab_collation(&question_, index);
      sqlite3_value* value = nullptr;
      const bool literal =
          sqlite3_vtab_rhs_value(&question_, index, &value) == SQLITE_OK;

      offers_.push_back({index,
                         {constraint.iColumn, *comparison, literal,
                          constraint.op == SQLITE_INDEX_CONSTRAINT_IS,
                          collation == "NOCASE"  ? Table::Test::kNoCase
                          : collation == "RTRIM" ? Table::Test::kRightTrim
                                                 : Table::Test::kBinary},
                         literal ? Datum::Of(value) : Datum(),
                         sqlite3_vtab_in(&question_, index, -1) != 0});
    }
  }

  // Whether the backend can find rows by this test without reading them all.
  bool HasPath(const Offer& offer) const {
    const Table::Use& use = table_.uses[offer.test.use];
    if (use.column == nullptr || offer.test.collation != Table::Test::kBinary ||

        (offer.test.matches_null && !offer.test.literal) ||
        (offer.test.literal && offer.value.kind == Datum::kNull))
      return false;
    const v1::Column& column = use.column->info->column;
    if (column.index() == v1::COLUMN_INDEX_UNSPECIFIED ||
        (use.form == Table::kBoxed && column.type() == v1::COLUMN_TYPE_TEXT))
      return false;
    return offer.test.comparison == Comparison::kEqual ||
           use.column->info->finds_ranges;
  }

  // The share of the rows that pass the literal tests of one column, or with 0,
  // of all.
  double LiteralShare(int use) {
    std::vector<ConstantTest> tests;
    for (const Offer& offer : offers_) {
      if (offer.test.literal && (use == 0 || offer.test.use == use))
        tests.push_back({offer.test.use, offer.test.comparison, offer.value});
    }
    return EstimateShare(table_, tests);
  }

  double RowsOnPath(const Offer& lead) {
    if (lead.test.comparison == Comparison::kEqual && !lead.test.literal)
      return size_ / EstimateDistinct(table_, lead.test.use) *
             (lead.is_list ? kUsualListSize : 1);
    double rows = size_ * LiteralShare(lead.test.use);
    for (const Offer& offer : offers_) {
      // A second bound makes a band, which is usually narrow.
      if (offer.test.use == lead.test.use && !offer.test.literal)
        rows /= &offer == &lead ? 10 : 20;
    }
    return rows;
  }

  void ChoosePath() {
    // Beyond this many rows, a scan is quicker than so many lookups.
    const double most_rows = std::max(size_ / 8, 512.0);
    cost_ = literal_cost_ = kCostOfRequest + size_;
    double best = std::numeric_limits<double>::max();
    for (const Offer& offer : offers_) {
      if (!HasPath(offer)) continue;
      const double rows = RowsOnPath(offer);
      if (rows > most_rows) continue;
      const double cost =
          kCostOfRequest * (offer.is_list ? kUsualListSize : 1) +
          kCostOfFoundRow * rows;
      if (offer.test.literal) literal_cost_ = std::min(literal_cost_, cost);
      if (cost >= best) continue;
      best = cost;
      lead_ = &offer;
    }
    if (lead_ != nullptr) cost_ = best;
  }

  // SQLite still tests every row, so a cursor that gives too many changes no
  // answer.
  void TakeTests() {
    const auto take = [&](const Offer& offer) {
      Table::Test& test = plan_.tests.emplace_back(offer.test);
      // The backend is not left to choose another path than the one that the
      // plan names.
      test.for_backend =
          lead_ == nullptr || test.use == lead_->test.use || !HasPath(offer);
      question_.aConstraintUsage[offer.constraint].argvIndex =
          static_cast<int>(plan_.tests.size());
    };
    if (lead_ != nullptr) take(*lead_);
    for (const Offer& offer : offers_) {
      if (&offer != lead_ && !offer.is_list) take(offer);
    }
  }

  std::string NameOf(int use) const {
    const StoredTable::Column* column = table_.uses[use].column;
    return column != nullptr ? QuoteName(column->name) : "rowid";
  }

  std::string DescribePath() const {
    const v1::ColumnIndex index =
        table_.uses[lead_->test.use].column->info->column.index();
    return absl::StrCat(index == v1::COLUMN_INDEX_SECONDARY ? "index"
                        : lead_->test.comparison != Comparison::kEqual
                            ? "B-tree find"
                        : index == v1::COLUMN_INDEX_CHAIN ? "chain"
                                                          : "keyed read",
                        " on ", NameOf(lead_->test.use));
  }

  void Estimate() {
    words_ = lead_ != nullptr ? DescribePath() : "every row";
    const double kept = size_ * LiteralShare(0);
    rows_ = kept * table_.filtered_share;
    double keys = 1;
    std::vector<std::string> hashed;
    std::set<int> joined;
    for (const Offer& offer : offers_) {
      if (offer.test.literal) continue;
      if (offer.test.comparison != Comparison::kEqual) {
        rows_ /= 3;
      } else if (offer.is_list) {
        // A list of constants is among the table's filters.
        if (table_.filters.empty())
          rows_ *= std::min(
              1.0, kUsualListSize / EstimateDistinct(table_, offer.test.use));
      } else if (joined.insert(offer.test.use).second) {
        keys *= EstimateDistinct(table_, offer.test.use);
        hashed.push_back(NameOf(offer.test.use));
      }
    }
    rows_ /= std::min(keys, size_);
    const double keeping = literal_cost_ + kCostOfKeeping * kept;
    const bool follows_path = lead_ != nullptr && !lead_->test.literal;
    // A hash table would be of no use for a range that changes from one lookup
    // to the next.
    plan_.patience = !follows_path ? 0
                     : hashed.empty() && !lead_->is_list
                         ? std::numeric_limits<double>::max()
                         : keeping;
    if (hashed.empty()) return;
    // SQLite takes no cost that is paid only once, so it is spread over the
    // lookups that the largest other table could make. Of two tables, the
    // smaller is then the one that is kept.
    cost_ = std::min(cost_, kCostOfHashLookup + kept / std::min(keys, size_) +
                                keeping / LargestOther());
    if (!follows_path)
      absl::StrAppend(&words_, ", hashed by ", absl::StrJoin(hashed, ", "),
                      " if read again");
  }

  double LargestOther() const {
    double largest = 0;
    for (Table* other : table_.run.tables) {
      if (other != &table_) largest = std::max(largest, other->stored.Size());
    }
    return largest > 0 ? largest : size_;
  }

  void ChooseUses() {
    constexpr int kBitForTheRest = 63;
    for (int use = 0; use < std::ssize(table_.uses); ++use) {
      const bool tested =
          std::any_of(plan_.tests.begin(), plan_.tests.end(),
                      [&](const Table::Test& test) { return test.use == use; });
      if (use == 0
              ? table_.run.needs_row_keys
              : tested || (question_.colUsed >> std::min(use, kBitForTheRest) &
                           1) != 0)
        plan_.needed.push_back(use);
    }
    ChooseSources(table_, plan_);
  }

  // Gathering rows by hash is much quicker than SQLite's sort.
  void ChooseGroups() {
    constexpr int kForGroupBy = 1;
    if (sqlite3_vtab_distinct(&question_) != kForGroupBy ||
        question_.nOrderBy == 0 || !table_.stored.has_cheap_values() ||
        std::any_of(plan_.tests.begin(), plan_.tests.end(),
                    [](const Table::Test& test) { return !test.literal; }))
      return;
    for (int index = 0; index < question_.nOrderBy; ++index) {
      if (question_.aOrderBy[index].iColumn <= 0) return;
    }
    for (int index = 0; index < question_.nOrderBy; ++index)
      plan_.group_keys.push_back({question_.aOrderBy[index].iColumn,
                                  question_.aOrderBy[index].desc != 0});
    question_.orderByConsumed = 1;
    cost_ += kCostOfKeeping * rows_;
    words_ += ", in groups";
  }

  Table& table_;
  sqlite3_index_info& question_;
  const double size_;
  Table::Plan& plan_;
  std::vector<Offer> offers_;
  // The test whose path is followed, if any.
  const Offer* lead_ = nullptr;
  // The cost and the rows of one lookup.
  double cost_ = 0;
  double rows_ = 0;
  // The cost of finding the rows that pass the literal tests.
  double literal_cost_ = 0;
  std::string words_;
};

}  // namespace

absl::Status OfferPlan(Table& table, sqlite3_index_info& question) {
  return Planner(table, question).Answer();
}

}  // namespace dsline::sql

#include <algorithm>
#include <cmath>

#include "sql/tables/table.h"

namespace dsline::sql {
namespace {

// Costs are in rows of a scan.
constexpr double kCostOfRequest = 4;

// A test that SQLite could hand over.
struct Offer {
  int constraint;
  Table::Plan::Test test;
  // Whether it is an IN, which takes a request for each value.
  bool is_list;
};

struct Way {
  double cost;
  double rows;
  std::string words;
  const Offer* lead = nullptr;
};

std::optional<Comparison> ComparisonOf(int op) {
  switch (op) {
    case SQLITE_INDEX_CONSTRAINT_EQ:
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

// Whether the collation compares as the column's own type does.
bool Suits(absl::string_view collation, const v1::Column& column,
           const Run& run) {
  if (column.type() == v1::COLUMN_TYPE_DECIMAL)
    return !run.wide || absl::EqualsIgnoreCase(collation, "DECIMAL");
  return column.type() == v1::COLUMN_TYPE_INTEGER ||
         absl::EqualsIgnoreCase(collation, "BINARY");
}

std::vector<Offer> UsableOffers(const Table& table,
                                sqlite3_index_info& question) {
  std::vector<Offer> offers;
  for (int index = 0; index < question.nConstraint; ++index) {
    const auto& constraint = question.aConstraint[index];
    const std::optional<Comparison> comparison = ComparisonOf(constraint.op);
    if (constraint.usable == 0 || constraint.iColumn < 0 || !comparison)
      continue;
    const Table::Column& column = table.columns[constraint.iColumn];
    if (column.element > 0 || column.type.list() ||
        !Suits(sqlite3_vtab_collation(&question, index), column.type,
               table.run))
      continue;
    sqlite3_value* value = nullptr;
    // A CAST has an affinity, which a plain literal lacks.
    const bool literal =
        sqlite3_vtab_rhs_value(&question, index, &value) == SQLITE_OK &&
        (sqlite3_value_type(value) == SQLITE_TEXT ||
         column.type.type() != v1::COLUMN_TYPE_TEXT ||
         !table.run.outline.Has("CAST"));
    offers.push_back({index,
                      {constraint.iColumn, *comparison, literal},
                      sqlite3_vtab_in(&question, index, -1) != 0});
  }
  return offers;
}

std::optional<Way> WayBy(const Table& table, const Offer& offer,
                         const std::vector<Offer>& offers, double size) {
  const Table::Column& column = table.columns[offer.test.column];
  const v1::ColumnIndex index = column.type.index();
  const std::string name = QuoteName(column.name);
  if (offer.test.comparison != Comparison::kEqual) {
    if (index != v1::COLUMN_INDEX_ORDERED_KEY &&
        index != v1::COLUMN_INDEX_CHAIN)
      return std::nullopt;
    const auto bounds =
        std::count_if(offers.begin(), offers.end(), [&](const Offer& each) {
          return each.test.column == offer.test.column;
        });
    const double rows = size / (bounds > 1 ? 20 : 4);
    return Way{kCostOfRequest + 2 * rows, rows, "B-tree find on " + name,
               &offer};
  }
  if (index == v1::COLUMN_INDEX_CHAIN) {
    const double rows = std::min(size / 8, 20.0);
    return Way{kCostOfRequest + 2 * rows, rows, "chain on " + name, &offer};
  }
  if (index != v1::COLUMN_INDEX_UNSPECIFIED)
    return Way{kCostOfRequest - 1, 1, "keyed read on " + name, &offer};
  if (offer.is_list || offer.test.literal) return std::nullopt;
  // Filling the cache is paid once, which SQLite cannot be told. The share
  // rises with the size, so that of two tables the smaller is the one kept.
  const double share = std::pow(std::log2(size) / 32, 2);
  return Way{kCostOfRequest - 0.5 + size * share, std::min(size, 10.0),
             "every row, kept in memory by " + name, &offer};
}

void ChooseColumns(const Table& table, uint64_t used, Table::Plan& plan) {
  constexpr size_t kBitForTheRest = 63;
  for (size_t index = 0; index < table.columns.size(); ++index) {
    const Table::Column& column = table.columns[index];
    const bool tested = std::any_of(
        plan.tests.begin(), plan.tests.end(), [&](const auto& test) {
          return test.column == static_cast<int>(index);
        });
    const bool partly_assigned =
        column.element > 0 && table.assigned.contains(static_cast<int>(index));
    if (!tested && !partly_assigned &&
        (used >> std::min(index, kBitForTheRest) & 1) == 0) {
      plan.places.push_back(-1);
      continue;
    }
    const auto place =
        std::find(plan.sources.begin(), plan.sources.end(), column.source) -
        plan.sources.begin();
    if (place == std::ssize(plan.sources))
      plan.sources.push_back(column.source);
    plan.places.push_back(static_cast<int>(place));
  }
}

// The terms of the GROUP BY, if the table can give its rows in their order.
// Only a TurboIMAGE set's values are cheap to have before they are asked for.
std::vector<GroupKey> GroupKeysFor(const Table& table, const Table::Plan& plan,
                                   sqlite3_index_info& question) {
  constexpr int kForGroupBy = 1;
  const v1::TableKind kind = table.info().kind;
  if (!table.run.may_group || plan.by_equality ||
      sqlite3_vtab_distinct(&question) != kForGroupBy ||
      (kind != v1::TABLE_KIND_DETAIL && kind != v1::TABLE_KIND_MANUAL_MASTER))
    return {};
  std::vector<GroupKey> keys;
  for (int index = 0; index < question.nOrderBy; ++index) {
    const auto& term = question.aOrderBy[index];
    if (term.iColumn < 0 || plan.places[term.iColumn] < 0) return {};
    const Table::Column& column = table.columns[term.iColumn];
    const v1::ColumnType type = column.type.type();
    if (column.element > 0 || column.type.list() ||
        type == v1::COLUMN_TYPE_REAL || type == v1::COLUMN_TYPE_RAW)
      return {};
    keys.push_back(
        {static_cast<size_t>(plan.places[term.iColumn]), term.desc != 0});
  }
  return keys;
}

}  // namespace

int OfferPlan(Table& table, sqlite3_index_info& question) {
  if (!table.estimated_rows)
    table.estimated_rows = table.source.EstimateRows(table.index);
  const double size =
      std::max<double>(static_cast<double>(*table.estimated_rows), 1);
  const std::vector<Offer> offers = UsableOffers(table, question);
  Way best{size + kCostOfRequest, size, "every row"};
  for (const Offer& offer : offers) {
    if (std::optional<Way> way = WayBy(table, offer, offers, size);
        way && way->cost < best.cost)
      best = *std::move(way);
  }

  Table::Plan& plan = table.plans.emplace_back();
  const auto take = [&](const Offer& offer) {
    plan.tests.push_back(offer.test);
    // SQLite still tests every row, so a backend that gives more changes
    // nothing.
    question.aConstraintUsage[offer.constraint].argvIndex =
        static_cast<int>(plan.tests.size());
  };
  plan.by_equality =
      best.lead != nullptr && best.lead->test.comparison == Comparison::kEqual;
  if (best.lead != nullptr) take(*best.lead);
  for (const Offer& offer : offers) {
    if (&offer == best.lead || offer.is_list) continue;
    if (offer.test.literal || (best.lead != nullptr && !plan.by_equality &&
                               offer.test.column == best.lead->test.column))
      take(offer);
    if (offer.test.literal && offer.test.comparison == Comparison::kEqual)
      best.rows /= 10;
  }
  ChooseColumns(table, question.colUsed, plan);
  plan.group_keys = GroupKeysFor(table, plan, question);
  if (!plan.group_keys.empty()) {
    question.orderByConsumed = 1;
    best.words += ", in groups";
  }
  question.idxNum = static_cast<int>(table.plans.size() - 1);
  question.idxStr = sqlite3_mprintf("%s", best.words.c_str());
  question.needToFreeIdxStr = 1;
  question.estimatedCost = best.cost;
  question.estimatedRows =
      std::max<int64_t>(static_cast<int64_t>(best.rows), 1);
  return SQLITE_OK;
}

}  // namespace dsline::sql

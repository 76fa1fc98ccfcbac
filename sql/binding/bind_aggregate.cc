// The Binder's rules for aggregates and windows.

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "sql/binding/binder.h"

namespace dsline::sql {
namespace {

bool IsAmong(absl::string_view name, absl::string_view names) {
  const std::vector<absl::string_view> all = absl::StrSplit(names, ' ');
  return std::find(all.begin(), all.end(), name) != all.end();
}

constexpr absl::string_view kStatistics =
    "sum total avg stddev stddev_samp stddev_pop variance var_samp var_pop";

// The function that SQLite is to call, and its result.
struct Aggregate {
  std::string name;
  Type type;
  // Whether it gives a boxed number that is always a real.
  bool boxes_real = false;
};

Aggregate ChooseStatistic(const std::string& name, const Type& given) {
  constexpr int kUsualScale = 16;
  const bool adds = name == "sum" || name == "total";
  const bool own = adds || name == "avg";
  if (own && given.kind == Type::kReal) return {name, {Type::kReal}};
  if (name == "sum" && (given.is_whole() || given.kind == Type::kNull))
    return {name, {Type::kInteger}};
  const std::string exact = own                  ? "exact_" + name
                            : name == "stddev"   ? "stddev_samp"
                            : name == "variance" ? "var_samp"
                                                 : name;
  if (given.kind > Type::kDecimal)
    return {exact, {Type::kNumber}, given.kind == Type::kReal};
  if (!adds)
    return {
        exact,
        {Type::kDecimal, std::max(given.scale, kUsualScale), Type::kRoughly}};
  return {exact,
          {Type::kDecimal, given.scale,
           std::max(given.scaling,
                    name == "total" ? Type::kAtMost : Type::kExactly),
           given.origin}};
}

// Converts the arguments too. Returns nullopt for a name that is no
// aggregate's.
std::optional<Aggregate> ChooseAggregate(const std::string& name,
                                         std::vector<Bound>& arguments) {
  Type first = arguments.empty() ? Type() : arguments[0].type;
  first.declared = false;
  if (IsAmong(name, kStatistics)) return ChooseStatistic(name, first);
  if (name == "count") return Aggregate{name, {Type::kInteger}};
  if (name == "min" || name == "max")
    return arguments.size() < 2 ? std::optional(Aggregate{name, first})
                                : std::nullopt;
  if (IsAmong(name,
              "group_concat string_agg json_group_array json_group_object")) {
    const bool json = absl::StartsWith(name, "json");
    for (Bound& argument : arguments) {
      if (argument.type.is_boxed())
        argument = json && &argument == &arguments.back()
                       ? CallOf("to_json", {}, {argument})
                       : AsText(argument);
    }
    return Aggregate{json ? name : "group_concat", {Type::kText}};
  }
  if (IsAmong(name, "percent_rank cume_dist"))
    return Aggregate{name, {Type::kReal}};
  if (IsAmong(name, "row_number rank dense_rank ntile")) {
    for (Bound& argument : arguments) argument = AsNative(argument);
    return Aggregate{name, {Type::kInteger}};
  }
  if (!IsAmong(name, "lag lead first_value last_value nth_value"))
    return std::nullopt;
  if (arguments.size() > 1) arguments[1] = AsNative(arguments[1]);
  return Aggregate{name, arguments.size() > 2
                             ? Unify({&arguments.front(), &arguments[2]})
                             : first};
}

// Returns the TurboIMAGE set that is all that `scope` reads, or else null.
Table* LoneSetOf(const Scope& scope) {
  Table* table = scope.sources.size() == 1 ? scope.sources[0].table : nullptr;
  return table != nullptr && table->stored.has_cheap_values() ? table : nullptr;
}

// Returns a call that gives the same result from folded rows, if there is one.
// Otherwise notes that the table's rows must not be folded, unless repeated
// rows mean nothing to the call.
std::optional<std::string> OverFoldedRows(const Expression& call,
                                          const std::string& function,
                                          const std::vector<Bound>& arguments,
                                          Table& table) {
  if (call.distinct || function == "min" || function == "max")
    return std::nullopt;
  const bool counts = function == "count" && arguments.empty();
  const bool adds = IsAmong(function, "sum exact_sum exact_total exact_avg") &&
                    arguments.size() == 1 && arguments[0].table == &table &&
                    (arguments[0].type.kind == Type::kInteger ||
                     arguments[0].type.kind == Type::kDecimal);
  table.needs_each_row |= call.filter != nullptr || !(counts || adds);
  if (table.needs_each_row) return std::nullopt;
  table.has_weighted_aggregates = true;
  const auto weight = [&] { return table.Refer(nullptr, Table::kWeight); };
  if (counts) return absl::StrCat("coalesce(sum(", weight(), "), 0)");
  const std::string total = table.Refer(arguments[0].column, Table::kTotal);
  return absl::StrCat(function, "(", total,
                      function == "exact_avg" ? ", " + weight() : "", ")");
}

}  // namespace

std::optional<Bound> Binder::BindAggregate(const Expression& call,
                                           std::vector<Bound>& arguments,
                                           size_t first_use) {
  const std::string name = absl::AsciiStrToLower(call.text);
  const std::optional<Aggregate> aggregate = ChooseAggregate(name, arguments);
  if (!aggregate) return std::nullopt;
  if (IsAmong(name, kStatistics) && !arguments.empty())
    NotTemporal(arguments[0], name);
  if (!arguments.empty() && (call.distinct || name == "min" || name == "max"))
    arguments[0] = Collated(arguments[0]);
  Bound result{absl::StrCat(aggregate->name, call.distinct ? "(DISTINCT " : "(",
                            JoinSql(arguments), ")"),
               aggregate->type};
  if (call.filter != nullptr)
    absl::StrAppend(&result.sql, " FILTER (WHERE ", BindTruth(*call.filter).sql,
                    ")");
  if (call.window != nullptr) {
    scope_->windowed = true;
    // A named window is written out at each use.
    absl::StrAppend(&result.sql, " OVER (",
                    Repeated({BindWindow(*call.window)}).sql, ")");
  } else {
    // An aggregate of nothing but an outer query's columns is an aggregate of
    // that query.
    Scope* owner = nullptr;
    for (size_t index = first_use; index < used_.size(); ++index) {
      Scope* scope = used_[index] != nullptr ? used_[index]->scope : scope_;
      if (owner == nullptr || scope->depth > owner->depth) owner = scope;
    }
    if (owner == nullptr) owner = scope_;
    owner->aggregated = true;
    if (Table* table = LoneSetOf(*owner))
      result.sql = OverFoldedRows(call, aggregate->name, arguments, *table)
                       .value_or(result.sql);
  }
  return aggregate->boxes_real ? CallOf("to_native", {Type::kReal}, {result})
                               : result;
}

// Returns the window's whole definition, with the parts that it takes from
// named windows.
std::string Binder::BindWindow(const Window& own) {
  static const auto& no_windows = *new std::vector<Window>();
  const std::vector<Window>& named =
      scope_->windows != nullptr ? *scope_->windows : no_windows;
  Window window = own;
  for (auto end = named.end(); !window.base.empty();) {
    const auto base = std::find_if(named.begin(), end, [&](const Window& each) {
      return absl::EqualsIgnoreCase(each.name, window.base);
    });
    if (base == end)
      return Fail(InvalidArgument("no such window: ", Printable(window.base)))
          .sql;
    if (!window.partition.empty() ||
        (!window.order.empty() && !base->order.empty()) ||
        (!window.unit.empty() && !base->unit.empty()))
      return Fail(InvalidArgument("a window can only add to what ",
                                  Quote(base->name), " has"))
          .sql;
    window.partition = base->partition;
    if (window.order.empty()) window.order = base->order;
    if (window.unit.empty())
      std::tie(window.unit, window.bounds, window.exclusion) =
          std::tie(base->unit, base->bounds, base->exclusion);
    window.base = base->base;
    end = base;
  }
  std::vector<Bound> partition;
  std::vector<Bound> order;
  partition.reserve(window.partition.size());
  order.reserve(window.order.size());
  for (const Expression& term : window.partition)
    partition.push_back(Collated(BindValue(term)));
  for (const SortTerm& term : window.order)
    order.push_back(BindValue(term.value));
  const std::string frame = BindFrame(window, order);
  for (size_t index = 0; index < order.size(); ++index)
    order[index].sql =
        Collated(order[index]).sql + window.order[index].direction;
  return absl::StrCat(partition.empty() ? "" : "PARTITION BY ",
                      JoinSql(partition), order.empty() ? "" : " ORDER BY ",
                      JoinSql(order), frame);
}

// SQLite adds the offsets of a RANGE to the ordered value itself, so both are
// made integers where they can be.
std::string Binder::BindFrame(const Window& window, std::vector<Bound>& order) {
  if (window.unit.empty()) return "";
  std::vector<Bound> offsets;
  Type common = order.empty() ? Type() : order[0].type;
  const bool temporal = common.is_temporal();
  for (const Window::Bound& bound : window.bounds) {
    if (!bound.offset) continue;
    const bool days = common.kind == Type::kDate &&
                      bound.offset->kind == Expression::kInterval &&
                      bound.offset->text == "DAY";
    offsets.push_back(
        BindValue(days ? bound.offset->operands[0] : *bound.offset));
    if (!temporal) common = CommonType(common, offsets.back().type);
  }
  const bool measures =
      window.unit == "RANGE" && !offsets.empty() && order.size() == 1;
  const auto converted = [&](const Bound& value) {
    if (!measures || common.kind != Type::kDecimal ||
        common.scaling == Type::kRoughly)
      return AsNative(value);
    return Fold(CallOf("to_units", {Type::kInteger},
                       {value, Bound::Of(Number::Of(int64_t{common.scale}))}),
                {value});
  };
  if (measures)
    order[0] = temporal ? CallOf("ordinal", {Type::kInteger}, {order[0]})
                        : converted(order[0]);
  std::vector<std::string> bounds;
  size_t next = 0;
  for (const Window::Bound& bound : window.bounds) {
    Bound offset = bound.offset ? converted(offsets[next++]) : Bound{""};
    // An offset can hold no call, by which a real constant is usually written.
    if (offset.number.kind == Number::kReal)
      offset.sql = absl::StrFormat("%.17g", offset.number.real);
    bounds.push_back(absl::StrCat(offset.sql, " ", bound.words));
  }
  return absl::StrCat(" ", window.unit, bounds.size() > 1 ? " BETWEEN " : " ",
                      absl::StrJoin(bounds, " AND "), " ", window.exclusion);
}

}  // namespace dsline::sql
